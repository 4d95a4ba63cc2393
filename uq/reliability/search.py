"""The search for a design point: the nearest point to the origin at which the limit state function is 0.

It is sequential quadratic programming with Powell's (1978) damped BFGS update, whose first step is that of Hasofer,
Lind, Rackwitz and Fiessler. SciPy's SLSQP is not used, because it cannot step back from a point that has no value.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from uq.reliability.event import Tangent
from uq.status import Status

FARTHEST = 37.0
"""Beyond this the normal tail underflows."""
_ITERATIONS = 60
_HALVINGS = 10
_OFF_SURFACE = 1e-7
_OFF_NORMAL = 1e-5
_SAME_POINT = 0.3
_DEPTHS = (0.0, 1e-6, 1e-4, 1e-2, 0.1, 0.4, 1.6)


class Stop(NamedTuple):
    """Where a search ended."""

    normal: np.ndarray
    tangent: Tangent
    status: Status
    """OK at a design point. Otherwise what stood in the way."""

    @property
    def alpha(self) -> np.ndarray:
        """The unit normal, towards the event."""
        return -self.tangent.gradient / norm(self.tangent.gradient)

    @property
    def gamma(self) -> np.ndarray:
        """The unit normal in the space of the correlated normal scores (Der Kiureghian 2005)."""
        return -self.tangent.by_score / norm(self.tangent.by_score)

    @property
    def beta(self) -> float:
        """The signed distance to the plane on which the linearised margin is 0."""
        if self.tangent.status != Status.OK:
            return math.nan
        if not (slope := norm(self.tangent.gradient)):
            return math.copysign(math.inf, self.tangent.margin)
        return float(self.alpha @ self.normal) + self.tangent.margin / float(slope)


def search(
    linearise: Callable[[np.ndarray], Tangent], start: np.ndarray, known: Sequence[Stop], longest_step: float = 4.0
) -> Stop | None:
    """Search from `start`, and say where the search ended. Returns None if it arrives at a `known` design point."""
    here, tangent, hessian, obstacle = start, linearise(start), np.eye(len(start)), Status.NOT_CONVERGED
    if tangent.status != Status.OK:
        return Stop(here, tangent, tangent.status)
    for _ in range(_ITERATIONS):
        slope = float(norm(tangent.gradient))
        if any(norm(here - each.normal) < _SAME_POINT for each in known):
            return None
        if slope <= 1e-12 * abs(tangent.margin) or norm(here) > FARTHEST:
            break
        unit, gap = tangent.gradient / slope, tangent.margin / slope
        if abs(gap) < _OFF_SURFACE and norm(here - (unit @ here) * unit) < _OFF_NORMAL * max(1, float(norm(here))):
            return Stop(here, tangent, Status.OK)

        to_origin, along_normal = np.linalg.solve(hessian, np.column_stack([here, unit])).T
        multiplier = (gap - unit @ to_origin) / (unit @ along_normal)
        step = -to_origin - multiplier * along_normal
        penalty = 2 * max(abs(multiplier), float(norm(here))) / slope
        length = longest_step / max(float(norm(step)), longest_step)
        there, reached, obstacle = _line_search(linearise, here, tangent, step, length, penalty)
        if reached is None:
            break
        moved = there - here
        hessian = _updated(hessian, moved, moved + multiplier * (reached.gradient - tangent.gradient) / slope)
        here, tangent = there, reached
    return Stop(here, tangent, obstacle)


def from_inside(linearise: Callable[[np.ndarray], Tangent]) -> Callable[[np.ndarray], Tangent]:
    """The margin extrapolated from inside the event, for a search that starts there.

    A `min` of several margins equals the one that is passed only where that is below 0. Just outside the event, it may
    equal another.
    """
    inward: np.ndarray | None = None

    def extended(normal: np.ndarray) -> Tangent:
        nonlocal inward
        for depth in _DEPTHS[: 1 if inward is None else None]:
            step = np.zeros_like(normal) if inward is None else depth * inward
            tangent = linearise(normal + step)
            if tangent.status != Status.OK:
                return tangent
            if tangent.margin < 0 and (slope := norm(tangent.gradient)):
                inward = -tangent.gradient / slope
                return tangent._replace(margin=tangent.margin - float(tangent.gradient @ step))
        return tangent._replace(status=Status.NOT_CONVERGED)

    return extended


def _line_search(
    linearise: Callable[[np.ndarray], Tangent],
    here: np.ndarray,
    tangent: Tangent,
    step: np.ndarray,
    length: float,
    penalty: float,
) -> tuple[np.ndarray, Tangent | None, Status]:
    """Armijo's rule on the merit function of Zhang and Der Kiureghian (1995), and the obstacle that it met."""
    merit, descent = here @ here / 2 + penalty * abs(tangent.margin), here @ step - penalty * abs(tangent.margin)
    obstacle = Status.NOT_CONVERGED
    for _ in range(_HALVINGS):
        there = here + length * step
        reached = linearise(there)
        if reached.status != Status.OK:
            obstacle = reached.status
        elif there @ there / 2 + penalty * abs(reached.margin) <= merit + 1e-4 * length * descent:
            return there, reached, obstacle
        length /= 2
    return here, None, obstacle


def _updated(hessian: np.ndarray, moved: np.ndarray, change: np.ndarray) -> np.ndarray:
    expected = hessian @ moved
    curvature = moved @ expected
    if curvature > 0:
        if moved @ change < 0.2 * curvature:
            share = 0.8 * curvature / (curvature - moved @ change)
            change = share * change + (1 - share) * expected
        hessian = hessian + np.outer(change, change) / (moved @ change) - np.outer(expected, expected) / curvature
    # Far from the surface the multiplier is wild, and would spoil the later steps.
    least, most = np.linalg.eigvalsh(hessian)[[0, -1]]
    return hessian if least > 1e-2 and most < 1e4 else np.eye(len(moved))
