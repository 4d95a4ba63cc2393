"""Synthetic BRO and AGS4 files, the limits, and input of any shape."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies.errors import InputError
from studies.lab import limits
from studies.lab.reading import read_tests
from tests.studies.lab.synthetic import assert_drained, drained, text

AGS4 = """\
"GROUP","TRET"
"HEADING","LOCA_ID","SAMP_TOP","TRET_TESN","TRET_CELL","TRET_PWPF","TRET_DEVF","TRET_STRN"
"UNIT","","m","","kPa","kPa","MPa","%"
"TYPE","ID","2DP","X","0DP","0DP","2DP","1DP"
"DATA","Synthetic","1.00","2","500","420","0.20","6.0"
"DATA","Synthetic","1.00","1","450","410","0.10","4.0"

"GROUP","CONS"
"HEADING","LOCA_ID","SAMP_TOP","CONS_INCN","CONS_IVR","CONS_INCF","CONS_INCE"
"UNIT","","m","","","kPa",""
"TYPE","ID","2DP","X","3DP","0DP","2DP"
"DATA","Synthetic","2.00","1","1.000","50","0.96"
"DATA","Synthetic","2.00","2","0.962","100","0.90"
"""
ALWAYS = {
    "drained": ["axial_strain", "deviator"],
    "undrained": ["axial_strain", "deviator"],
    "isotropic": ["mean_stress", "volumetric_strain"],
    "oedometer": ["vertical_stress"],
    "k0": ["vertical_stress", "horizontal_stress"],
    "summary": [],
}


def bro(mean="s3 + q / 3"):
    columns = {"t": "0 * q", "ea": "100 * ea", "q": "q", "p": mean, "ev": "100 * ev"}
    values = text(drained(), columns, header=False).replace("\n", ",NaN ")
    return f"""<?xml version="1.0"?>
<synthetic xmlns="urn:synthetic"><investigatedInterval><beginDepth>3.50</beginDepth>
<ShearStressChangeDuringLoadingDetermination>
<determinationMethod>belastenGeconsolideerdGedraineerd</determinationMethod>
<loadStage><TextEncoding decimalSeparator="." tokenSeparator="," blockSeparator=" "/>
<values>{values}</values></loadStage>
</ShearStressChangeDuringLoadingDetermination></investigatedInterval></synthetic>"""


def workbook(*cells):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in text(drained()).splitlines():
        book.active.append(line.split(","))
    for cell in cells:
        book.active[cell] = 1
    book.save(content)
    return content.getvalue()


def test_bro_is_checked_against_equilibrium(write):
    (test,) = read_tests(write(bro(), "synthetic.xml"), tests="3.*")
    assert_drained(test, drained())
    assert (test.name, test.warnings) == ("synthetic:3.50m", ())
    assert "should stay constant" in read_tests(write(bro("s3 + q"), "synthetic.xml"))[0].warnings[0]


def test_ags4(write):
    failure, oedometer = read_tests(write(AGS4, "synthetic.ags"))
    np.testing.assert_allclose(failure.readings, [[40, 100, 0.04], [80, 200, 0.06]])
    assert "no shear curves" in failure.warnings[0]
    np.testing.assert_allclose(oedometer.readings, [[50, 0.019, 0.962], [100, 0.05, 0.9]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x00\x00\x01\x02" * 9, "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (b"<a><b></a>", "damaged"),
        (b"<a><b/></a>", "no BRO"),
        (b'<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>', "entities"),
        (b'"**PROJ"\n"*PROJ_ID"\n', "AGS 3"),
        (b"1," * 60_000, "characters"),
        (workbook("XFD1048576"), "spans 17,179,869,184 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(write, content, message):
    with pytest.raises(InputError, match=rf"synthetic\.csv: .*{message}"):
        read_tests(write(content))


def test_size_limits(write, monkeypatch):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 3 * limits.MEGABYTE)
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(limits, "XML_ELEMENTS", 3)
    for given_content, message in (
        (content.getvalue(), "unpacks to 3 MB"),
        ("0" * 2 * limits.MEGABYTE, "over the limit of 1 MB"),
        (bro(), "3 elements"),
    ):
        with pytest.raises(InputError, match=message):
            read_tests(write(given_content))


def assert_sound_or_refused(source):
    try:
        tests = read_tests(source)
    except InputError:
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
