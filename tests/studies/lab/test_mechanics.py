"""Units, signs, kinds and derived quantities, on synthetic tests."""

import numpy as np
import pandas as pd
import pytest

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import USUAL, assert_drained, compressed, drained, table, undrained

STRAINS = {"ea (%)": "100 * ea", "ev (%)": "100 * ev"}
STRESSES = {"q (kPa)": "q", "s3 (kPa)": "s3"}
DRAINED = {
    "MPa": STRAINS | {"q (MPa)": "q / 1000", "s3 (MPa)": "s3 / 1000"},
    "kgf/cm2 and bar": STRAINS | {"q (kgf/cm2)": "q / 98.0665", "s3 (bar)": "s3 / 100"},
    "psi and psf": STRAINS | {"q (psi)": "q / 6.894757", "s3 (psf)": "s3 / 0.04788026"},
    "one unit for both": STRAINS | {"q (MPa)": "q / 1000", "s3": "s3 / 1000"},
    "fractions": STRESSES | {"ea": "ea", "ev": "ev"},
    "percent unsaid": STRESSES | {"ea": "100 * ea", "ev": "100 * ev"},
    "p and q": STRAINS | {"q (kPa)": "q", "p' (kPa)": "s3 + q / 3"},
    "principal stresses": STRAINS | {"s1 (kPa)": "s3 + q", "s3 (kPa)": "s3"},
    "p and sigma3": STRAINS | {"p' (kPa)": "s3 + q / 3", "s3' (kPa)": "s3"},
    "Mohr's circle": STRAINS | {"(s1-s3)/2 (kPa)": "q / 2", "(s1+s3)/2 (kPa)": "s3 + q / 2"},
    "s and t": STRAINS | {"t (kPa)": "q / 2", "s' (kPa)": "s3 + q / 2"},
    "q for half the deviator": STRAINS | {"q (kPa)": "q / 2", "p' (kPa)": "s3 + q / 2", "s3' (kPa)": "s3"},
    "deviator beside such a q": STRAINS | {"q (kPa)": "q / 2", "Deviator stress (kPa)": "q", "s3 (kPa)": "s3"},
    "principal ratio": STRAINS | {"s1/s3": "1 + q / s3", "s3 (kPa)": "s3"},
    "total stresses": STRAINS | {"s1 (kPa)": "s3 + q + 300", "s3 (kPa)": "s3 + 300", "u (kPa)": "0 * q + 300"},
    "void ratio": STRESSES | {"ea (%)": "100 * ea", "e": "e"},
    "radial strain": STRESSES | {"ea (%)": "100 * ea", "er (%)": "50 * (ev - ea)"},
    "dilation positive": STRESSES | {"ea (%)": "100 * ea", "ev (%)": "-100 * ev"},
    "strains tension positive": STRESSES | {"ea (%)": "-100 * ea", "ev (%)": "-100 * ev"},
    "all tension positive": {"ea": "-ea", "ev": "-ev", "s1 (kPa)": "-s3 - q", "s3 (kPa)": "-s3"},
    "negative q and p": {"ea": "-ea", "ev": "-ev", "q (kPa)": "-q", "p (kPa)": "-s3 - q / 3"},
    "negative q alone": {"ea": "-ea", "ev": "-ev", "q (kPa)": "-q", "s3 (kPa)": "s3"},
    "axial stress from zero": STRAINS | {"Axial stress (kPa)": "q", "Cell pressure (kPa)": "s3"},
}
UNDRAINED = {
    "total": {"s3 (kPa)": "s3 + u + 300", "u (kPa)": "u + 300"},
    "excess": {"s3 (kPa)": "s3 + u", "du (kPa)": "u"},
    "consolidation pressure": {"s3' (kPa)": "s3 + u", "u (kPa)": "u + 300"},
    "unmarked consolidation pressure": {"s3 (kPa)": "s3 + u", "u (kPa)": "u + 300"},
    "unmarked effective": {"s3 (kPa)": "s3", "u (kPa)": "u + 50"},
    "unmarked p": {"p (kPa)": "s3 + q / 3", "u (kPa)": "u"},
    "path alone": {"p' (kPa)": "s3 + q / 3"},
    "back pressure": {"s3 (kPa)": "s3 + u + 300", "du (kPa)": "u", "Back pressure (kPa)": "0 * u + 300", "ev": "0 * u"},
}


