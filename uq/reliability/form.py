"""The first-order reliability method (Hasofer and Lind 1974), for several design points and modes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from uq.reliability.estimate import Estimate, beta_of
from uq.reliability.event import Event, Mode
from uq.reliability.search import Stop, search
from uq.status import Status

_PAIRS_OF_STARTS = 3
_START_RADIUS = 2.0
# A plane this much further out than the nearest adds under 2% to the probability.
_NEGLIGIBLE = 2.0
_INTO_SAFETY = (0.02, 0.5, 2.0)


class DesignPoint(NamedTuple):
    mode: Mode
    normal: np.ndarray
    alpha: np.ndarray
    gamma: np.ndarray
    beta: float


class Survey(NamedTuple):
    """What the searches found at one point of the output."""

    design_points: tuple[DesignPoint, ...]
    """The one that governs is first. Empty if a mode that matters has none."""
    obstacle: Status
    evaluations: int


def survey(event: Event, point: int) -> Survey:
    """Search each mode from the origin, and from opposite pairs of points around it."""
    before = sum(mode.linearisations for mode in event.modes)
    # The same starts for any seed, so that FORM has one answer.
    around = np.random.default_rng(0).standard_normal((_PAIRS_OF_STARTS, event.dimensions))
    around *= _START_RADIUS / np.linalg.norm(around, axis=1, keepdims=True)
    found: list[DesignPoint] = []
    stalled: list[Stop] = []
    for mode in reversed(event.modes):
        # Where the origin has failed, the output has a value only on the far side of the failure surface.
        survivors = [each.normal - depth * each.alpha for each in found[:1] for depth in _INTO_SAFETY]
        reached, stall = _search_mode(mode, point, [np.zeros(event.dimensions), *survivors, *around, *-around])
        fails_first = stall.status == Status.BEYOND_FAILURE and not stall.tangent.margin < 0
        if not reached and not (fails_first and mode is not event.modes[-1]):
            stalled.append(stall)
        found += [DesignPoint(mode, each.normal, each.alpha, each.gamma, each.beta) for each in reached]
    evaluations = sum(mode.linearisations for mode in event.modes) - before

    governing = min((each.beta for each in found), default=math.inf)
    for stall in stalled:
        if not stall.beta > max(governing, 0) + _NEGLIGIBLE / 2:
            return Survey((), stall.status, evaluations)
    return Survey(_those_that_matter(found), Status.OK if found else Status.NOT_CONVERGED, evaluations)


def _search_mode(mode: Mode, point: int, starts: Sequence[np.ndarray]) -> tuple[list[Stop], Stop]:
    """Its design points, nearest first, and the stop that says most about why there may be none."""
    reached: list[Stop] = []
    stops: list[Stop] = []
    for start in starts:
        if stop := search(partial(mode.linearise, point=point), start, reached):
            stops.append(stop)
            if stop.status == Status.OK:
                reached.append(stop)
    reached.sort(key=lambda stop: abs(stop.beta))
    # A point of the other sign is where the event ends again, further out.
    same_side = [stop for stop in reached if (stop.beta < 0) == (reached[0].beta < 0)]
    return same_side, next((stop for stop in stops if math.isfinite(stop.beta)), stops[0])


def _those_that_matter(found: list[DesignPoint]) -> tuple[DesignPoint, ...]:
    if len({each.mode for each in found}) == 1:
        return tuple(each for each in found if abs(each.beta) < abs(found[0].beta) + _NEGLIGIBLE)
    # A mode that holds at the origin is not the union of its planes, so only its nearest one can join the others.
    nearest = {each.mode: each for each in reversed(found)}
    planes = sorted((each for each in found if each.beta >= 0 or each is nearest[each.mode]), key=lambda p: p.beta)
    return tuple(each for each in planes if each.beta < planes[0].beta + _NEGLIGIBLE)


def from_planes(estimator: str, planes: Sequence[DesignPoint]) -> Estimate:
    """The probability beyond any of the tangent planes."""
    if len(planes) == 1:
        return Estimate(estimator, float(ndtr(-planes[0].beta)), planes[0].beta)
    alphas, betas = np.array([each.alpha for each in planes]), np.array([each.beta for each in planes])
    if (betas < 0).all() and len({each.mode for each in planes}) == 1:
        safe = _union(alphas, -betas)
        return Estimate(estimator, 1 - safe, beta_of(1 - safe, safe))
    probability = _union(alphas, betas)
    beta = beta_of(probability, 1 - probability) if probability < 1 - 1e-12 else float(betas.min())
    return Estimate(estimator, probability, beta)


def _union(alphas: np.ndarray, betas: np.ndarray) -> float:
    """Ditlevsen's (1979) upper bound, which is exact for two planes."""
    total = 0.0
    for i, (alpha, beta) in enumerate(zip(alphas, betas, strict=True)):
        shared = max((_beyond_both(beta, betas[j], alpha @ alphas[j]) for j in range(i)), default=0.0)
        total += float(ndtr(-beta)) - shared
    return min(total, 1.0)


def _beyond_both(first: float, second: float, correlation: float) -> float:
    """By Sheppard's integral, because SciPy's bivariate normal has an absolute tolerance and tails need a relative."""
    from scipy.integrate import quad

    def density(angle: float) -> float:
        return math.exp(-(((first - second * math.sin(angle)) / math.cos(angle)) ** 2 + second**2) / 2)

    tails = ndtr([-first, -second])
    integral = quad(density, 0, math.asin(np.clip(correlation, -1, 1)), epsabs=1e-9 * tails.max(), limit=200)[0]
    return float(np.clip(tails.prod() + integral / (2 * math.pi), 0, tails.min()))
