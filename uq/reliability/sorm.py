"""The second-order reliability method, by Breitung's (1984) formula."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from uq.reliability.form import DesignPoint
from uq.status import Status

_STEP = 1e-4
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
    sides = [[design.mode.linearise(design.normal + step * axis, point) for axis in plane] for step in (_STEP, -_STEP)]
    if any(tangent.status != Status.OK for side in sides for tangent in side):
        return None
    ahead, behind = (np.array([tangent.gradient for tangent in side]) for side in sides)
    hessian = (ahead - behind) @ plane.T / (2 * _STEP)
    return np.linalg.eigvalsh((hessian + hessian.T) / 2) / np.linalg.norm((ahead + behind).mean(axis=0) / 2)


def corrected(design: DesignPoint, point: int) -> DesignPoint | None:
    """With the beta that gives Breitung's probability, or None where the formula is invalid.

    With a negative beta the formula is applied to the safe side.
    """
    principal = curvatures(design, point)
    if principal is None or ((factors := 1 + design.beta * principal) < _LEAST_FACTOR).any():
        return None
    log_tail = log_ndtr(-abs(design.beta)) - np.log(factors).sum() / 2
    if log_tail > math.log(0.5) + 1e-9:
        return None
    return design._replace(beta=math.copysign(float(ndtri_exp(log_tail)), design.beta))
