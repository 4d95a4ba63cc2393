"""The same synthetic tests, laid out and spelled in the ways that files are."""

import openpyxl
import pandas as pd
import pytest

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import USUAL, assert_drained, drained, table, text

TRUTH = drained()
PLAIN = text(TRUTH)
BODY = PLAIN.partition("\n")[2]
SERIES = [drained(sigma3) for sigma3 in (50, 100, 200)]
NO_PRESSURE = dict(list(USUAL.items())[:3])
KOREAN = dict(zip(["축변형률(%)", "축차응력(kPa)", "체적변형률(%)", "구속압(kPa)"], USUAL.values(), strict=True))
FRENCH = dict(
    zip(
        ["Déformation axiale (%)", "Déviateur (kN/m²)", "Déf. volumique (%)", "s3 (kN/m²)"], USUAL.values(), strict=True
    )
)
LAYOUTS = {
    "plain": PLAIN,
    "tabs": text(TRUTH, sep="\t"),
    "decimal comma": text(TRUTH, sep=";", decimal=","),
    "quoted decimal comma": text(TRUTH, decimal=",", quoting=1),
    "single spaces": PLAIN.replace(",", " "),
    "spaces and decimal comma": PLAIN.replace(",", "   ").replace(".", ","),
    "comma and space": PLAIN.replace(",", ", "),
    "markdown": "\n".join(f"| {line.replace(',', ' | ')} |" for line in PLAIN.splitlines()),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "blank rows": PLAIN.replace("\n", "\n,,,\n\n"),
    "titles": "Triaxial test,,,\nDate,2024-03-01\nHeight,100,Diameter,50\n\n" + PLAIN,
    "commented heading": "# synthetic\n# " + PLAIN,
    "row of units": "ea,q,ev,s3\n%,kPa,%,kPa\n" + BODY,
    "three heading rows": "Axial,Deviator,Volumetric,Cell\nstrain,stress,strain,pressure\n(%),(kPa),(%),(kPa)\n" + BODY,
    "heading of two lines": '"Axial strain\n(%)","q\n(kPa)","ev\n(%)","s3\n(kPa)"\n' + BODY,
    "footer": PLAIN + "Maximum,303.8,1,100\nEnd of test\n",
    "repeated heading": PLAIN.replace("\n7.5,", "\n" + PLAIN.partition("\n")[0] + "\n7.5,"),
    "reversed": text(TRUTH[::-1]),
    "unicode minus": PLAIN.replace("-", "\u2212"),
    "full-width digits": PLAIN.replace("0.5,", "\uff10\uff0e\uff15,"),
    "row numbers": table(TRUTH).to_csv(),
    "pressure in a title": "Effective cell pressure;0,1;MPa\n" + text(TRUTH, NO_PRESSURE, sep=";", decimal=","),
    "pressures in titles": "Cell pressure = 400 kPa\nBack pressure = 300 kPa\n" + text(TRUTH, NO_PRESSURE),
    "labels over values": "s3 (kPa),e0\n100,0.7\n\n" + text(TRUTH, NO_PRESSURE),
    "pressure beside": text(TRUTH, NO_PRESSURE).replace("\n", ",,Cell pressure (kPa),100\n", 1),
    "pressure in one row": PLAIN.replace(",100\n", ",\n").replace("0,0,0,", "0,0,0,100", 1),
}


def assert_series(tests):
    for test, truth in zip(tests, SERIES, strict=True):
        assert_drained(test, truth)
    assert len({test.name for test in tests}) == 3


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(write, layout):
    (test,) = read_tests(write(LAYOUTS[layout]))
    assert_drained(test, TRUTH)
    assert (test.name, test.warnings) == ("synthetic", ())


