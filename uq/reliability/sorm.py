"""The second-order reliability method, by Breitung's (1984) formula."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from uq.reliability.planes import DesignPoint
from uq.status import Status

_STEP = 1e-4
# On the surface itself, a `min` of several margins may give the gradient of another.
_INSIDE = 1e-6
# The formula divides by the root of each 1 + beta * curvature, so it has no meaning as one of them nears 0.
_LEAST_FACTOR = 0.05


def curvatures(design: DesignPoint, point: int) -> np.ndarray | None:
    """The principal curvatures, positive where the event is convex. None if the margin has no value close by.

    They are central differences of the exact gradient, which spares compiling the function a third time.
    """
    from scipy.linalg import null_space

    plane = null_space(design.alpha[None]).T
    if not len(plane):
        return np.empty(0)
    centre = design.normal + _INSIDE * design.alpha
    sides = [[design.mode.linearise(centre + step * axis, point) for axis in plane] for step in (_STEP, -_STEP)]
    if any(tangent.status != Status.OK for side in sides for tangent in side):
        return None
    ahead, behind = (np.array([tangent.gradient for tangent in side]) for side in sides)
    hessian = (ahead - behind) @ plane.T / (2 * _STEP)
    return np.linalg.eigvalsh((hessian + hessian.T) / 2) / np.linalg.norm((ahead + behind).mean(axis=0) / 2)


def corrected(design: DesignPoint, point: int) -> DesignPoint | None:
    """The design point with the beta that gives Breitung's probability, or None where the formula is invalid.

    With a negative beta the formula is applied to the safe side.
    """
    principal = curvatures(design, point)
    if principal is None or ((factors := 1 + design.beta * principal) < _LEAST_FACTOR).any():
        return None
    log_tail = log_ndtr(-abs(design.beta)) - np.log(factors).sum() / 2
    if log_tail > math.log(0.5) + 1e-9:
        return None
    return design._replace(beta=math.copysign(float(ndtri_exp(log_tail)), design.beta))


def curved_planes(designs: Sequence[DesignPoint], point: int) -> list[DesignPoint]:
    """The design points corrected for curvature. It is empty if the formula is invalid at any mode's nearest point.

    A further point at which the formula is invalid is a saddle between others, whose curvature accounts for it.
    """
    curved = [corrected(each, point) for each in designs]
    nearest = {each.mode: index for index, each in reversed(list(enumerate(designs)))}
    return [each for each in curved if each] if all(curved[index] for index in nearest.values()) else []
