"""All the design points of one failure mode.

Some are found by following the limit state function from near the origin. Others are found only by starting from the
sightings: the draws that `scout` found to pass the limit.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from uq.reliability.event import Tangent
from uq.reliability.planes import DesignPoint
from uq.reliability.search import Stop, from_inside, search
from uq.status import Status

# Another search is made if this share of the sightings lie this far on the safe side of every tangent plane.
_SHORT_OF_PLANE = 0.1
_WORTH_A_SEARCH = 0.01
_FRUITLESS_SEARCHES = 3
# A share of the start's distance from the origin. A longer step may land in another part of the event.
_STEP_INSIDE = 0.2


def beyond(plane: DesignPoint | Stop, normals: np.ndarray) -> np.ndarray:
    return plane.alpha @ normals > plane.beta - _SHORT_OF_PLANE


def search_mode(
    linearise: Callable[[np.ndarray], Tangent], starts: Sequence[np.ndarray], inside: np.ndarray, sighted: int
) -> tuple[list[Stop], Stop, bool]:
    """Search for the design points of one mode.

    The first of `starts` is the origin. `sighted` is the number of sightings, and `inside` holds those that pass this
    mode's limit. It returns the design points, nearest first; the `Stop` that best explains why there may be none; and
    whether a search from inside the event got stuck.
    """
    reached: list[Stop] = []
    stops: list[Stop] = []
    for start in starts:
        if stop := search(linearise, start, reached):
            stops.append(stop)
            if stop.status == Status.OK:
                reached.append(stop)
    if (at_origin := linearise(starts[0])).status == Status.OK and at_origin.margin > 0:
        reached = [stop for stop in reached if stop.beta >= 0]
    is_passed_at_origin = any(stop.beta < 0 for stop in reached)
    hidden = [] if is_passed_at_origin else _searches_inside(linearise, reached, inside, _WORTH_A_SEARCH * sighted)
    reached += [stop for stop in hidden if stop.status == Status.OK]
    reached.sort(key=lambda stop: abs(stop.beta))
    # A point of the other sign is where the event ends again, further out.
    same_side = [stop for stop in reached if (stop.beta < 0) == (reached[0].beta < 0)]
    return (
        same_side,
        next((stop for stop in stops if math.isfinite(stop.beta)), stops[0]),
        any(stop.status != Status.OK for stop in hidden),
    )


def _searches_inside(
    linearise: Callable[[np.ndarray], Tangent], known: Sequence[Stop], inside: np.ndarray, too_few: float
) -> list[Stop]:
    """The new design points, such as that of the larger term in a `min`, and the stops where a search got stuck."""
    found, fruitless = [*known], 0
    stuck: list[Stop] = []
    for stop in known:
        inside = inside[:, ~beyond(stop, inside)]
    while inside.shape[1] > too_few and fruitless < _FRUITLESS_SEARCHES:
        # The likeliest of the sightings that lie furthest short of the planes, and so belong to none of them.
        lead = np.max([stop.alpha @ inside - stop.beta for stop in found] or [np.zeros(inside.shape[1])], axis=0)
        chosen = np.where(lead <= np.median(lead), np.sum(inside**2, axis=0), np.inf).argmin()
        start, inside = inside[:, chosen], np.delete(inside, chosen, axis=1)
        new = search(from_inside(linearise), start, found, _STEP_INSIDE * max(1, float(np.linalg.norm(start))))
        if new and new.status == Status.OK and new.beta >= 0:
            found.append(new)
            inside = inside[:, ~beyond(new, inside)]
            continue
        fruitless += 1
        stuck += [new] if new and new.status != Status.OK else []
        if math.isfinite((local := Stop(start, linearise(start), Status.OK)).beta):
            inside = inside[:, ~beyond(local, inside)]  # its neighbours would end as it did
    return found[len(known) :] + stuck
