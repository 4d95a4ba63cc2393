"""The nearest valid correlation matrix (Higham 2002), by Newton's method on the dual (Qi and Sun 2006).

Higham's alternating projections reach the same matrix, but take tens of thousands of steps once a
correlation near 1 is held.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from uq.distributions.correlation import checked_correlation, labelled_matrix, require_known
from uq.distributions.labelled import as_pairs
from uq.errors import UqError

_MAX_STEPS = 200
_CONVERGED = 1e-12
_EIGENVALUE_ROUNDING = 1e-10


def smallest_eigenvalue(matrix: Any) -> float:
    return float(np.linalg.eigvalsh(matrix).min(initial=1.0))


def is_valid(matrix: Any) -> bool:
    """Whether some joint distribution has these correlations. A singular matrix is valid."""
    return smallest_eigenvalue(matrix) >= -_EIGENVALUE_ROUNDING


class _DualPoint(NamedTuple):
    multipliers: np.ndarray
    values: np.ndarray
    vectors: np.ndarray
    definite: np.ndarray
    objective: float
    gradient: np.ndarray
    """How far each held entry of `definite` is from its target."""


def nearest_correlation(matrix: Any, hold: Iterable[tuple[Any, Any]] = ()) -> np.ndarray:
    """Return the valid correlation matrix that is nearest to `matrix` in the Frobenius norm.

    Use it on correlations that contradict one another, as rounded or separately estimated ones can. This is the problem
    of Higham (2002), solved by the Newton method of Qi and Sun (2006).

    Args:
        matrix: A symmetric matrix with ones on its diagonal, as rows or as a labelled DataFrame.
        hold: Pairs (row, column) whose correlations must not change. For a DataFrame they may be names.

    Returns:
        The nearest positive semi-definite matrix, as an array. For a DataFrame it follows the order of the columns.
    """
    rows_named = [f"row {index}" for index in range(len(matrix))]
    table = labelled_matrix(matrix, rows_named, "correlation")
    names = list(table.columns)
    given = checked_correlation(table, names, names).to_numpy()
    unit = np.eye(len(given))
    held = unit > 0
    for pair in as_pairs(hold, "hold"):
        require_known([each for each in pair if isinstance(each, str)], names, "A held pair")
        i, j = (names.index(each) if isinstance(each, str) else each for each in pair)
        held[i, j] = held[j, i] = True
    rows, columns = np.nonzero(np.triu(held))

    # A held correlation of +-1 confines the answer to a subspace, which finite multipliers cannot reach.
    tied = np.argwhere(np.triu(held & (np.abs(given) == 1), 1))
    basis = unit
    if len(tied):
        from scipy.linalg import null_space

        basis = null_space([unit[i] - given[i, j] * unit[j] for i, j in tied])

    def at(multipliers: np.ndarray) -> _DualPoint:
        shift = np.zeros_like(given)
        shift[rows, columns] = multipliers / 2
        values, vectors = np.linalg.eigh(basis.T @ (given + shift + shift.T) @ basis)
        vectors, positive = basis @ vectors, np.maximum(values, 0)
        definite = (vectors * positive) @ vectors.T
        objective = positive @ positive / 2 - multipliers @ given[rows, columns]
        return _DualPoint(multipliers, values, vectors, definite, objective, (definite - given)[rows, columns])

    point = at(np.zeros(len(rows)))
    for _ in range(_MAX_STEPS):
        error = np.abs(point.gradient).max(initial=0.0)
        if error < _CONVERGED * max(1.0, np.abs(point.values).max(initial=0.0)):
            return np.where(held, given, np.clip((point.definite + point.definite.T) / 2, -1, 1))
        # No valid matrix is further than 2 from `given` in any entry, which bounds the dual if one exists.
        if point.objective < -2 * given.size:
            break
        damping = 1e-3 * min(error, 1e-3) * np.eye(len(rows))
        step = -np.linalg.solve(_hessian(point, rows, columns) + damping, point.gradient)
        for length in 0.5 ** np.arange(60):
            trial = at(point.multipliers + length * step)
            descends = trial.objective <= point.objective + 1e-4 * length * point.gradient @ step
            if descends or np.abs(trial.gradient).max() < error / 2:  # near the end, descent is below rounding
                break
        point = trial
    raise UqError("No valid correlation matrix keeps the correlations of all the held pairs. Hold fewer pairs.")


def _hessian(point: _DualPoint, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    positive, size = np.maximum(point.values, 0), np.abs(point.values)
    total = size[:, None] + size
    slopes = np.divide(positive[:, None] + positive, total, out=np.zeros_like(total), where=total > 0)
    entries = point.vectors[rows][:, :, None] * point.vectors[columns][:, None, :]
    entries = ((entries + entries.transpose(0, 2, 1)) / 2).reshape(len(rows), -1)
    return (entries * slopes.ravel()) @ entries.T
