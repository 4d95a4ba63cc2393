"""Wrong headings, impossible readings and gauges off their zero, on synthetic tests."""

import numpy as np
import pandas as pd
import pytest

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import USUAL, assert_drained, book, compressed, drained, table, text, undrained

STRAINS = {"ea (%)": "100 * ea", "ev (%)": "100 * ev"}
STRESSES = {"q (kPa)": "q", "s3 (kPa)": "s3"}


def read(truth, columns, /, **options):
    (test,) = read_tests(table(truth, columns), **options)
    return test


@pytest.mark.parametrize(
    ("stresses", "warning"),
    [
        ({"q (kPa)": "q", "p' (kPa)": "s3 + q / 2"}, "read as s ="),
        ({"q (kPa)": "q", "p (kPa)": "s3 + q"}, "read as sigma1"),
        ({"q (kPa)": "q / 2", "p' (kPa)": "s3 + q / 3"}, "q as half the deviator"),
        ({"q (kPa)": "q", "s3' (kPa)": "s3 + q / 3"}, "read as the mean stress"),
        ({"q (kPa)": "q", "s1' (kPa)": "s3 + q / 3"}, "read as the mean stress"),
        ({"p (kPa)": "q", "q (kPa)": "s3 + q / 3"}, "read as each other"),
        ({"s3 (kPa)": "s3 + q", "s1 (kPa)": "s3"}, "read as each other"),
    ],
)
def test_equilibrium_corrects_a_heading(stresses, warning):
    test = read(drained(), STRAINS | stresses)
    assert_drained(test, drained())
    assert [warning in each for each in test.warnings] == [True]


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"p' (kPa)": "s3 + q / 2", "u (kPa)": "u + 200"}, "read as s ="),
        ({"p' (kPa)": "s3 + q / 3", "du (kPa)": "-u"}, "sign of the pore pressure is reversed"),
        ({"s3 (kPa)": "s3 + u + 300", "du (kPa)": "u + 300"}, "read as the whole pore pressure"),
    ],
)
def test_equilibrium_in_an_undrained_test(columns, warning):
    test = read(undrained(), {"ea (%)": "100 * ea", "q (kPa)": "q"} | columns)
    np.testing.assert_allclose(test.readings[["sigma3", "pore_pressure"]], undrained()[["s3", "u"]], atol=1e-9)
    assert [warning in each for each in test.warnings] == [True]


def test_a_path_at_constant_p_is_left_as_headed():
    test = read(drained().assign(q=drained()["q"] / 3), STRAINS | {"q (kPa)": "q", "p' (kPa)": "s3"})
    np.testing.assert_allclose(test.readings["mean_stress"], 100)


@pytest.mark.parametrize("heading", ["s1'/s3'", "Effective stress ratio"])
def test_a_ratio_is_of_effective_stresses(heading):
    test = read(undrained(), {"ea (%)": "100 * ea", heading: "1 + q / s3", "du (kPa)": "u"}, sigma3=100)
    np.testing.assert_allclose(test.readings["deviator"], undrained()["q"], atol=1e-9)


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        (STRESSES | {"ea (%)": "100 * ea", "ev (%)": "1500 * ev"}, "too much for shear"),
        (STRAINS | {"q (MPa)": "q", "s3 (MPa)": "s3"}, "outside the range of most apparatus"),
        (STRAINS | {"q (kPa)": "q - 30", "s3 (kPa)": "s3"}, "load cell has a zero offset"),
        (USUAL | {"sigma3 (kPa)": "s3 + 320", "u (kPa)": "3.2 * s3", "Back pressure (kPa)": "3 * s3"}, "20 kPa from"),
    ],
)
def test_doubtful_readings(columns, warning):
    assert warning in " ".join(read(drained(), columns).warnings)


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        ({"e": "100 * e"}, "impossible for a void ratio"),
        ({"Radial strain (mV)": "ea"}, "'Radial strain (mV)' is not used"),
        ({"Pore pressure (div)": "0 * q + 3"}, "'Pore pressure (div)' is not used"),
        ({"Radial strain": "-4000 * ea"}, "'Radial strain' is not used"),
    ],
)
def test_a_bad_column_costs_no_other(extra, warning):
    test = read(drained(), USUAL | extra)
    assert_drained(test, drained())
    assert warning in " ".join(test.warnings)


def test_a_bad_column_that_is_needed_is_refused():
    with pytest.raises(InputError, match="--height"):
        read(compressed(), {"p' (kPa)": "s", "dV (cm3)": "200 * strain"})


def test_a_mark_for_no_reading_is_a_gap():
    frame = table(drained())
    frame.iloc[5, 1], frame.iloc[9, 2] = 9999, -999
    (test,) = read_tests(frame)
    assert (len(test.readings), test.peak_deviator) == (30, drained()["q"].max())
    assert test.readings["volumetric_strain"].isna().sum() == 1


def test_columns_of_zeros_give_way():
    test = read(drained(), STRESSES | {"ea (%)": "0 * q", "dH (mm)": "80 * ea", "ev (%)": "0 * q", "e": "e"}, height=80)
    assert_drained(test, drained())
    assert len(test.warnings) == 2


def test_a_cell_pressure_that_was_never_logged_gives_way_to_the_title(write):
    (test,) = read_tests(write("sigma3 = 100 kPa\n" + text(drained(), USUAL | {"sigma3 (kPa)": "0 * q"})))
    assert_drained(test, drained())


