"""The void ratio at the start of shear, from each place where a synthetic file can state it."""

import numpy as np
import pandas as pd
import pytest

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import USUAL, assert_drained, book, compressed, drained, table, text, undrained

# ruff: noqa: RUF001
PLAIN = text(drained())
VOLUME = np.pi * 2.5**2 * 10
SIZE = "Height (mm),100\nDiameter (mm),50\n"
SERIES = {"A": (50, 0.81), "B": (100, 0.74), "C": (200, 0.66)}
CURVES = {name: text(drained(sigma3)) for name, (sigma3, _) in SERIES.items()}
LONG = pd.concat(table(drained(sigma3)).assign(Test=name) for name, (sigma3, _) in SERIES.items())


def read(write, title, body=PLAIN, **options):
    (test,) = read_tests(write(f"{title}\n{body}"), **options)
    return test


@pytest.mark.parametrize(
    "title",
    [
        "e0 = 0.7",
        "E 0 [-]: 0.7",
        "# e_0=0.70, psi = -0.08",
        "Medium density sand e0 = 0.7",
        "Initial void ratio (-),0.7",
        "Anfangsporenzahl: 0.7",
        "초기 간극비,0.7",
        "Porosity (%),41.17647",
        "emax = 0.9; emin = 0.5; Dr = 50%",
        "e0 = 0.9; ec = 0.7; ef = 0.6",
        "Void ratio before consolidation,0.9\nVoid ratio after consolidation,0.7\nFinal void ratio,0.6",
        '"Void ratio, after consolidation",0.7\nInitial void ratio,0.9',
        "Void ratio at start of shear,0.7\nVoid ratio at failure,0.6",
        "Porenzahl nach Konsolidierung: 0.7",
        ",Initial,After consolidation,Final\nVoid ratio,0.9,0.7,0.6",
        "State,Height (mm),Void ratio\nInitial,100,0.9\nAfter consolidation,95,0.7\nFinal,80,0.6",
        "Initial conditions\nVoid ratio,0.9\nAfter consolidation\nVoid ratio,0.7\nFinal conditions\nVoid ratio,0.6",
        "e0,1.0\nConsolidation volumetric strain (%),15",
        "e0,1.0\nVolumetric strain during consolidation,15 %",
        "e0,1.0\nConsolidation\nVolumetric strain (%),15",
        f"e0,1.0\n{SIZE}Volume change in consolidation (cm3),{-0.15 * VOLUME}",
        f"e0,1.0\n{SIZE}Height after consolidation (mm),85\nDiameter after consolidation (mm),50",
        "e0,1.0\nVolume change during consolidation (%),15",
        "Void ratio: 0.7 (after consolidation)\nVoid ratio: 0.9 (initial)",
        "Specific volume v0 = 1.7",
        "e0 = 1.0; V0 = 200 cm3; Vc = 170 cm3",
        f"{SIZE}Dry mass (g),{2.7 / 2 * VOLUME}\nGs,2.7\nConsolidation volumetric strain (%),15",
        "Gs,2.7\nDry density after consolidation (kg/m3),1588.235",
    ],
)
def test_titles_that_settle_it(write, title):
    test = read(write, title)
    assert (test.void_ratio, test.warnings) == (pytest.approx(0.7, abs=1e-5), ())
    np.testing.assert_allclose(test.readings["void_ratio"], drained()["e"], atol=1e-5)


@pytest.mark.parametrize(
    "title",
    [
        "Void ratio before consolidation,0.7",
        f"{SIZE}Dry mass,{2.72 / 1.7 * VOLUME},g\nSpecific gravity,2.72",
        f"{SIZE}Mass (kg),{1.92e-3 * VOLUME}\nWater content (%),20\nParticle density (Mg/m3),2.72",
        "Height (cm),10\nArea (cm2),19.63495\nMass of dry soil (g),314.1593\nGs,2.72",
        "e0,0.7\nConsolidation strain (%),4",
        "e0,0.7\nVoid ratio at 100 kPa,0.65",
        "e0,0.7\nHeight change during consolidation (mm),5",
        "Dry unit weight = 15.69064 kN/m3; Gs = 2.72",
        "Dry density (pcf),99.8847\nGs,2.72",
        "ρd = 1.6 g/cm³; ρs = 2.72 g/cm³",
        "Bulk density (g/cm3),1.92\nw (%),20\nGs,2.72",
        "e0,0.7\nDry density (g/cm3),1.6\nGs,2.72",
        "e0,0.7\nConsolidation volumetric strain,0.3",
        "e0,0.7\nVolume change during consolidation (cm3),4",
    ],
)
def test_a_value_from_before_consolidation_is_warned_of(write, title):
    test = read(write, title)
    assert test.void_ratio == pytest.approx(0.7, abs=1e-5)
    assert "consolidation" in test.warnings[0]
    assert read(write, title, void_ratio=0.65).warnings == ()


