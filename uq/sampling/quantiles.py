"""Quantiles: exact from draws held in memory, or from counts that merge across chunks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

QuantileFunction = Callable[[np.ndarray], np.ndarray]
"""(level, row) probabilities -> quantiles: NaN for a row that has no valid draw."""

_EDGE_LEVELS = ndtr(np.linspace(-4, 4, 256))
_ENOUGH_FOR_EDGES = 2**14
_CELLS_OF_A_ROW, _MOST_CELLS = 2**13, 2**23
_UNSURE = 0


def exact_quantiles(values: np.ndarray) -> QuantileFunction:
    """Interpolated between neighbouring draws, as by `np.quantile`."""
    ordered, rows = np.sort(values, axis=1), np.arange(len(values))  # NaN sorts last
    last = np.maximum(np.count_nonzero(~np.isnan(values), axis=1) - 1, 0)

    def quantiles(levels: np.ndarray) -> np.ndarray:
        rank, fraction = np.divmod(levels * last, 1)
        low, high = (ordered[rows, np.minimum(rank.astype(int) + step, last)] for step in (0, 1))
        return low + fraction * (high - low)

    return quantiles


class Counted(NamedTuple):
    below: np.ndarray
    """(row, edge): the draws at or below each edge."""
    least: np.ndarray
    most: np.ndarray


class Bins:
    """Edges at the quantiles of the first draws. Each row of `edges` ends with one infinity or more.

    A value's bin is looked up by its cell in an even grid, which is three times as fast as sorting on some processors.
    Only a value that shares its cell with an edge is searched for, so the counts are exact.
    """

    def __init__(self, pilot: np.ndarray) -> None:
        found = [_edges(row[~np.isnan(row)][:_ENOUGH_FOR_EDGES]) for row in pilot]
        self.edges = np.full((len(found), max(map(len, found)) + 1), np.inf)
        for row, edges in zip(self.edges, found, strict=True):
            row[: len(edges)] = edges

        # The grid leaves out the far tails, which would crowd the rest into a few cells.
        self._cells = max(min(_CELLS_OF_A_ROW, _MOST_CELLS // len(found)), 4)
        spans = [edges[[len(edges) // 10, -1 - len(edges) // 10]] if len(edges) else (0, 0) for edges in found]
        self._low, high = np.array(spans, dtype=float).T[..., None]
        with np.errstate(all="ignore"):
            scale = self._cells / (high - self._low)
        self._scale = np.where((scale > 0) & (scale < np.inf), scale, 1.0)
        # A row's slots are one for the values still to be searched for, its bins, and one for NaN.
        edges_in = np.bincount(self._cell_of(self.edges).ravel(), minlength=len(found) * self._cells)
        edges_in = edges_in.reshape(len(found), -1)
        self._slots = np.where(edges_in, _UNSURE, 1 + np.cumsum(edges_in, axis=1)).astype(np.int16)
        self._slots[:, 0] = self.edges.shape[1] + 1

    def _cell_of(self, values: np.ndarray) -> np.ndarray:
        """Each value's cell, numbered on through the rows.

        It rises with the value, and a row's first cell is for NaN.
        """
        with np.errstate(over="ignore"):
            cells = values - self._low
            cells *= self._scale
        np.fmax(cells.clip(1, self._cells - 1, out=cells), 0, out=cells)
        index = cells.astype(np.int32)
        index += self._cells * np.arange(len(values), dtype=np.int32)[:, None]
        return index

    def count(self, values: np.ndarray) -> Counted:
        (rows, draws), width = values.shape, self.edges.shape[1] + 2
        slots = self._slots.take(self._cell_of(values))
        unsure = np.flatnonzero(slots == _UNSURE)
        by_row = np.split(values.take(unsure), unsure.searchsorted(draws * np.arange(1, rows)))
        slots.put(unsure, 1 + np.concatenate(list(map(np.ndarray.searchsorted, self.edges, by_row))))
        counts = np.bincount((slots + width * np.arange(rows)[:, None]).ravel(), minlength=rows * width)
        compact = np.min_scalar_type(-draws - 1)  # they may have a network to cross
        below = counts.reshape(rows, width)[:, 1:-1].cumsum(axis=1, dtype=compact)
        return Counted(below, np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1))


class QuantileCounts:
    """The counts are exact, so a quantile is always placed in its true bin.

    Within the bin it is interpolated as on normal probability paper.
    """

    def __init__(self, bins: Bins) -> None:
        self._edges, self._below = bins.edges, np.zeros(bins.edges.shape, dtype=np.int64)
        self._least, self._most = np.full((2, len(bins.edges)), np.nan)

    def add(self, counted: Counted) -> None:
        self._below += counted.below
        self._least, self._most = np.fmin(self._least, counted.least), np.fmax(self._most, counted.most)

    def __call__(self, levels: np.ndarray) -> np.ndarray:
        return np.array([self._of_row(row, each) for row, each in enumerate(levels.T)]).T

    def _of_row(self, row: int, levels: np.ndarray) -> np.ndarray:
        least, most, below = self._least[row], self._most[row], self._below[row]
        if not below[-1]:
            return np.full_like(levels, np.nan)
        values = np.clip([least, *self._edges[row]], least, most)
        values[:-1] = np.where(np.nextafter(values[:-1], np.inf) == values[1:], values[1:], values[:-1])  # steps
        shares = np.clip([0, *below], 0.5, below[-1] - 0.5) / below[-1]
        return np.interp(ndtri(levels), ndtri(shares), values)


def _edges(valid: np.ndarray) -> np.ndarray:
    if not valid.size:
        return valid
    ordered = np.sort(valid)
    edges = np.unique(ordered[np.rint(_EDGE_LEVELS * (len(ordered) - 1)).astype(int)])
    repeats = ordered.searchsorted(edges, "right") - ordered.searchsorted(edges)
    # A value that many draws share needs an edge just below it too, or its step would be smeared.
    return np.union1d(edges, np.nextafter(edges[repeats > 1], -np.inf))


def quantiles_with_errors(
    quantile: QuantileFunction, levels: np.ndarray, valid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(level, row) quantiles and their standard errors, from the binomial scatter of a quantile's rank."""
    column = levels[:, None]
    spread = np.sqrt(column * (1 - column) / np.maximum(valid, 1))
    low, values, high = (quantile(np.clip(column + side * spread, 0, 1)) for side in (-1, 0, 1))
    return values, np.where(valid > 1, (high - low) / 2, np.nan)