def test_dials_count_from_their_first_reading():
    test = read(compressed(), {"sv (kPa)": "s", "Displacement (mm)": "12 - 20 * strain"}, height=20)
    np.testing.assert_allclose(test.readings["axial_strain"], compressed()["strain"], atol=1e-12)
    test = read(drained(), STRAINS | {"ea (%)": "100 * ea + 8", "q (kPa)": "q + 50", "s3 (kPa)": "s3"})
    assert test.strain_at_peak == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("title", "factor"),
    [(title, 1) for title in ("psi = -0.08", "State parameter (psi): 0.05", "psi0 -0.1", "Sand bar, Erie PA")]
    + [
        ("G0 = 80 MPa", 1),
        ("Rig for 64 MPa", 1),
        ("Supply 7 bar", 1),
        ("Test at 1 bar", 100),
        ("All stresses in psi", 6.894757),
        ("Units: bar", 100),
    ],
)
def test_a_title_gives_a_unit_only_where_it_means_one(write, title, factor):
    (test,) = read_tests(
        write(f"{title}\n" + text(drained(), STRAINS | {"q": f"q / {factor}", "s3": f"s3 / {factor}"}))
    )
    assert_drained(test, drained())


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        ("ea (%),q (kPa),p (kPa)\n0,0,-10\n1,60,10\n2,90,20\n3,99,23\n", "not above zero"),
        ("ea (%),q (kPa),s3 (kPa)\n0,0 kPa,50\n1,50 psi,50\n2,90 kPa,50\n", "mixes kPa and psi"),
        ("ch1,ch2,ch3,ch4\n0,0,0,50\n1,50,0,50\n2,90,0,50\n", "'ch1 ch2 ch3 ch4', lacks a test's headings"),
    ],
)
def test_a_bad_table_costs_no_other(write, other, warning):
    (test,) = read_tests(write(f"{text(drained())}\n{other}"))
    assert_drained(test, drained())
    assert warning in " ".join(test.warnings)


@pytest.mark.parametrize("separator", [",", ";", "\t", "  "])
def test_readings_along_rows(write, separator):
    rows = table(compressed(), {"Vertical stress (kPa)": "s", "Void ratio": "e"}).T.to_csv(header=False)
    (test,) = read_tests(write("Synthetic\n" + rows.replace(",", separator)))
    np.testing.assert_allclose(test.readings[["vertical_stress", "axial_strain"]], compressed()[["s", "strain"]])


def test_an_unknown_column_of_names_names_the_tests():
    columns = STRAINS | {"q (kPa)": "q", "p' (kPa)": "s3 + q / 3"}
    frame = pd.concat(table(drained(s3), columns).assign(soil="sand", kod=f"N{s3}") for s3 in (50, 200))
    assert [test.name for test in read_tests(frame)] == ["frame:N50", "frame:N200"]


@pytest.mark.parametrize(
    "unrelated",
    [
        "Borehole diameter (mm),150\nLength (m),30",
        "Sieve (mm),Passing (%)\n2,100\n1,80",
        "Item,Mass (kg),Price\nBag,25,4",
    ],
)
def test_an_unrelated_sheet_changes_nothing(tmp_path, unrelated):
    raw = text(drained(), STRESSES | {"dH (mm)": "100 * ea", "dV (cm3)": "196.3495 * ev"})
    cover = "Height,100,mm\nDiameter,50,mm\ne0,0.7"
    (test,) = read_tests(book(tmp_path / "a.xlsx", Cover=cover, Data=raw, Other=unrelated))
    assert_drained(test, drained())
    assert (test.void_ratio, test.warnings) == (0.7, ())


@pytest.mark.parametrize(
    ("title", "stresses"),
    [
        ("", {"t (kPa)": "q", "s' (kPa)": "s3 + q / 2"}),
        ("", {"q (kPa)": "q", "s' (kPa)": "s3 + q / 3"}),
        ("MIT stress path", {"q (kPa)": "q / 2", "p' (kPa)": "s3 + q / 2"}),
    ],
)
def test_equilibrium_checks_the_stresses_of_mohrs_circle(write, title, stresses):
    (test,) = read_tests(write(f"{title}\n" + text(drained(), STRAINS | stresses)))
    assert_drained(test, drained())
    assert ["constant cell pressure" in each for each in test.warnings] == [True]


def test_a_high_back_pressure_hides_no_wrong_heading():
    truth = undrained(30)
    test = read(truth, {"ea (%)": "100 * ea", "q (kPa)": "q", "u (kPa)": "u + 500", "p (kPa)": "s3 + u + 500 + q / 2"})
    np.testing.assert_allclose(test.readings["sigma3"], truth["s3"])


@pytest.mark.parametrize(
    ("truth", "columns", "warning"),
    [
        (drained(), USUAL | {"q (kPa)": "q + s3"}, "equals the cell pressure"),
        (drained(), USUAL | {"q (kPa)": "q + 900 * (index == 9)"}, "deviator on line 11 is far"),
        (drained(), USUAL | {"e": "-e"}, "never above zero"),
        (compressed(), {"Stress (kPa)": "s", "ea (%)": "100 * strain - 30 * (index == 4)"}, "strain on line 6 is far"),
        (
            undrained(),
            {"ea (%)": "100 * ea", "q (kPa)": "8 * q", "u (kPa)": "200 - 9 * u", "Cell pressure (kPa)": "300 + 0 * q"},
            "cavitates",
        ),
    ],
)
def test_suspect_readings_are_named(truth, columns, warning):
    assert [warning in each for each in read(truth, columns).warnings] == [True]


def test_a_gauge_that_gives_only_noise_is_passed_over():
    columns = USUAL | {"Axial strain (%)": "0.0005 * sin(7 * index)", "Displacement (mm)": "100 * ea"}
    assert_drained(read(drained(), columns, height=100), drained())