@pytest.mark.parametrize(
    "title",
    [
        "Sample E 2",
        "Void ratio at sigma_c = 0.3 kgf/cm2 = 29.4 kPa",
        "Void ratio:,\nSystem:,Tx3\nCell No.:,1",
        "E = 50 MPa",
        "Maximum void ratio 0.9",
        "e_min = 0.6",
        "Final void ratio,0.6",
        "Mass (g),300",
        "Critical state void ratio,0.8",
        "Void ratios 0.6, 0.7, 0.8",
        "Void ratio,0.6,0.7,0.8",
    ],
)
def test_other_numbers_are_no_void_ratio(write, title):
    test = read(write, title)
    assert (np.isnan(test.void_ratio), test.void_ratio_source) == (True, "")
    assert_drained(test, drained())


@pytest.mark.parametrize(
    ("title", "warning"),
    [
        ("e0 = 0.5\nDry density (g/cm3),1.6\nGs,2.72", "give 0.700"),
        ("e0 = 70", "not a possible void ratio"),
        ("e0 = 1.4", "too high if it is from before consolidation"),
        (f"{SIZE}Dry mass (g),900\nGs,2.7", "No soil has"),
        ("Bulk density (g/cm3),2.3\nw (%),40\nGs,2.7", "water fills 168% of the voids"),
    ],
)
def test_doubtful_statements(write, title, warning):
    assert warning in " ".join(read(write, title).warnings)


@pytest.mark.parametrize("order", [1, -1])
def test_columns(write, order):
    columns = dict(list((USUAL | {"e0": "0 * e + 0.7", "e": "e"}).items())[::order])
    test = read(write, "", text(drained(), columns))
    assert (test.void_ratio, test.void_ratio_source, test.warnings) == (0.7, "column 'e'", ())
    fixed = {"Initial void ratio": "0 * e + 1", "Void ratio after consolidation": "0 * e + 0.7", "ef": "0 * e + 0.6"}
    test = read(write, "", text(drained(), dict(list((USUAL | fixed).items())[::order])))
    assert (test.void_ratio, test.warnings) == (0.7, ())
    np.testing.assert_allclose(test.readings["void_ratio"], drained()["e"])


def test_columns_that_repeat_the_size_and_the_consolidation():
    raw = {"dH (mm)": "85 * ea", "q (kPa)": "q", "s3 (kPa)": "s3"}
    stated = {"Height (mm)": 100, "Height after consolidation (mm)": 85, "e0": 1, "Consolidation vol. strain (%)": 15}
    (test,) = read_tests(table(drained(), raw).assign(**stated), kind="drained")
    assert (test.void_ratio, test.strain_at_peak) == pytest.approx((0.7, 0.15))
    assert "volumetric_strain" not in test.readings


def test_a_column_that_ignores_the_stated_consolidation(write):
    test = read(write, "e0,0.7\nConsolidation volumetric strain (%),10", text(drained(), USUAL | {"e": "e"}))
    assert test.void_ratio == pytest.approx(0.53)
    assert "from before consolidation" in test.warnings[0]


def test_undrained_and_oedometer_tests_have_one_too(write):
    body = text(undrained(), {"ea (%)": "100 * ea", "q (kPa)": "q", "s3' (kPa)": "s3"})
    assert read(write, "e0 = 0.8", body).void_ratio == 0.8
    body = text(compressed(), {"sv (kPa)": "s", "Settlement (mm)": "20 * strain"})
    test = read(write, "Height 20 mm\nDry density 1.4 g/cm3\nGs 2.66", body)
    assert (test.void_ratio, test.warnings) == (pytest.approx(0.9), ())
    np.testing.assert_allclose(test.readings["void_ratio"], compressed()["e"])


PROGRAMMES = {
    "rows": "Test,sigma3 (kPa),e0\nC,200,0.66\nA,50,0.81\nB,100,0.74\n",
    "rows with units apart": "Specimen,Cell pressure,Void ratio\n,kPa,-\nB,100,0.74\nA,50,0.81\nC,200,0.66\nD,9,0.5\n",
    "rows by pressure": "sigma3 (kPa),e0\n200,0.66\n50,0.81\n100,0.74\n",
    "rows in order": "Depth (m),e0\n1,0.81\n2,0.74\n3,0.66\n",
    "columns": "Specimen,B,A,C\nDepth (m),1,2,3\nInitial void ratio,0.74,0.81,0.66\n",
    "columns by pressure": "Cell pressure (kPa),200,100,50\nVoid ratio,0.66,0.74,0.81\n",
    "columns in order": "Void ratio:,0.81,0.74,0.66\n",
    "with results": "Test,sigma3 (kPa),Peak deviator (kPa),e0\nB,100,304,0.74\nA,50,152,0.81\nC,200,608,0.66\n",
}


