"""Synthetic tests, from formulas and not from any laboratory, and the means to write them in many ways."""

import io

import numpy as np
import openpyxl
import pandas as pd

USUAL = {"Axial strain (%)": "100 * ea", "q (kPa)": "q", "Volumetric strain (%)": "100 * ev", "sigma3 (kPa)": "s3"}


def drained(sigma3=100.0, rows=31, dilates=True):
    ea = np.linspace(0, 0.15, rows)
    q = 3.2 * sigma3 * ea / (0.008 + ea)
    ev = 0.01 * (1 - np.exp(-ea / 0.012)) - (0.25 * ea if dilates else 0)
    return pd.DataFrame({"ea": ea, "q": q, "ev": ev, "s3": float(sigma3), "e": 0.7 - 1.7 * ev})


def undrained(sigma3=100.0):
    ea = np.linspace(0, 0.15, 31)
    u = 0.6 * sigma3 * ea / (0.01 + ea)
    return pd.DataFrame({"ea": ea, "q": 0.9 * sigma3 * ea / (0.005 + ea), "u": u, "s3": sigma3 - u})


def compressed():
    stress = np.array([10, 25, 50, 100, 200, 400, 800, 400, 100, 400, 800, 1600.0])
    strain = 0.03 * np.log(np.maximum.accumulate(stress) / 10) + 0.004 * np.log(stress / 10)
    return pd.DataFrame({"s": stress, "strain": strain, "e": 0.9 - 1.9 * strain})


def table(truth, columns=USUAL):
    """`columns` maps each heading to a formula in the columns of `truth`."""
    return pd.DataFrame({heading: truth.eval(formula) for heading, formula in columns.items()}, truth.index)


def text(truth, columns=USUAL, **style):
    return table(truth, columns).to_csv(index=False, lineterminator="\n", float_format="%.8g", **style)


def assert_drained(test, truth):
    assert test.kind == "drained"
    np.testing.assert_allclose(test.sigma3, truth["s3"].iloc[0], rtol=1e-5)
    expected = truth[["ea", "q", "ev"]].to_numpy()
    found = test.readings[["axial_strain", "deviator", "volumetric_strain"]].to_numpy()
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-6 * np.abs(expected).max(axis=0).min() + 1e-7)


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