def read(truth, columns, /, **options):
    (test,) = read_tests(table(truth, columns), **options)
    return test


@pytest.mark.parametrize("dilates", [True, False])
@pytest.mark.parametrize("case", DRAINED)
def test_drained(case, dilates):
    truth = drained(dilates=dilates)
    assert_drained(read(truth, DRAINED[case]), truth)


@pytest.mark.parametrize("case", UNDRAINED)
def test_undrained(case):
    truth = undrained()
    test = read(truth, {"ea (%)": "100 * ea", "q (kPa)": "q"} | UNDRAINED[case])
    assert (test.kind, test.sigma3, test.warnings) == ("undrained", pytest.approx(100), ())
    np.testing.assert_allclose(test.readings[["sigma3", "pore_pressure"]], truth[["s3", "u"]], atol=1e-9)


def test_extension_keeps_its_sign():
    columns = {"ea (%)": "-100 * ea", "s1' (kPa)": "s3 + u - q / 2", "s3' (kPa)": "s3 + u"}
    test = read(undrained(), columns)
    assert (test.peak_deviator, test.strain_at_peak) == pytest.approx((-undrained()["q"].max() / 2, -0.15))


def test_a_negative_deviator_beside_a_positive_strain_may_be_extension():
    columns = {"ea (%)": "100 * ea", "q (kPa)": "-q / 4", "s3 (kPa)": "s3"}
    assert any("If it is extension" in each for each in read(drained(), columns).warnings)
    assert read(drained(), columns, positive="tension").peak_deviator == pytest.approx(-drained()["q"].max() / 4)


def test_unload_reload_loops_keep_their_order():
    truth = drained()
    loop = truth.loc[[6] * 4].assign(ea=[0.029, 0.027, 0.029, 0.03], q=[150, 5, 150, 250])
    truth = pd.concat([truth[:7], loop, truth[7:]], ignore_index=True)
    assert_drained(read(truth, USUAL), truth)


def test_load_and_displacement():
    truth = drained().assign(area=np.pi * 25**2)
    raw = {"dH (mm)": "100 * ea", "dV (cm3)": "area * ev / 10", "Load (N)": "q * area * (1 - ev) / (1 - ea) / 1000"}
    with pytest.raises(InputError, match="--height"):
        read(truth, raw, sigma3=100)
    assert_drained(read(truth, raw, sigma3=100, height=100, diameter=50), truth)


@pytest.mark.parametrize(
    ("columns", "kind", "quantities"),
    [
        ({"Vertical stress (kPa)": "s", "e": "e"}, "oedometer", ["vertical_stress", "axial_strain"]),
        ({"sv (MPa)": "-s / 1000", "ea (%)": "-100 * strain"}, "oedometer", ["vertical_stress", "axial_strain"]),
        ({"Consolidation pressure (kPa)": "s", "e": "e"}, "oedometer", ["vertical_stress", "axial_strain"]),
        ({"Pressure (kPa)": "s", "Void ratio": "e"}, "oedometer", ["vertical_stress", "axial_strain"]),
        ({"Mean stress (kPa)": "s", "e": "e"}, "isotropic", ["mean_stress", "volumetric_strain"]),
        ({"p' (kPa)": "s", "ev (%)": "100 * strain"}, "isotropic", ["mean_stress", "volumetric_strain"]),
        ({"s3 (kPa)": "s", "ev (%)": "-100 * strain"}, "isotropic", ["mean_stress", "volumetric_strain"]),
        (
            {"s3 (kPa)": "s", "q (kPa)": "0 * s", "ea (%)": "33 * strain", "ev (%)": "100 * strain"},
            "isotropic",
            ["mean_stress", "volumetric_strain"],
        ),
        ({"sv' (kPa)": "s", "sh' (kPa)": "s / 2", "ea (%)": "100 * strain"}, "k0", ["vertical_stress", "axial_strain"]),
        ({"sv' (kPa)": "s", "sh' (kPa)": "s / 2", "e": "e"}, "k0", ["vertical_stress", "axial_strain"]),
    ],
)
def test_compression(columns, kind, quantities):
    test = read(compressed(), columns)
    assert test.kind == kind
    np.testing.assert_allclose(test.readings[quantities], compressed()[["s", "strain"]], atol=1e-12)


