"""Widening the recommended soil's band, because other tests might have favoured another model."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from studies.analyses.assess.choice import Choice
from studies.analyses.assess.scores import matched, shared_bands
from studies.analyses.assess.trial import Trial
from studies.fitting.errors.departures import Departures
from studies.fitting.errors.readings import deviator_misfit_shape, volume_misfit_shape
from studies.soils.error_model import ErrorModel
from studies.soils.soil import Soil

WIDENED = (
    "The model was chosen on these same tests, so its model error is widened by how far the other likely models "
    "differ from it."
)


def allowances_of(trials: Mapping[str, Trial], choice: Choice) -> dict[str, float]:
    """For each kind of reading, in the unit of its misfit: the rms gap to the other models' fitted curves.

    Each model counts by its chance of being the best, after Buckland, Burnham and Augustin (1997). A gap within the
    misfit adds nothing, because the band holds that already.
    """
    squares: dict[str, list[np.ndarray]] = {}
    for alike in shared_bands({name: trials[name].fit.validation.bands for name in choice.order}).values():
        found, kind = matched(alike), alike[0].readings.kind
        gaps = np.nan_to_num([each.predicted - found[0].predicted for each in found])
        shape = np.ones(1)
        if kind == "deviator":
            shape = deviator_misfit_shape(found[0].measured)
        elif kind == "volumetric_strain":
            shape = volume_misfit_shape(found[0].at)
        squares.setdefault(kind, []).append(np.mean(gaps**2, axis=1) / np.mean(shape**2))
    chances = [choice.chances[name] for name in choice.order]
    misfit = Departures.of_fitted(trials[choice.recommended].fit.soil).misfit
    return {
        kind: math.sqrt(np.dot(chances, np.maximum(np.mean(each, axis=0) - misfit(kind) ** 2, 0)))
        for kind, each in squares.items()
    }


def widened(soil: Soil, allowances: Mapping[str, float]) -> ErrorModel:
    """The soil's errors, with each allowance added to what the model misses in a test that it has not seen."""
    departures = Departures.of_fitted(soil)
    sizes = dict(departures.errors.sizes)
    for kind, allowance in allowances.items():
        if size := sizes.get(f"{kind}_misfit"):
            sizes[f"{kind}_misfit"] = size._replace(sd=size.sd * math.hypot(1, allowance / departures.misfit(kind)))
    return replace(departures.errors, sizes=sizes)
