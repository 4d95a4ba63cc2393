"""Synthetic laboratory tests from known parameters."""

from functools import cache

import numpy as np

import models
import studies
from examples import make_synthetic

TRUTH = {
    "lade-single": make_synthetic.TRUTH,
    "lade-double": {"Kur": 600, "n": 0.7, "nu": 0.25, "eta1": 35, "m": 0.12, "C": 6e-4, "p": 0.9}
    | {"R": -0.6, "S": 0.48, "t": -1.5, "alpha": 2.6, "beta": -0.1, "gamma": 0.2, "delta": 1.15},
    "duncan-chang": {"K": 400, "n": 0.55, "Rf": 0.8, "c": 15, "phi0": 33, "dphi": 0, "Kb": 250, "m": 0.3},
}


def drained(name, sigma3, changes=None, label=None, readings=400, loops=True):
    strains = 0.25 * np.linspace(0, 1, readings) ** 1.5
    table = make_synthetic.drained(models.get_model(name), TRUTH[name] | (changes or {}), sigma3, strains)
    if not loops:
        table = table[table["axial_strain"] == table["axial_strain"].cummax()]
        table = table.drop_duplicates("axial_strain")
    return studies.LabTest(label or f"CD{sigma3}", "drained", table, float(sigma3))


@cache
def full_set(name):
    """Three drained tests with loops, and an isotropic test if the model takes one."""
    tests = [drained(name, sigma3) for sigma3 in (100, 200, 400)]
    if name != "duncan-chang":
        tests.append(studies.LabTest("iso", "isotropic", make_synthetic.isotropic(models.get_model(name), TRUTH[name])))
    return tests
