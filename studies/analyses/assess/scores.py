"""How well each model predicts the same readings, as one figure for each test."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.core.quantities import is_strain
from studies.fitting.bands import Band
from studies.fitting.first_order import NINETY
from studies.fitting.targets import READINGS, readings_in
from uq.inference.scores import normal_crps

VOLUME_WEIGHT = 10
"""To miss the volumetric strain in shear by one point is as bad as to miss the deviator by this percent of the peak."""
# A degree of friction is about 4% of the strength.
_WEIGHTS = {"volumetric_strain": VOLUME_WEIGHT, "peak_angle": 0.04}
# No reading counts as worse than missing it by the whole scale, so that one wild curve cannot decide.
_WORST = 1.0


class Matched(NamedTuple):
    """A band at the readings that all the models share, as shares of its scale."""

    at: np.ndarray
    measured: np.ndarray
    predicted: np.ndarray
    sd: np.ndarray


def shared_bands(bands: Mapping[str, Sequence[Band]]) -> dict[tuple[str, str], list[Band]]:
    """For each test and output that every model predicts, the band of each."""
    tables = [{(band.test, band.output): band for band in own} for own in bands.values()]
    return {key: [table[key] for table in tables] for key in tables[0] if all(key in table for table in tables)}


def scores_of(bands: Mapping[str, Sequence[Band]]) -> pd.DataFrame:
    """A row for each test and a column for each model: the sum over the outputs of the mean CRPS."""
    scores: dict[str, np.ndarray] = {}
    for (test, _), alike in shared_bands(bands).items():
        weight = _WEIGHTS.get(alike[0].readings.kind, 1)
        for_each = [weight * normal_crps(each.predicted - each.measured, each.sd) for each in matched(alike)]
        scores[test] = scores.get(test, 0.0) + np.fmin(for_each, _WORST).mean(axis=1)
    return pd.DataFrame(list(scores.values()), index=list(scores), columns=list(bands))


def matched(alike: Sequence[Band]) -> list[Matched]:
    """The bands at the readings that a fit uses, up to the peak, so that denser logging changes no score."""
    first = alike[0].experiment
    if not all(np.array_equal(band.at, first.at) for band in alike):
        return _in_first_loading(alike)
    rows = np.arange(len(first.at)) if first.is_cheap else first.rows(readings_in(first), first.peak)
    return [Matched(first.at[rows], *np.array(_columns(band))[:, rows] / band.readings.scale) for band in alike]


def _columns(band: Band) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return band.measured, band.predicted, (band.high - band.low) / (2 * NINETY)


def _in_first_loading(alike: Sequence[Band]) -> list[Matched]:
    """One model may take up an oedometer test earlier than another, or leave out its unloading."""
    rising = [band.at >= np.maximum.accumulate(band.at) for band in alike]
    stresses = np.geomspace(max(band.at[0] for band in alike), min(band.at.max() for band in alike), READINGS + 1)
    found = []
    for band, rows in zip(alike, rising, strict=True):
        measured, predicted, sd = (np.interp(stresses, band.at[rows], column[rows]) for column in _columns(band))
        if is_strain(band.output):
            measured, predicted = measured - measured[0], predicted - predicted[0]
        found.append(Matched(stresses[1:], measured[1:], predicted[1:], sd[1:]))
    # All take the readings of the first, which the others have too but for their datum.
    scale = np.abs(found[0].measured).max() or 1.0
    return [Matched(each.at, found[0].measured / scale, each.predicted / scale, each.sd / scale) for each in found]
