"""Types A and B of a fitted soil, beside the formulas on the same synthetic specimens' strengths.

Run as a module, it prints the figures of docs/evidence/characteristic.md.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import studies
from studies.common.errors import warnings_held
from tests.studies.analyses.characteristic import soils

SIGMA3, MEAN, COV = 200, 540, 0.08
STRAINS = 0.15 * np.linspace(0, 1, 60) ** 1.5


def specimen(number, sigma3, strength, misfit, random):
    """A hyperbola that waves by `misfit` of its peak until it gets there. It would have this `strength` at SIGMA3."""
    peak = strength * sigma3 / SIGMA3
    modulus = soils.initial_modulus(soils.HYPERBOLA, sigma3) * random.lognormal(0, 0.15)
    share = np.minimum(STRAINS / (peak / modulus + 0.7 * STRAINS), 1)
    wave = np.sin(np.pi * share) * np.sin(3 * np.pi * share + random.uniform(0, 2 * np.pi))
    readings = pd.DataFrame({"axial_strain": STRAINS, "deviator": peak * (share + 2 * misfit * wave)})
    return studies.LabTest(f"CD{number}", "drained", readings, sigma3)


def site(count, misfit, seed):
    random = np.random.default_rng([count, seed])
    strengths, cells = random.normal(MEAN, COV * MEAN, count), np.resize([100.0, 200.0, 400.0], count)
    tests = [specimen(number, cells[number], strengths[number], misfit, random) for number in range(count)]
    soil = studies.fit("duncan-chang-axial", tests, fix={"c": 0, "dphi": 0}).soil
    of_soil = studies.characteristic_soil(soil, SIGMA3, "strength", samples=20_000).to_frame()
    return [of_soil["value"][:2], studies.characteristic_values(strengths).to_frame()["value"]]


def compared(count, misfit, sites):
    """For types A and B, the median of the soil's value over the table's. Then, for the soil and for the table, the
    share of sites whose type A is above the true mean, and the true share of specimens below type B."""
    values = np.array([site(count, misfit, seed) for seed in range(sites)])  # (site, soil or table, type)
    weaker = ndtr((values[..., 1] - MEAN) / (COV * MEAN))
    return np.median(values[:, 0] / values[:, 1], axis=0), np.mean(values[..., 0] > MEAN, axis=0), weaker.mean(axis=0)


@pytest.mark.slow
def test_a_soil_fitted_to_six_specimens_is_near_the_formulas():
    (type_a, type_b), _, weaker = compared(6, 0.03, 25)
    assert type_a == pytest.approx(1, abs=0.025)
    assert type_b == pytest.approx(1, abs=0.06)
    assert weaker == pytest.approx([0.05, 0.05], abs=0.035)


if __name__ == "__main__":
    with warnings_held():
        for case in ((3, 0.03), (6, 0.03), (12, 0.03), (3, 0.002), (6, 0.002)):
            print(*case, *(each.round(3) for each in compared(*case, 200)), flush=True)
