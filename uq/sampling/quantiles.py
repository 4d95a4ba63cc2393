"""Quantiles: exact from draws held in memory, or from counts that merge across chunks."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

QuantileFunction = Callable[[int, np.ndarray], np.ndarray]
"""(row, probabilities) -> quantiles, for a row that has valid draws."""

_EDGE_LEVELS = ndtr(np.linspace(-4, 4, 256))


def exact_quantiles(values: np.ndarray) -> QuantileFunction:
    return lambda row, levels: np.quantile(values[row][~np.isnan(values[row])], levels)


class QuantileCounts:
    """Counts of draws below edges that are set at the quantiles of the first draws.

    The counts are exact, so a quantile is always placed in its true bin, which holds about 1% of the draws
    at most. Within the bin it is interpolated as on normal probability paper.
    """

    def __init__(self, pilot: np.ndarray) -> None:
        self._edges = [_edges(row[~np.isnan(row)]) for row in pilot]
        self._below = [np.zeros(len(edges) + 1, dtype=np.int64) for edges in self._edges]
        self._least, self._most = np.full(len(pilot), np.nan), np.full(len(pilot), np.nan)
        self.add(self.count(pilot))

    def count(self, values: np.ndarray) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
        """What `add` takes. It changes nothing, so any thread may call it."""
        ordered = np.sort(values, axis=1)  # NaN sorts last, beyond the edge at infinity
        below = [
            row.searchsorted(np.append(edges, np.inf), "right") for row, edges in zip(ordered, self._edges, strict=True)
        ]
        return (
            below,
            ordered[:, 0].copy(),
            ordered[np.arange(len(ordered)), [counts[-1] - 1 for counts in below]],
        )

    def add(self, counted: tuple[list[np.ndarray], np.ndarray, np.ndarray]) -> None:
        below, least, most = counted
        for total, counts in zip(self._below, below, strict=True):
            total += counts
        self._least, self._most = np.fmin(self._least, least), np.fmax(self._most, most)

    def __call__(self, row: int, levels: np.ndarray) -> np.ndarray:
        least, most, below = self._least[row], self._most[row], self._below[row]
        values = np.clip([least, *self._edges[row], most], least, most)
        values[:-1] = np.where(np.nextafter(values[:-1], np.inf) == values[1:], values[1:], values[:-1])  # steps
        shares = np.clip([0, *below], 0.5, below[-1] - 0.5) / below[-1]
        return np.interp(ndtri(levels), ndtri(shares), values)


def _edges(valid: np.ndarray) -> np.ndarray:
    if not valid.size:
        return valid
    values, repeats = np.unique(valid, return_counts=True)
    edges = np.unique(np.quantile(valid, _EDGE_LEVELS, method="nearest"))
    # A value that many draws share needs an edge just below it too, or its step would be smeared.
    return np.union1d(edges, np.nextafter(np.intersect1d(edges, values[repeats > 1]), -np.inf))


def quantiles_with_errors(
    quantile: QuantileFunction, levels: np.ndarray, valid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(level, row) quantiles and their standard errors, from the binomial scatter of a quantile's rank."""
    values, errors = np.full((2, len(levels), len(valid)), np.nan)
    for row in np.flatnonzero(valid).tolist():
        spread = np.sqrt(levels * (1 - levels) / valid[row])
        low, values[:, row], high = quantile(row, np.clip([levels - spread, levels, levels + spread], 0, 1))
        errors[:, row] = (high - low) / 2 if valid[row] > 1 else np.nan
    return values, errors
