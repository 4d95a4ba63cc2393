"""Synthetic tests that give a quantity only indirectly: as a ratio, a height, an increment or a dial's count."""

import numpy as np
import pytest

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import assert_drained, compressed, drained, table, text, undrained

STRAINS = {"ea (%)": "100 * ea", "ev (%)": "100 * ev"}
AREA = np.pi * 25**2
RAW = {
    "Load (N)": f"q * {AREA / 1000} * (1 - ev) / (1 - ea)",
    "Volume (ml)": f"30 + ev * {AREA / 10}",
    "s3 (kPa)": "s3",
}
STEPS = compressed().assign(step=lambda truth: 20 * np.diff(truth["strain"], prepend=0))


def assert_compressed(test, truth=STEPS):
    assert test.kind == "oedometer"
    np.testing.assert_allclose(test.readings[["vertical_stress", "axial_strain"]], truth[["s", "strain"]], atol=1e-6)


@pytest.mark.parametrize(
    ("heading", "formula"),
    [
        ("q/sigma3", "q / s3"),
        ("q/s3'", "q / s3"),
        ("(s1-s3)/s3", "q / s3"),
        ("q/p0'", "q / s3"),
        ("Deviator stress / cell pressure", "q / s3"),
        ("Deviator stress / p'", "q / (s3 + q / 3)"),
        ("t/s'", "q / (2 * s3 + q)"),
        ("sin phi", "q / (2 * s3 + q)"),
        ("phi_mob (deg)", f"arcsin(q / (2 * s3 + q)) * {180 / np.pi}"),
    ],
)
def test_the_deviator_as_a_ratio(write, heading, formula):
    (test,) = read_tests(write("sigma3 = 80 kPa\n" + text(drained(80), STRAINS | {heading: formula})))
    assert_drained(test, drained(80))
    assert test.warnings == ()


@pytest.mark.parametrize(
    "columns",
    [
        {"q/s3c'": "q / 100", "du/s3c'": "u / 100"},
        {"q/s3'": "q / s3", "du (kPa)": "u"},
        {"q (kPa)": "q", "ru": "u / 100"},
        {"q (kPa)": "q", "Pore pressure ratio (%)": "u"},
    ],
)
def test_ratios_of_an_undrained_test(write, columns):
    (test,) = read_tests(write("sigma3 = 100 kPa\n" + text(undrained(), {"ea (%)": "100 * ea"} | columns)))
    np.testing.assert_allclose(test.readings[["deviator", "pore_pressure"]], undrained()[["q", "u"]], atol=1e-4)


def test_a_ratio_with_no_divisor_is_warned_of():
    (test,) = read_tests(table(drained(), STRAINS | {"Normalised deviator stress": "q / s3"}), sigma3=100)
    assert_drained(test, drained())
    assert ["divided by the effective pressure at the start" in each for each in test.warnings] == [True]


def test_shear_strain_stands_in_for_the_axial():
    columns = {"ShearStrain_pct": "100 * (ea - ev / 3)", "ev (%)": "100 * ev", "q_kPa": "q", "p_eff_kPa": "s3 + q / 3"}
    (test,) = read_tests(table(drained(), columns))
    assert_drained(test, drained())
    assert ["2/3" in each for each in test.warnings] == [True]


def test_a_shear_box_is_no_triaxial_test():
    columns = {"Shear strain (%)": "100 * ea", "Shear stress (kPa)": "q", "Normal stress (kPa)": "s3"}
    with pytest.raises(InputError, match="does not name both"):
        read_tests(table(drained(), columns))


@pytest.mark.parametrize(("heading", "named"), [("Specimen height (mm)", {}), ("X", {"specimen_height": "X[mm]"})])
def test_heights_of_a_triaxial_specimen(heading, named):
    (test,) = read_tests(table(drained(), {heading: "100 * (1 - ea)"} | RAW), diameter=50, columns=named)
    assert_drained(test, drained())


def test_heights_of_several_specimens_are_no_readings(write):
    (test,) = read_tests(write("Height (mm),Cell pressure (kPa),q (kPa)\n76.1,100,280\n76.3,120,300\n75.8,140,360\n"))
    assert (test.kind, list(test.readings)) == ("summary", ["sigma3", "deviator"])


@pytest.mark.parametrize("along_rows", [False, True])
@pytest.mark.parametrize(
    "columns",
    [
        {"Final height (cm)": "2 * (1 - strain)"},
        {"Change in height (mm)": "20 * strain"},
        {"Settlement increment (mm)": "step"},
        {"Settlement (mm)": "step", "Cumulative settlement (mm)": "20 * strain"},
        {"Settlement (mm)": "step", "Total settlement (mm)": "20 * strain"},
        {"dH (mm)": "step", "Height (mm)": "20 * (1 - strain)"},
        {"Dial reading (0.01 mm)": "2000 * strain"},
        {"Dial (x 10^-4 in)": "20 * strain / 0.00254"},
    ],
)
def test_settlements_of_an_oedometer(write, columns, along_rows):
    truth = STEPS.iloc[1:]
    frame = table(truth.assign(step=20 * np.diff(truth["strain"], prepend=0)), {"Stress (kPa)": "s"} | columns)
    content = frame.T.to_csv(header=False) if along_rows else frame.to_csv(index=False)
    (test,) = read_tests(write("H0 = 20 mm\n" + content))
    assert_compressed(test, truth)
    assert test.warnings == ()


def test_increments_under_a_plain_heading_are_warned_of():
    frame = table(STEPS, {"Stress (kPa)": "s", "dH (mm)": "step"})
    assert "displacement_increment" in read_tests(frame, height=20)[0].warnings[-1]
    assert_compressed(read_tests(frame, height=20, columns={"displacement_increment": "dH"})[0])


def test_a_step_of_load_is_no_deviator():
    truth = STEPS.assign(rise=np.diff(STEPS["s"], prepend=0))
    assert_compressed(read_tests(table(truth, {"sigma_v (kPa)": "s", "d_sigma (kPa)": "rise", "e": "e"}))[0])


def test_units_in_the_cells(write):
    rows = "".join(f"{row.s:g} kN/m2,{20 * row.strain:.7f} mm\n" for row in STEPS.itertuples())
    assert_compressed(read_tests(write("Diameter (mm),75\nHeight (mm),20\nLoad,Deformation\n" + rows))[0])


def test_specimens_that_share_their_load_steps():
    columns = {"Stress (kPa)": "s", "Void ratio, sample A": "e", "Void ratio, sample B": "e - 0.1"}
    assert [test.void_ratio for test in read_tests(table(STEPS, columns))] == pytest.approx([0.9, 0.8])


@pytest.mark.parametrize(
    "headings", [("Давление (кПа)", "Коэффициент пористости"), ("Naprężenie (kPa)", "Wskaźnik porowatości")]
)
def test_further_languages(headings):
    assert_compressed(read_tests(table(STEPS, dict(zip(headings, "se", strict=True))))[0])
