"""Options for one file among several, and the raw rows from which a user chooses them."""

import pandas as pd
import pytest

import studies
from studies.lab.options import ReadOptions
from studies.lab.preview import RawColumn, preview

ROWS = [(strain, 300 * strain / (1 + strain)) for strain in (0, 0.5, 1, 2, 4, 6, 9)]


def table(heading, scale=1, swapped=False):
    rows = [(strain, deviator * scale)[:: -1 if swapped else 1] for strain, deviator in ROWS]
    return heading + "".join(f"{a},{b}\n" for a, b in rows)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab" / "a.csv").write_text(table("axial strain (%),deviator (kPa)\n"))
    (tmp_path / "lab" / "b.csv").write_text(table("", 0.001, swapped=True))
    return ["lab/a.csv", "lab/b.csv"]


@pytest.mark.parametrize("name", ["b.csv", "lab/b.csv"])
def test_an_option_that_starts_with_a_file_holds_for_it_alone(soiluq, files, name):
    own = (
        "--column",
        f"{name}:deviator=1,axial_strain=2[%]",
        "--stress-unit",
        f"{name}:MPa",
        "--kind",
        f"{name}:undrained",
    )
    frame = soiluq("inspect", *files, *own, "--kind", "drained", "--sigma3", "100,200", "--format", "csv").frame
    assert list(frame["kind"]) == ["drained", "undrained"]
    assert list(frame["peak_deviator"]) == pytest.approx([270, 270])
    assert list(frame["strain_at_peak"]) == pytest.approx([0.09, 0.09])


def test_of_a_single_value_given_twice_the_last_holds(soiluq, files):
    run = soiluq("inspect", files[0], "--sigma3", "100", "--kind", "drained", "--kind", "undrained", "--format", "csv")
    assert list(run.frame["kind"]) == ["undrained"]


@pytest.mark.parametrize(
    ("by_file", "message"),
    [
        ({"lab/c.csv": {"kind": "drained"}}, "lab/c.csv, which is not among the files"),
        ({"lab/a.csv": {"sigma3": 100}}, "Unknown option in by_file"),
        ({"lab/a.csv": {"kind": "wet"}}, "Unknown --kind 'wet'"),
        ({"lab/a.csv": {"columns": {"pore_pressure": "u"}}}, "lab/a.csv: --column pore_pressure=u: no column"),
    ],
)
def test_options_for_one_file_are_checked(files, by_file, message):
    with pytest.raises(studies.InputError, match=message):
        studies.read_tests(files[0], sigma3=100, by_file=by_file)


def test_the_rows_of_a_file_that_cannot_be_read(tmp_path):
    (file := tmp_path / "t.csv").write_text(table("Rig 4\nsize,50,100\n\nA,axial strain (%)\n", swapped=True))
    rows, columns, _ = preview(file, ReadOptions())
    assert rows[2:4] == [(4, ["A", "axial strain (%)"]), (5, ["0.0", "0"])]
    assert columns == [RawColumn("1", "", ""), RawColumn("2", "axial_strain", "percent")]


def test_a_column_goes_by_its_heading_where_sheets_differ(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["axial strain (%)", "deviator (kPa)"])
    with pd.ExcelWriter(file := tmp_path / "t.xlsx") as book:
        pd.DataFrame({"Project": ["none"]}).to_excel(book, sheet_name="Cover", index=False)
        frame.to_excel(book, sheet_name="A", index=False)
        frame.iloc[:, ::-1].to_excel(book, sheet_name="B", index=False)
    _, columns, sheet = preview(file, ReadOptions())
    tests = studies.read_tests(file, columns={"deviator": f"{columns[1].spelling}[bar]"}, sigma3=[9e3, 9e3])
    assert (sheet, [test.peak_deviator for test in tests]) == ("A", pytest.approx([27_000, 27_000]))
