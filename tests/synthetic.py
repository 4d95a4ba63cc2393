"""Synthetic laboratory tests from known parameters."""

from functools import cache

import numpy as np
import pandas as pd

import models
import studies
from examples import make_synthetic
from models.paths.driven import quantities
from models.paths.stage import legs_of
from models.solvers.driver.legs import drive

TRUTH = {
    "lade-single": make_synthetic.TRUTH,
    "lade-double": {"Kur": 600, "n": 0.7, "nu": 0.25, "eta1": 35, "m": 0.12, "C": 6e-4, "p": 0.9}
    | {"R": -0.6, "S": 0.48, "t": -1.5, "alpha": 2.6, "beta": -0.1, "gamma": 0.2, "delta": 1.15},
    "duncan-chang": {"K": 400, "n": 0.55, "Rf": 0.8, "c": 15, "phi0": 33, "dphi": 0, "Kb": 250, "m": 0.3},
}
CLAYS = {
    "lade-clay": {"Kur": 200, "n": 0.9, "nu": 0.3, "eta1": 20, "m": 0.08, "p": 0.03}
    | {"S": 0.45, "t": -1.2, "alpha": 2.4, "gamma": 0.25},
    "cam-clay": {"M": 1.2, "kappa": 0.02, "lambda": 0.1, "nu": 0.3, "e0": 1.4},
}


def driven(model, values, kind, start, quantity, targets):
    """A test on the driver from the stresses `start`. Histories are padded, so that all share one compilation."""
    padded = np.append(targets, [targets[-1]] * (200 - len(targets)))
    legs = legs_of([models.Stage("oedometer" if kind == "k0" else kind, to={quantity: each}) for each in padded])
    soil = models.get_model(model).from_values(values)
    states, stops = drive(soil, np.array(start, dtype=float), legs.axisymmetric())
    table = pd.DataFrame({name: np.asarray(column) for name, column in quantities(soil, states).items()})
    table = table[np.asarray(stops) == 0][: len(targets)]
    table = table.assign(pore_pressure=start[2] - table["lateral_stress"], horizontal_stress=table["lateral_stress"])
    columns = {
        "drained": ["axial_strain", "deviator", "volumetric_strain"],
        "undrained": ["axial_strain", "deviator", "pore_pressure"],
        "isotropic": ["mean_stress", "volumetric_strain"],
        "oedometer": ["vertical_stress", "axial_strain"],
        "k0": ["vertical_stress", "horizontal_stress"],
    }
    sigma3 = float(start[2]) if kind.endswith("drained") else np.nan
    return studies.LabTest(
        f"{kind} {start[0]:g}/{start[2]:g} to {targets[-1]:g}",
        kind,
        table[columns[kind]],
        sigma3,
        void_ratio=values.get("void_ratio", np.nan),
    )


def sheared(model, values, kind, start, end=0.2, loop=1e-3):
    """With one small unload-reload loop."""
    strains = end * np.linspace(0, 1, 190) ** 2
    strains = np.insert(strains, 51, strains[50] - np.sign(end) * loop * np.array([0.5, 1, 0.5, 0]))
    return driven(model, values, kind, start, "axial_strain", strains)


def compressed(model, values, unload=True):
    pressures = np.append(np.geomspace(25, 800, 21), [600, 450, 340, 250] if unload else [])
    return driven(model, values, "isotropic", [25] * 3, "mean_stress", pressures)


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
