"""The test that a study takes when it is given none."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import models
from studies.common.errors import InputError, at_place
from studies.published import baekma
from studies.soils.soil import Soil

USUAL_PRESSURES = (100, 200, 400)


def default_test(soils: Sequence[Soil]) -> models.DrainedTriaxial:
    with at_place("No test is given"):
        return baekma.baekma_test() if baekma.are_its_soils(soils) else points_below_failure(soils)


def points_below_failure(
    soils: Sequence[Soil], sigma3: Sequence[float] = USUAL_PRESSURES, void_ratio: Any = None
) -> models.DrainedTriaxial:
    """Six deviators at each cell pressure, from 40% to 90% of the weakest soil's mean strength."""
    probe = models.DrainedTriaxial(sigma3, deviator=0, void_ratio=void_ratio)
    weakest = np.fmin.reduce([probe.strength(soil.model, soil.parameters.means) for soil in soils])
    if np.isnan(weakest).any():
        raise InputError(
            f"No soil is admissible at one of the cell pressures{' and void ratios' * (void_ratio is not None)}, so "
            "loads cannot be chosen from the strength. Give other values, or give the loads with --deviator or "
            "--strain."
        )
    return models.DrainedTriaxial(sigma3, deviator=np.outer(weakest, np.linspace(0.4, 0.9, 6)), void_ratio=void_ratio)
