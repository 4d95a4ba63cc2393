"""The quantiles of a far tail, from its density alone.

Many of SciPy's distributions find an upper quantile from 1 - p, which is infinite from 8.3 sds on. Their densities
stay accurate, so the tail is integrated once, and inverted by interpolation.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import log_ndtr, logsumexp, roots_legendre

from uq.distributions.marginals import log_normal_density

LARGEST = 1e150
"""Larger values overflow when squared, so the values of a tail are capped at this."""
_CELLS = 1500
LEAST_LOG_DENSITY = -707.0
"""A smaller density has lost digits, unless it was computed as a logarithm."""


class FarTail:
    """The tail beyond the value `start`, whose normal score is `score`, on the `side` (1 or -1) that ends at `bound`.

    A position in the tail is measured by its depth: the logarithm of the distance from the start, or of the nearness to
    a finite bound. In a power-law tail the depth is linear in the logarithm of the probability, and the table of depths
    is extrapolated in that way.
    """

    def __init__(self, log_density: Callable[[Any], Any], side: int, score: float, start: float, bound: float) -> None:
        self.side, self.score = side, score
        self._log_density, self._start, self._bound = log_density, start, bound
        if math.isfinite(bound):
            self._length = abs(bound - start)
        else:
            self._length = float(np.exp(np.fmin(log_ndtr(-score) - log_density(start), math.log(LARGEST))))

    def _at(self, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values, and the size of their derivatives in the depth."""
        if math.isfinite(self._bound):
            distance = self._length * np.exp(-depth)
            return self._bound - self.side * distance, distance
        distance = np.minimum(np.exp(np.log(self._length) + depth), LARGEST)
        return self._start + self.side * (distance - self._length), distance

    def _log_density_in_depth(self, depth: np.ndarray) -> np.ndarray:
        """The log density per unit depth.

        It is NaN where rounding merges the value with the bound, or a float overflows.
        """
        values, distance = self._at(depth)
        logs = self._log_density(values)
        usable = (distance > 1e-12 * np.abs(values)) & (distance < LARGEST) & (logs > LEAST_LOG_DENSITY)
        return np.where(usable, logs + np.log(distance), np.nan)

    def _deepest(self) -> float:
        """The greatest depth at which the density can still be computed reliably."""
        depths = np.append(np.geomspace(1e-3, 10, 5000), np.arange(11, 700))
        logs = self._log_density_in_depth(depths)
        fallen = np.minimum.accumulate(np.where(logs < logs[0] - 10, logs, np.inf))
        sound = logs < fallen + 1  # a periodic density rises again
        count = int(np.cumprod(sound).sum())
        return float(depths[count - 1]) if count else 0.0

    @cached_property
    def _table(self) -> Any:
        """The depth as a function of minus the logarithm of the probability beyond it."""
        from scipy.interpolate import CubicHermiteSpline

        first = -log_ndtr(-self.score)
        edges, width = np.linspace(0, self._deepest(), _CELLS + 1, retstep=True)
        nodes, weights = roots_legendre(8)
        at_edges = self._log_density_in_depth(edges)
        inside = self._log_density_in_depth(edges[:-1, None] + width * (nodes + 1) / 2)
        cells = logsumexp(inside + np.log(weights * width / 2), axis=1)
        decay = (at_edges[-100] - at_edges[-1]) / (99 * width)
        rest = at_edges[-1] - np.log(decay) if decay > 0 else cells[-1]
        masses = np.logaddexp.accumulate(np.append(cells, rest)[::-1])[::-1]
        rarities, rates = first + masses[0] - masses, np.exp(masses - at_edges)
        if not (np.isfinite(rates).all() and (np.diff(rarities) > 0).all()):  # no tail that a float can show
            return CubicHermiteSpline([first, first + 1], [0, 1], [1, 1])
        return CubicHermiteSpline(rarities, edges, rates)

    def values_and_slopes(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and their derivatives in the normal score, at scores of these absolute sizes."""
        rarity = -log_ndtr(-scores)
        tabled = np.minimum(rarity, self._table.x[-1])
        rate = self._table(tabled, 1)
        values, distance = self._at(self._table(tabled) + rate * (rarity - tabled))
        return values, distance * rate * np.exp(log_normal_density(scores) + rarity)
