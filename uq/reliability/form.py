"""The first-order reliability method (Hasofer and Lind 1974), for several design points and modes."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from uq.reliability.design_points import beyond, search_mode
from uq.reliability.event import Event
from uq.reliability.planes import DesignPoint, corners_of, index_of
from uq.reliability.search import Stop
from uq.status import Status

_PAIRS_OF_STARTS = 3
_START_RADIUS = 2.0
# A plane this much further out than the nearest adds under 2% to the probability.
_NEGLIGIBLE = 2.0
_INTO_SAFETY = (0.02, 0.5, 2.0)


class Survey(NamedTuple):
    """What the searches found at one point of the output."""

    design_points: tuple[DesignPoint, ...]
    """The design points, with the governing one first. It is empty if a mode that matters has none."""
    obstacle: Status
    evaluations: int
    unexplained: float = 0.0
    """The fraction of the draws known to pass the limit that the tangent planes count as safe."""


def survey(event: Event, point: int, sightings: np.ndarray) -> Survey:
    """Search each mode from the origin, from pairs of points around it, and from any unexplained sightings."""
    before = sum(mode.linearisations for mode in event.modes)
    # The same starts for any seed, so that FORM has one answer.
    around = np.random.default_rng(0).standard_normal((_PAIRS_OF_STARTS, event.dimensions))
    around *= _START_RADIUS / np.linalg.norm(around, axis=1, keepdims=True)
    is_shared = sightings.size and len(event.modes) > 1
    margins = event.outcomes(sightings, point, all_margins=True).margins if is_shared else None
    found: list[DesignPoint] = []
    stalled: list[Stop] = []
    stuck = False
    for index, mode in reversed(list(enumerate(event.modes))):
        # Where the origin has failed, the output has a value only on the far side of the failure surface.
        failures = [each for each in found[:1] if each.mode is event.failure]
        survivors = [each.normal - depth * each.alpha for each in failures for depth in _INTO_SAFETY]
        starts = [np.zeros(event.dimensions), *survivors, *around, *-around]
        inside = sightings if margins is None else sightings[:, margins[index] < 0]
        reached, stall, is_stuck = search_mode(partial(mode.linearise, point=point), starts, inside, sightings.shape[1])
        stuck |= is_stuck
        fails_first = stall.status == Status.BEYOND_FAILURE and not stall.tangent.margin < 0
        if not reached and not (fails_first and event.failure and mode is not event.failure):
            stalled.append(stall)
        found += [DesignPoint(mode, each.normal, each.alpha, each.gamma, each.beta) for each in reached]
    evaluations = sum(mode.linearisations for mode in event.modes) - before + (sightings.shape[1] if is_shared else 0)

    planes = _those_that_matter(found, event)
    corners = corners_of(planes, event.cuts)
    governing = index_of(corners[0]) if corners else math.inf
    for stall in stalled:
        if not stall.beta > max(governing, 0) + _NEGLIGIBLE / 2:
            return Survey((), stall.status, evaluations)
    if not math.isfinite(governing):
        return Survey((), Status.NOT_CONVERGED, evaluations)
    explained = np.any([np.all([beyond(each, sightings) for each in corner], axis=0) for corner in corners], axis=0)
    unexplained = float(np.sum(~explained)) / max(len(explained), 1)
    if stuck and unexplained > 0.5:  # most of the event lies behind a corner or a step, which has no plane
        return Survey((), Status.NOT_CONVERGED, evaluations)
    return Survey(planes, Status.OK, evaluations, unexplained)


def _those_that_matter(found: list[DesignPoint], event: Event) -> tuple[DesignPoint, ...]:
    """The design points that add to the probability. The governing one is first: in a `Corner`, the furthest out."""
    nearest = {each.mode: each for each in reversed(found)}
    planes = [each for each in found if abs(each.beta) < abs(nearest[each.mode].beta) + _NEGLIGIBLE]
    if len(nearest) == 1 and (found[0].mode,) in event.cuts:
        return tuple(planes)
    # A mode that holds at the origin is not the union of its planes, so only its nearest one can join the others.
    corners = corners_of([each for each in planes if each.beta >= 0 or each is nearest[each.mode]], event.cuts)
    likely = [corner for corner in corners if index_of(corner) < index_of(corners[0]) + _NEGLIGIBLE]
    ordered = (each for corner in likely for each in sorted(corner, key=lambda plane: -plane.beta))
    return tuple({id(each): each for each in ordered}.values())
