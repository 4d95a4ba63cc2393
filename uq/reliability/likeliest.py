"""The likeliest point at which a function is 0, subject to margins of admissibility staying above 0.

The search of FORM stops where it meets inadmissible parameters. This search is given their boundary, so it can follow
it. Its gradients are finite differences within one batch of draws, so it needs no compiling beyond that of sampling.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.optimize import minimize

Measure = Callable[[np.ndarray], np.ndarray]
"""From (dimension, draw) standard normals to (row, draw) values: the function, NaN where it has none, then margins."""

# All of these are distances in standard normal space.
_STEP = 1e-3
_CLEARANCE = 2 * _STEP  # so that the set stays admissible when it is rounded for printing
_ON_THE_SURFACE = 1e-5
_FAR_OFF = 100.0
_ITERATIONS = 60


class Likeliest(NamedTuple):
    normal: np.ndarray
    binding: np.ndarray
    """For each margin, whether its constraint is active, and so keeps the point from a likelier one."""
    settled: bool
    """Whether the search converged. If not, the function is still 0 here, but a likelier point may exist."""


def likeliest_point(measure: Measure, start: np.ndarray) -> Likeliest | None:
    """Search by SciPy's SLSQP, from a `start` at which the function has a value. Returns None if it reaches no root."""
    size = len(start)
    stencil = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])

    @lru_cache(maxsize=2)
    def linearised(point: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(all="ignore"):  # far out, a transform may overflow, which leaves no value
            table = measure(np.array(point)[:, None] + stencil)
            sides = np.array([table[:, 1 : size + 1] - table[:, :1], table[:, :1] - table[:, size + 1 :]])
        return table[:, 0], np.ma.masked_invalid(sides).mean(axis=0).filled(0.0) / _STEP

    # Each row is scaled to a distance. One that does not move, as the range of a fixed parameter, is no constraint.
    slopes = norm(linearised(tuple(start))[1], axis=1)
    if not slopes[0]:
        return None
    moves = slopes > 0
    clearance = np.append(0.0, np.full(moves.sum() - 1, _CLEARANCE))

    def distances(point: np.ndarray) -> np.ndarray:
        """A point with no value counts as far off, so that the line search steps back from it."""
        found = linearised(tuple(point))[0][moves] / slopes[moves] - clearance
        return np.where(np.isfinite(found), found, -_FAR_OFF)

    def normals(point: np.ndarray) -> np.ndarray:
        return linearised(tuple(point))[1][moves] / slopes[moves, None]

    roots = []

    def note_root(point: np.ndarray) -> None:
        if abs(distances(point)[0]) < _ON_THE_SURFACE:
            roots.append(point.copy())

    outcome = minimize(
        lambda point: (point @ point / 2, point.copy()),
        start,
        jac=True,
        method="SLSQP",
        constraints=[
            {"type": kind, "fun": lambda u, rows=rows: distances(u)[rows], "jac": lambda u, rows=rows: normals(u)[rows]}
            for kind, rows in (("eq", slice(1)), ("ineq", slice(1, None)))
        ],
        callback=note_root,
        options={"maxiter": _ITERATIONS, "ftol": 1e-7},
    )
    note_root(outcome.x)
    if not roots:
        return None
    point = roots[-1] if outcome.success else min(roots, key=lambda root: float(norm(root)))
    binding = np.zeros(len(slopes), dtype=bool)
    binding[moves] = distances(point) < _CLEARANCE
    return Likeliest(point, binding[1:], bool(outcome.success))