def test_failure_points_are_a_summary():
    frame = pd.DataFrame(
        {"Test": list("ABC"), "s3 (kPa)": [50, 100, 200], "q (kPa)": [160, 310, 590], "ea (%)": [3, 4, 6]}
    )
    (test,) = read_tests(frame)
    assert (test.kind, list(test.readings["deviator"])) == ("summary", [160, 310, 590])


@pytest.mark.parametrize(
    ("columns", "message", "options"),
    [
        (STRAINS | {"q": "q / 1000", "s3": "s3 / 1000"}, r"'s3' reaches 0\.1.*--stress-unit", {"stress_unit": "mpa"}),
        (STRAINS | {"q (kg/m3)": "q", "s3 (kPa)": "s3"}, "'kg/m3'", {"columns": {"deviator": "q[kPa]"}}),
        (STRAINS | {"q (kPa)": "q"}, "--sigma3", {"sigma3": 100}),
        (
            STRESSES | {"ea (-)": "100 * ea", "ev (%)": "100 * ev"},
            "1500%",
            {"columns": {"axial_strain": "ea[percent]"}},
        ),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(columns, message, options):
    with pytest.raises(InputError, match=message):
        read(drained(), columns)
    assert_drained(read(drained(), columns, **options), drained())


def test_a_strain_that_may_be_either_is_refused():
    truth = drained().assign(ea=lambda frame: frame["ea"] / 20)
    columns = STRESSES | {"ea": "100 * ea"}
    with pytest.raises(InputError, match=r"reaches 0\.75.*--strain-unit"):
        read(truth, columns)
    assert read(truth, columns, strain_unit="percent").strain_at_peak == pytest.approx(0.0075)


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        ({"p' (kPa)": "s3 + 0.7 * q"}, "Columns disagree: "),
        ({"e": "0.7 - 5 * ev"}, "worked out from the void ratio"),
        ({"q/p": "0 * q + 0.2"}, "the stress ratio"),
    ],
)
def test_redundant_columns_are_checked(extra, warning):
    assert read(drained(), USUAL | {"p' (kPa)": "s3 + q / 3", "e": "e", "q/p": "q / (s3 + q / 3)"}).warnings == ()
    assert warning in " ".join(read(drained(), USUAL | extra).warnings)


def test_a_volume_sign_with_no_evidence_is_warned_of():
    columns = STRESSES | {"ea (%)": "100 * ea", "ev (%)": "10 * ea"}
    assert "--volume-positive" in read(drained(), columns).warnings[0]
    test = read(drained(), columns, volume_positive="dilation")
    assert (test.warnings, test.readings["volumetric_strain"].iloc[-1]) == ((), pytest.approx(-0.015))


def test_given_pressures():
    frames = [table(drained(sigma3), STRAINS | {"q (kPa)": "q"}) for sigma3 in (50, 200)] + [table(drained())]
    assert [test.sigma3 for test in read_tests(frames, sigma3=[50, 200])] == [50, 200, 100]
    assert [test.sigma3 for test in read_tests(frames, sigma3={"*[12]": 60, "frame-3": 90})] == [60, 60, 90]
    with pytest.raises(InputError, match="3 values, and 2 tests"):
        read_tests(frames, sigma3=[50, 200, 100])
    assert "--sigma3 is not used" in read_tests(frames[2], sigma3=70)[0].warnings[0]
