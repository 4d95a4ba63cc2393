"""The nearest valid correlation matrix, and the account of what it changed."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from uq.distributions.correlation import checked_correlation
from uq.errors import UqError

_MAX_ITERATIONS = 20_000
_CONVERGED = 1e-13
_EIGENVALUE_ROUNDING = 1e-10


def smallest_eigenvalue(matrix: Any) -> float:
    return float(np.linalg.eigvalsh(matrix).min(initial=1.0))


def is_valid(matrix: Any) -> bool:
    """Whether some joint distribution has these correlations. A singular matrix is valid."""
    return smallest_eigenvalue(matrix) >= -_EIGENVALUE_ROUNDING


def nearest_correlation(matrix: Any, hold: Iterable[tuple[int, int]] = ()) -> np.ndarray:
    """The correlation matrix nearest to `matrix` in the Frobenius norm, with the entries in `hold` kept.

    Alternating projections with Dykstra's correction (Higham 2002, IMA J. Numer. Anal. 22).
    """
    names = [f"row {index}" for index in range(len(matrix))]
    given = checked_correlation(np.asarray(matrix), names, names).to_numpy()
    unit = np.eye(len(given))
    held = unit > 0
    for i, j in hold:
        held[i, j] = held[j, i] = True

    # A held correlation of +-1 confines the answer to a subspace, which the projections would only creep towards.
    tied = np.argwhere(np.triu(held & (np.abs(given) == 1), 1))
    basis = null_space([unit[i] - given[i, j] * unit[j] for i, j in tied]) if len(tied) else unit

    current, correction = given, np.zeros_like(given)
    for _ in range(_MAX_ITERATIONS):
        shifted = current - correction
        values, vectors = np.linalg.eigh(basis.T @ shifted @ basis)
        vectors = basis @ vectors
        definite = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = definite - shifted
        current = np.where(held, given, definite)
        if np.abs(current - definite).max() < _CONVERGED:
            return np.clip((current + current.T) / 2, -1, 1)
    raise UqError("No valid correlation matrix keeps all the held pairs at their values. Hold fewer pairs.")


@dataclass(frozen=True, eq=False)
class Repair:
    """One repair of a correlation matrix. `before` and `after` are Pearson correlations of the parameters."""

    before: pd.DataFrame
    after: pd.DataFrame
    smallest_eigenvalue: float
    in_normal_space: bool
    """The matrix itself was valid, but not the one that the Nataf correction made of it."""
    held: tuple[tuple[str, str], ...]

    @property
    def distance(self) -> float:
        """The Frobenius norm of the change."""
        return float(np.linalg.norm(self.after - self.before))

    def moved_most(self, count: int = 3) -> list[tuple[str, str, float, float]]:
        """(name, name, before, after) for the pairs that changed most."""
        pairs = [(a, b, self.before.at[a, b], self.after.at[a, b]) for a, b in combinations(self.before, 2)]
        return sorted(pairs, key=lambda pair: -abs(pair[3] - pair[2]))[:count]

    @property
    def fault(self) -> str:
        eigenvalue = f"smallest eigenvalue {self.smallest_eigenvalue:.2g}"
        if self.in_normal_space:
            return f"The correlation matrix turns indefinite in normal space with these marginals ({eigenvalue})."
        return f"The correlation matrix is indefinite ({eigenvalue}): no distribution has these correlations."

    @property
    def changes(self) -> str:
        moved = ", ".join(f"{a}-{b} from {old:.3g} to {new:.3g}" for a, b, old, new in self.moved_most())
        holding = f" that holds {', '.join(f'{a}-{b}' for a, b in self.held)}" if self.held else ""
        return f"nearest valid matrix{holding} is {self.distance:.3g} away (Frobenius norm) and moves {moved}"

    def __str__(self) -> str:
        return f"{self.fault} It was repaired: the {self.changes}. The sds stay as given."
