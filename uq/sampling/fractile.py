"""One fractile of sampled values, where a draw that has failed counts as worse than any that has a value."""

from typing import NamedTuple

import numpy as np

from uq.sampling.quantiles import exact_quantiles, quantiles_with_errors
from uq.status import Status


class Fractile(NamedTuple):
    level: float
    """The share of the draws that lie below it."""
    value: float
    """Infinite if it falls among the draws that have failed, and NaN if no draw can be ranked."""
    error: float
    """The standard error of sampling."""
    median: float
    counts: dict[Status, int]

    @property
    def draws(self) -> int:
        return sum(self.counts.values())

    @property
    def ranked(self) -> int:
        """The number of draws that could be ranked, on which the fractile is conditional."""
        return self.counts[Status.OK] + self.counts[Status.BEYOND_FAILURE]


def ranked_quantiles(
    values: np.ndarray, status: np.ndarray, levels: np.ndarray, failure_is_high: bool
) -> list[np.ndarray]:
    """The quantiles and their standard errors. Only draws that are OK or BEYOND_FAILURE can be ranked."""
    # Interpolating towards an infinity gives NaN, so a vast number stands in for one.
    vast = (1 if failure_is_high else -1) * 1e300
    ranked = np.where(status == Status.BEYOND_FAILURE, vast, np.where(status == Status.OK, values, np.nan))
    found = quantiles_with_errors(exact_quantiles(ranked[None]), levels, np.array([np.sum(~np.isnan(ranked))]))
    return [np.where(np.abs(each) > 1e200, np.copysign(np.inf, each), each)[:, 0] for each in found]


def fractile_of(values: np.ndarray, status: np.ndarray, level: float, failure_is_high: bool) -> Fractile:
    (value, median), (error, _) = ranked_quantiles(values, status, np.array([level, 0.5]), failure_is_high)
    counts = {code: int(np.sum(status == code)) for code in Status}
    return Fractile(level, float(value), float(error), float(median), counts)
