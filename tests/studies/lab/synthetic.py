"""Synthetic tests, from formulas and not from any laboratory, and the means to write them in many ways."""

import numpy as np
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