@pytest.mark.parametrize(
    ("columns", "encoding"),
    [(KOREAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp949")]
    + [(FRENCH, "cp1252")],
)
def test_encodings(write, columns, encoding):
    assert_drained(read_tests(write(text(TRUTH, columns), encoding=encoding))[0], TRUTH)


def test_thousands_are_told_from_decimals(write):
    truth = drained(2000)
    frame = table(truth).map(lambda value: f"{value:,.6f}").assign(**{"sigma3 (kPa)": "2,000"})
    assert_drained(read_tests(write(frame.to_csv(index=False)))[0], truth)
    unclear = write("ea (%);q (kPa);s3 (kPa)\n0;0;500\n5;1,200;500\n10;1,400;500\n")
    with pytest.raises(InputError, match=r"line 3.*'1,200'.*--decimal"):
        read_tests(unclear)
    assert read_tests(unclear, decimal="point")[0].peak_deviator == 1400


def test_unreadable_rows_are_counted(write):
    lines = PLAIN.splitlines()
    lines[5], lines[9] = "2,#DIV/0!,0.3,100", "4,250,5,0.3,100"
    (test,) = read_tests(write("\n".join(lines)))
    assert len(test.readings) == len(TRUTH) - 2
    assert "line 6: '#DIV/0!'" in " ".join(test.warnings)
    assert "1 row whose cells do not match the headings, from line 10" in " ".join(test.warnings)


def test_unquoted_decimal_commas_are_refused(write):
    with pytest.raises(InputError, match="cells under 4 headings"):
        read_tests(write(PLAIN.replace(".", ",")))


@pytest.mark.parametrize("by", ["label", "merged label", "pressure", "interleaved", "restart", "stacked", "titles"])
def test_long_tables(write, by):
    long = pd.concat([table(truth).assign(Specimen=name) for name, truth in zip("ABC", SERIES, strict=True)])
    titled = [f"sigma3 = {truth['s3'][0]} kPa\n" for truth in SERIES]
    content = {
        "label": long.to_csv(index=False),
        "merged label": long.assign(Specimen=long["Specimen"].mask(long["Specimen"].duplicated())).to_csv(index=False),
        "pressure": long[list(USUAL)].to_csv(index=False),
        "interleaved": long[list(USUAL)].sort_index(kind="stable").to_csv(index=False),
        "restart": text(pd.concat(SERIES, ignore_index=True), NO_PRESSURE | {"p' (kPa)": "s3 + q / 3"}),
        "stacked": "\n".join(title + text(truth, NO_PRESSURE) for title, truth in zip(titled, SERIES, strict=True)),
        "titles": ",".join(NO_PRESSURE)
        + "\n"
        + "".join(title + text(truth, NO_PRESSURE, header=False) for title, truth in zip(titled, SERIES, strict=True)),
    }[by]
    assert_series(read_tests(write(content)))


def test_side_by_side_blocks_of_unequal_length(write):
    truths = [drained(50, 20), drained(100, 31)]
    blocks = pd.concat([table(truth, NO_PRESSURE) for truth in truths], axis=1)
    tests = read_tests(write("s3 = 50 kPa,,,s3 = 100 kPa,,\n" + blocks.to_csv(index=False)))
    for test, truth in zip(tests, truths, strict=True):
        assert_drained(test, truth)
        assert not test.warnings


def test_side_by_side_with_one_strain_column(write):
    columns = {"ea (%)": 100 * TRUTH["ea"]}
    for truth in SERIES:
        cell = f"{truth['s3'][0]:g} kPa"
        columns |= {f"q (kPa) at {cell}": truth["q"], f"ev (%) at {cell}": 100 * truth["ev"]}
    assert_series(read_tests(write(pd.DataFrame(columns).to_csv(index=False))))


def test_only_the_shear_stage_is_kept(write):
    before = pd.DataFrame({"ea": [0, 0.002, 0.004], "q": 0, "ev": [0, 0.01, 0.02], "s3": [20, 60, 100], "n": 1})
    shear = TRUTH.assign(ea=TRUTH["ea"] + 0.004, ev=TRUTH["ev"] + 0.02, n=2)
    (test,) = read_tests(write(text(pd.concat([before, shear], ignore_index=True), USUAL | {"Stage": "n"})))
    assert_drained(test, TRUTH)
    assert "Skipped 3 rows of other stages" in " ".join(test.inferences)


def test_workbook_with_a_test_a_sheet(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "synthetic.xlsx") as book:
        pd.DataFrame({"note": ["synthetic"]}).to_excel(book, sheet_name="About")
        for truth in SERIES:
            name = f"CD {truth['s3'][0]:g}kPa"
            table(truth, NO_PRESSURE).to_excel(book, sheet_name=name, startrow=3, startcol=2, index=False)
    tests = read_tests(path)
    assert_series(tests)
    assert tests[0].name == "synthetic:CD 50kPa"
    assert "Skipped 1 sheet with no test: 'About'." in tests[0].inferences


def test_cells_formatted_as_percent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(list(USUAL))
    for row in TRUTH[["ea", "q", "ev", "s3"]].to_numpy().tolist():
        book.active.append(row)
    for cell in (*book.active["A"], *book.active["C"]):
        cell.number_format = "0.00%"
    book.save(tmp_path / "synthetic.xlsx")
    assert_drained(read_tests(tmp_path / "synthetic.xlsx")[0], TRUTH)


def test_frames(write):
    two_levels = table(TRUTH).set_axis(pd.MultiIndex.from_arrays([["ea", "q", "ev", "s3"], ["%", "kPa"] * 2]), axis=1)
    with_titles = pd.read_csv(write("Synthetic,,,\n" + PLAIN))
    frames = [table(TRUTH), table(TRUTH).convert_dtypes(), table(TRUTH).set_index("q (kPa)"), two_levels, with_titles]
    tests = read_tests(frames)
    assert [test.name for test in tests] == [f"frame-{number}" for number in range(1, 6)]
    for test in tests:
        assert_drained(test, TRUTH)
    pd.testing.assert_frame_equal(frames[0], table(TRUTH))


def test_columns_by_heading_and_position(write):
    odd = write("A [%],B,C [%],D\n" + BODY)
    with pytest.raises(InputError, match="--column"):
        read_tests(odd)
    named = {"axial_strain": "a", "deviator": "B[kPa]", "volumetric_strain": "C [%]", "sigma3": "D"}
    assert_drained(read_tests(odd, columns=named)[0], TRUTH)
    numbered = {"axial_strain": 1, "deviator": "2[kPa]", "volumetric_strain": 3}
    assert_drained(read_tests(write(BODY), columns=numbered, sigma3=100)[0], TRUTH)
    with pytest.raises(InputError, match="void_ratio=nowhere"):
        read_tests(write(PLAIN), columns={"void_ratio": "nowhere"})


def test_names_and_selection(write):
    paths = [write(PLAIN, name) for name in ("loose/a.csv", "dense/a.csv", "b.csv", "b.txt", "c[1].csv")]

    def names(**options):
        return [test.name for test in read_tests(paths, **options)]

    assert names() == ["loose/a", "dense/a", "b.csv", "b.txt", "c[1]"]
    assert names(tests=["c[1]", "*/A,b.csv"], exclude="dense*") == ["loose/a", "b.csv", "c[1]"]
    with pytest.raises(InputError, match=r"no test is called 'z'.*loose/a"):
        names(tests="z")
    with pytest.raises(InputError, match="given twice"):
        read_tests([paths[0], paths[0]])