@pytest.mark.parametrize("place", ["above", "below", "cover"])
@pytest.mark.parametrize("layout", PROGRAMMES)
def test_programme_tables(write, tmp_path, layout, place):
    parts = [PROGRAMMES[layout], LONG.to_csv(index=False)][:: 1 if place == "above" else -1]
    path = (
        book(tmp_path / "a.xlsx", Cover=PROGRAMMES[layout], **CURVES) if place == "cover" else write("\n".join(parts))
    )
    tests = [test for test in read_tests(path) if test.kind != "summary"]
    assert [(test.sigma3, test.void_ratio) for test in tests] == list(SERIES.values())
    for test in tests:
        assert_drained(test, drained(test.sigma3))


def test_a_programme_table_parted_by_spaces(write):
    content = PROGRAMMES["rows"].replace(" (", "(") + "\n" + LONG.to_csv(index=False)
    assert [test.void_ratio for test in read_tests(write(content.replace(",", "   ")))] == [0.81, 0.74, 0.66]


def test_each_specimen_has_its_own_passage_or_cover(tmp_path):
    passages = "".join(f"Specimen {name}\ne0,{voids}\n" for name, (_, voids) in SERIES.items())
    covers = {f"About_{name}": f"e0,{voids}" for name, (_, voids) in SERIES.items()}
    for sheets in ({"Cover": passages}, covers):
        assert [test.void_ratio for test in read_tests(book(tmp_path / "a.xlsx", **sheets, **CURVES))] == [
            0.81,
            0.74,
            0.66,
        ]


def test_a_list_that_cannot_be_matched_is_not_used(tmp_path):
    tests = read_tests(book(tmp_path / "a.xlsx", Cover="Void ratio,0.8,0.7", **CURVES))
    assert np.isnan([test.void_ratio for test in tests]).all()
    assert "it is not clear which" in " ".join(tests[0].inferences)


@pytest.mark.parametrize(
    ("row", "expected"), [(",0.74,", [np.nan, 0.74, np.nan]), ("0.81,n/a,n/a", [0.81, np.nan, np.nan])]
)
def test_a_gap_in_a_list_is_not_filled_from_a_neighbour(tmp_path, row, expected):
    tests = read_tests(book(tmp_path / "a.xlsx", Cover=f"e0,{row}\nHeight,100,101,102,mm", **CURVES))
    np.testing.assert_equal([test.void_ratio for test in tests], expected)


def test_one_value_for_several_specimens_is_warned_of(write):
    tests = read_tests(write("e0 = 0.7\n" + LONG.to_csv(index=False)))
    assert all("is stated for 3 tests" in test.warnings[0] for test in tests)


def test_consolidation_on_a_sheet_of_its_own(tmp_path):
    stage = "p' (kPa),ev (%)\n10,0\n25,5\n50,10\n100,15\n"
    tests = read_tests(book(tmp_path / "a.xlsx", Cover="e0,1.0", First=stage, Second=PLAIN))
    assert [test.void_ratio for test in tests] == pytest.approx([1, 0.7])
    assert read_tests(tmp_path / "a.xlsx", tests="Second")[0].void_ratio == pytest.approx(0.7)


def test_a_summary_keeps_its_void_ratios_in_its_rows(write):
    test = read(write, "e0 = 0.9", "s3 (kPa),Peak deviator (kPa),e\n50,160,0.8\n100,310,0.7\n")
    assert (np.isnan(test.void_ratio), list(test.readings["void_ratio"])) == (True, [0.8, 0.7])


def test_given_void_ratios():
    frames = [table(drained()), table(drained(), USUAL | {"e": "e"}), table(drained())]

    def read_with(given, sources=frames):
        return [test.void_ratio for test in read_tests(sources, void_ratio=given)]

    assert read_with(0.8) == [0.8, 0.7, 0.8]
    assert read_with([0.8, 0.9]) == [0.8, 0.7, 0.9]
    assert read_with(np.array([0.8, 0.6, 0.9])) == [0.8, 0.6, 0.9]
    assert read_with({"frame-[12]": 0.5})[:2] == [0.5, 0.5]
    (test,) = read_tests(frames[1], void_ratio=0.9)
    np.testing.assert_allclose(test.readings["void_ratio"], 0.9 - 1.9 * drained()["ev"])
    with pytest.raises(InputError, match="4 values for 3 tests: frame-1"):
        read_with([0.7] * 4)
