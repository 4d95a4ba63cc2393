"""The probability beyond the tangent planes at the design points, for series and parallel systems."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from uq.reliability.estimate import Estimate, beta_of
from uq.reliability.event import Mode

_GENZ_POINTS = 20_000
# Planes that meet only further out than a beta of 30 share no region that matters.
_EMPTY = 1e-3


class DesignPoint(NamedTuple):
    mode: Mode
    normal: np.ndarray
    alpha: np.ndarray
    gamma: np.ndarray
    beta: float


Corner = tuple[DesignPoint, ...]
"""The region beyond all of these planes."""


def corners_of(planes: Sequence[DesignPoint], cuts: Sequence[Sequence[Mode]]) -> list[Corner]:
    """The regions whose union is the linearised event, with the likeliest first."""
    by_mode = ([[each for each in planes if each.mode is mode] for mode in cut] for cut in cuts)
    corners = [corner for choices in by_mode for corner in product(*choices)]
    return sorted(corners, key=index_of)


def index_of(corner: Corner) -> float:
    return corner[0].beta if len(corner) == 1 else float(-ndtri(_beyond_all(corner)))


def tip_of(corner: Corner) -> np.ndarray:
    """The corner's nearest point to the origin, by Lawson and Hanson's (1974) least-distance programming."""
    if len(corner) == 1:
        return corner[0].normal
    from scipy.optimize import nnls

    matrix = np.array([[*each.alpha, each.beta] for each in corner]).T
    target = np.eye(len(matrix))[-1]
    residual = matrix @ nnls(matrix, target)[0] - target
    return -residual[:-1] / residual[-1] if abs(residual[-1]) > _EMPTY else np.zeros(len(matrix) - 1)


def from_planes(estimator: str, planes: Sequence[DesignPoint], cuts: Sequence[Sequence[Mode]]) -> Estimate:
    if len(planes) == 1:
        return Estimate(estimator, float(ndtr(-planes[0].beta)), planes[0].beta)
    if all(each.beta < 0 and each.mode is planes[0].mode for each in planes):
        safe = _union([(each._replace(beta=-each.beta),) for each in planes])
        return Estimate(estimator, 1 - safe, beta_of(1 - safe, safe))
    probability = _union(corners_of(planes, cuts))
    beta = beta_of(probability, 1 - probability) if probability < 1 - 1e-12 else min(each.beta for each in planes)
    return Estimate(estimator, probability, beta)


def _union(corners: Sequence[Corner]) -> float:
    """The probability of the union, by Ditlevsen's (1979) upper bound, which is exact for two regions."""
    total = 0.0
    for place, corner in enumerate(corners):
        total += _beyond_all(corner) - max((_beyond_all(corner + other) for other in corners[:place]), default=0.0)
    return min(total, 1.0)


def _beyond_all(corner: Corner) -> float:
    planes = {id(each): each for each in corner}.values()
    alphas, betas = np.array([each.alpha for each in planes]), np.array([each.beta for each in planes])
    if len(betas) == 1:
        return float(ndtr(-betas[0]))
    if len(betas) == 2:
        return _beyond_both(betas[0], betas[1], alphas[0] @ alphas[1])
    from scipy.stats import multivariate_normal

    # Genz's method keeps its relative accuracy in the lower tail, but the default tolerance is an absolute one.
    normal = multivariate_normal(cov=alphas @ alphas.T, allow_singular=True, seed=0, maxpts=_GENZ_POINTS, abseps=0)
    return float(normal.cdf(-betas))


def _beyond_both(first: float, second: float, correlation: float) -> float:
    """The probability beyond two planes, by Sheppard's integral. SciPy's absolute tolerance is too coarse for tails."""
    from scipy.integrate import quad

    def density(angle: float) -> float:
        return math.exp(-(((first - second * math.sin(angle)) / math.cos(angle)) ** 2 + second**2) / 2)

    tails = ndtr([-first, -second])
    integral = quad(density, 0, math.asin(np.clip(correlation, -1, 1)), epsabs=1e-9 * tails.max(), limit=200)[0]
    return float(np.clip(tails.prod() + integral / (2 * math.pi), 0, tails.min()))
