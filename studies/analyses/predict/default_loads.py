"""The test that a study takes when it is given none."""

from collections.abc import Sequence

import numpy as np

import models
from studies.common.errors import InputError
from studies.published import baekma
from studies.soils.soil import Soil

USUAL_PRESSURES = (100, 200, 400)


def default_test(soils: Sequence[Soil]) -> models.DrainedTriaxial:
    return baekma.baekma_test() if baekma.are_its_soils(soils) else points_below_failure(soils)


def points_below_failure(soils: Sequence[Soil], sigma3: Sequence[float] = USUAL_PRESSURES) -> models.DrainedTriaxial:
    """Six deviators at each cell pressure, from 40% to 90% of the weakest soil's mean strength."""
    probe = models.DrainedTriaxial(sigma3, deviator=0)
    weakest = np.fmin.reduce([probe.strength(soil.model, soil.parameters.means) for soil in soils])
    if np.isnan(weakest).any():
        raise InputError("No soil is admissible at one of the cell pressures. Give others, and deviators or strains.")
    return models.DrainedTriaxial(sigma3, deviator=np.outer(weakest, np.linspace(0.4, 0.9, 6)))
