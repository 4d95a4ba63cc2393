"""Seeded properties of the laboratory readers: any input gives a sound result or a clear refusal."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from studies.common.errors import InputError
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import AGS4, assert_drained, bro, drained, table, text, workbook

ALWAYS = {
    "drained": ["axial_strain", "deviator"],
    "undrained": ["axial_strain", "deviator"],
    "isotropic": ["mean_stress", "volumetric_strain"],
    "oedometer": ["vertical_stress"],
    "k0": ["vertical_stress", "horizontal_stress"],
    "summary": [],
}


def assert_sound_or_refused(source, **options):
    try:
        tests = read_tests(source, **options)
    except InputError as error:
        tests = str(error)
    if isinstance(tests, str):
        assert len(tests.split()) > 4
        return
    assert len({test.name for test in tests}) == len(tests) > 0
    for test in tests:
        assert len(test.readings)
        assert np.isfinite(test.readings[ALWAYS[test.kind]].to_numpy()).all()
        assert (test.sigma3 > 0) == (test.kind in ("drained", "undrained"))


SAMPLES = [each.encode() for each in (text(drained(rows=8)), text(drained(rows=8), sep=" "), AGS4, bro())] + [
    workbook()
]
SCRAPS = st.binary(max_size=4) | st.sampled_from([b"\n", b'"', b",", b";", b" ", b"-", b"e999", b"nan", b"%", b"\t"])
HEADINGS = (
    "ea (%)|ea|ev|er (%)|q (kPa)|q|p (kPa)|p'|s1 (kPa)|s3 (kPa)|s3' (MPa)|u (kPa)|du|e|q/p|s1/s3|t (kPa)|s (kPa)|"
    "phi|Test|Stage|Load (kN)|dH (mm)|dV|Pressure (kPa)|Back pressure (kPa)|"
)
CELLS = st.sampled_from([0, 0, 1, -1, 0.1, 5, 100, 100, 300, -300, 1e300, np.nan, np.inf, "x", "1,5", None])


@settings(max_examples=250)
@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), SCRAPS), max_size=4))
def test_any_damaged_file_is_read_or_refused(tmp_path_factory, sample, edits):
    for share, length, scrap in edits:
        place = int(share * len(sample))
        sample = sample[:place] + scrap + sample[place + length :]
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(sample)
    assert_sound_or_refused(path)


@settings(max_examples=250)
@given(st.lists(st.tuples(st.sampled_from(HEADINGS.split("|")), st.lists(CELLS, min_size=6, max_size=6)), max_size=7))
def test_any_frame_is_read_or_refused(columns):
    rows = zip(*(cells for _, cells in columns), strict=True)
    assert_sound_or_refused(pd.DataFrame(list(rows), columns=[heading for heading, _ in columns]))


OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "kind": st.sampled_from(list(ALWAYS)),
        "sigma3": st.sampled_from([[100], [50, 100], {"*": 1e-9}]),
        "positive": st.sampled_from(["compression", "tension"]),
        "strain_unit": st.sampled_from(["percent", "fraction"]),
        "decimal": st.sampled_from(["point", "comma"]),
        "encoding": st.sampled_from(["utf-16", "cp949", "latin-1"]),
        "columns": st.dictionaries(
            st.sampled_from(["deviator", "void_ratio", "load"]), st.sampled_from("1239"), max_size=2
        ),
    },
)


@settings(max_examples=150)
@given(st.sampled_from(SAMPLES), OPTIONS)
def test_any_options_on_any_format(tmp_path_factory, sample, options):
    (path := tmp_path_factory.getbasetemp() / "sound").write_bytes(sample)
    assert_sound_or_refused(path, **options)


@settings(max_examples=100)
@given(
    sigma3=st.floats(10, 3000),
    rows=st.integers(8, 60),
    stress=st.sampled_from([("kPa", 1), ("MPa", 1000), ("psi", 6.894757), ("kgf/cm2", 98.0665), ("Pa", 0.001)]),
    strain=st.sampled_from([("%", 0.01), ("-", 1)]),
    order=st.permutations(range(4)),
    marks=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("|", ".")]),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp949"]),
    title=st.sampled_from(["", "Synthetic test\n\n"]),
)
def test_one_test_reads_the_same_however_it_is_written(
    tmp_path_factory, sigma3, rows, stress, strain, order, marks, ending, encoding, title
):
    truth = drained(sigma3, rows)
    columns = {
        f"Axial strain ({strain[0]})": f"ea / {strain[1]}",
        f"Volumetric strain ({strain[0]})": f"ev / {strain[1]}",
    }
    columns |= {f"Deviator ({stress[0]})": f"q / {stress[1]}", f"Cell pressure ({stress[0]})": f"s3 / {stress[1]}"}
    written = (
        table(truth, columns).iloc[:, order].to_csv(index=False, sep=marks[0], decimal=marks[1], lineterminator="\n")
    )
    (path := tmp_path_factory.getbasetemp() / "written").write_bytes(
        (title + written).replace("\n", ending).encode(encoding)
    )
    (test,) = read_tests(path)
    assert_drained(test, truth)
