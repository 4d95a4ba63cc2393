"""A surrogate's probability of passing a limit, the uncertainty of that, and the runs that would reduce it.

The runs are chosen as in AK-MCS (Echard, Gayton and Lemaire 2011), by the least U: the predicted distance from the
limit, over the sd of that prediction.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from uq.errors import UqError
from uq.outputs import Layout
from uq.reliability.limit import Limit
from uq.reliability.limits import Rule, cuts_of, limits_of, read_rule
from uq.sampling.design import Design, keyed_generator
from uq.status import Status
from uq.surrogates.fit import Fit
from uq.surrogates.process import sd_of
from uq.surrogates.space import Located
from uq.surrogates.threads import one_thread

SURE = 2.0
"""A prediction this many of its own sds from the limit is taken as certainly on that side."""
NEGLIGIBLE = 1e-6
# Runs aim for a narrower range than is asked, since the last cross-validation may widen it.
_SETTLED_WIDTH, _AIMED_WIDTH = 0.2, 0.1
_SCOUTS, _ELITE, _MOST_MOVES, _FURTHEST = 1024, 100, 5, 6.0
# The least likely of the doubtful draws, which together hold this share of their probability, are not worth a run.
_UNLIKELY = 0.1
# A run is near the limit within this many sds of the runs' own distances from it.
_NEAR = 0.25
_WIDENING = 0.6


class Chance(NamedTuple):
    """The probability of passing the limit, by the surrogate, at each point of the output that the limit is on."""

    probability: np.ndarray
    lower: np.ndarray
    """The probability with the surrogate moved two of its own sds to the safe side, less two sampling errors."""
    upper: np.ndarray
    """The same with the surrogate moved the other way, plus two sampling errors."""
    reached: np.ndarray
    """Whether any run lies near the limit or across it. If none does, the probability is an extrapolation."""
    settled: np.ndarray
    """Whether the probability needs no more runs.

    That is so if a run has reached the limit and the surrogate's own uncertainty is within a fifth of the probability,
    or if the whole range is within one in a million of 0 or of 1.
    """


def checked_rule(limit: Any, layout: Layout | None) -> Rule:
    """Read and check a limit. Before the first run there is no layout, and only its form can be checked."""
    rule = read_rule(limit, list(layout.shapes) if layout else ())
    if not limits_of(rule):
        raise UqError(
            "A surrogate cannot predict failure, which is only a status and not a number. Put the limit on an output."
        )
    if layout:
        shape_of(rule, layout)
    return rule


def shape_of(rule: Rule, layout: Layout) -> tuple[int, ...]:
    shapes = {each.output: layout.shapes[str(each.output)] for each in limits_of(rule)}
    if len(set(shapes.values()) - {()}) > 1:
        raise UqError(
            f"The limits are on outputs of different shapes, {shapes}, so their points cannot be paired. "
            "Return them with one shape, or as single values."
        )
    return max(shapes.values())


def rows_of(rule: Rule, layout: Layout) -> list[dict[Limit, int]]:
    """For each point, the row that each limit is on. A single value serves every point."""
    spans = {each: layout.rows_of(str(each.output)) for each in limits_of(rule)}
    points = range(int(np.prod(shape_of(rule, layout))))
    return [{each: min(span.start + point, span.stop - 1) for each, span in spans.items()} for point in points]


class Doubt:
    """Weighted draws on which a fit is judged. Half are moved towards the limits, so that rare events are seen."""

    @one_thread()
    def __init__(self, fit: Fit, rule: Rule, seed: int, draws: int) -> None:
        self._space, self._layout, self._rule = fit.space, fit.record.layout, rule
        self._points, dimensions = rows_of(rule, self._layout), len(fit.space.parameters.names)
        scouts = keyed_generator(seed, 0, 1).standard_normal((dimensions, _SCOUTS))
        aims = dict.fromkeys(
            tuple((each, rows[each]) for each in cut) for rows in self._points for cut in cuts_of(rule)
        )
        moved = [self._towards(fit, aim, scouts) for aim in aims if not any(fit.refusals[row] for _, row in aim)]
        centres = np.array([np.zeros(dimensions), *moved])
        design = Design(dimensions, draws, "sobol", seed)
        normals = np.hstack([design.normals(chunk) for chunk in design.chunks()])
        owners = np.zeros(draws, dtype=int)
        if moved:
            owners[draws // 2 :] = 1 + np.arange(draws - draws // 2) * len(moved) // (draws - draws // 2)
        # The moved draws spread wider, to follow a curved limit, but in many dimensions that soon costs too much.
        sds = np.append(1.0, np.full(len(moved), 1 + _WIDENING / np.sqrt(dimensions)))[:, None]
        normals = normals * sds[owners].T + centres[owners].T
        squares, shares = (normals**2).sum(axis=0), np.bincount(owners, minlength=len(centres))[:, None] / draws
        distances = squares - 2 * centres @ normals + (centres**2).sum(axis=1)[:, None]
        densities = -distances / (2 * sds**2) - dimensions * np.log(sds)
        weights = np.exp(-squares / 2 - logsumexp(densities, axis=0, b=shares))
        self._weights, self._draws = weights / weights.sum(), fit.space.parameters.from_normal(normals)
        self._located = fit.space.locate(self._draws, self._layout)

    def _towards(self, fit: Fit, aim: tuple[tuple[Limit, int], ...], scouts: np.ndarray) -> np.ndarray:
        """A centre near the likeliest way across the limit, by moving to the mean of the draws nearest to it."""
        centre, side = np.zeros(len(scouts)), 0.0
        for _ in range(_MOST_MOVES):
            normals = scouts + centre[:, None]
            located = self._space.locate(self._space.parameters.from_normal(normals), self._layout)
            found = [_margin(fit, limit, row, located, None) for limit, row in aim]
            margins = np.max([margin / (np.median(sd) or 1.0) for margin, sd in found], axis=0)
            side = side or (1.0 if np.mean(margins > 0) > 0.5 else -1.0)  # the rarer side is the one to look for
            across = side * margins < 0
            if np.isinf(margins).all() or across.sum() >= 3 * _ELITE:
                break
            nearest = np.argsort(side * margins)[: max(_ELITE, across.sum())]
            step = scouts[:, nearest].mean(axis=1)
            centre = centre + (step if across.sum() < _ELITE else step / 2)
            if np.linalg.norm(centre) > _FURTHEST:
                return centre * _FURTHEST / np.linalg.norm(centre)
        return centre

    def _of_event(self, margins: dict[Limit, np.ndarray]) -> np.ndarray:
        return np.min([np.max([margins[each] for each in cut], axis=0) for cut in cuts_of(self._rule)], axis=0)

    def _sureness(self, fit: Fit, rows: dict[Limit, int], ahead: Located | None) -> np.ndarray:
        """For each draw, the margin of the whole event in sds. Its size is U."""
        found = {limit: _margin(fit, limit, row, self._located, ahead) for limit, row in rows.items()}
        return self._of_event({limit: margin / np.maximum(sd, 1e-150) for limit, (margin, sd) in found.items()})

    def _is_reached(self, fit: Fit, rows: dict[Limit, int], ahead: Located | None) -> bool:
        """Whether a run lies near the limit. A process can be wrongly sure of a tail in which it has no runs."""
        margins = {}
        for limit, row in rows.items():
            made = _margin(fit, limit, row, fit.located, None)[0]
            planned = _margin(fit, limit, row, ahead, None)[0] if ahead else made[:0]
            margins[limit] = np.append(made, planned) / (sd_of(made) if np.isfinite(made).all() else 1.0)
        valid = (fit.record.codes[list(rows.values())] == Status.OK).all(axis=0)
        event = np.delete(self._of_event(margins), np.flatnonzero(~valid))
        return bool((event < _NEAR).any() and (event > -_NEAR).any())

    def _judged(self, fit: Fit, planned: np.ndarray, width: float) -> tuple[Chance, np.ndarray]:
        ahead = self._space.locate(planned, self._layout) if planned.size else None
        sureness, reached = np.full((len(self._points), len(self._weights)), np.nan), np.zeros(len(self._points), bool)
        for point, rows in enumerate(self._points):
            if not any(fit.refusals[row] for row in rows.values()):
                sureness[point], reached[point] = self._sureness(fit, rows, ahead), self._is_reached(fit, rows, ahead)
        refused = np.isnan(sureness).all(axis=1)
        probability, lower, upper = (
            np.where(refused, np.nan, np.minimum((sureness < level) @ self._weights, 1.0)) for level in (0, -SURE, SURE)
        )
        narrow = upper - lower <= width * np.minimum(probability, 1 - probability)
        settled = (narrow & reached) | (upper < NEGLIGIBLE) | (lower > 1 - NEGLIGIBLE)
        return Chance(probability, lower, upper, reached, settled), sureness

    @one_thread()
    def chance(self, fit: Fit) -> Chance:
        found, sureness = self._judged(fit, self._draws[:, :0], _SETTLED_WIDTH)
        error = np.linalg.norm(((sureness < 0) - found.probability[:, None]) * self._weights, axis=1)
        lower, upper = np.clip([found.lower - SURE * error, found.upper + SURE * error], 0, 1)
        shape = shape_of(self._rule, self._layout)
        return Chance(*(each.reshape(shape)[()] for each in found._replace(lower=lower, upper=upper)))

    @one_thread()
    def next_runs(self, fit: Fit, count: int) -> np.ndarray:
        """The (parameter, run) values of the next runs.

        There are fewer than `count` if fewer settle the probability.
        """
        # An inadmissible run added nothing to the fit. It counts as planned, so that its neighbours are not tried too.
        wasted = ~fit.record.is_fair & (fit.record.codes == Status.INADMISSIBLE).any(axis=0)
        planned = fit.record.draws(self._space.parameters)[:, wasted]
        for _ in range(count):
            (probability, lower, upper, _, settled), sureness = self._judged(fit, planned, _AIMED_WIDTH)
            unsettled = ~settled & ~np.isnan(probability)
            if not unsettled.any():
                break
            # Choose the point whose probability is most uncertain for its size, preferring those where it is not tiny.
            size = np.minimum(upper, 1 - lower)
            point = np.argmax(np.where(unsettled, (upper - lower) / (size + 1e-3), -1.0))
            sizes = np.abs(sureness[point])
            doubtful = np.flatnonzero(sizes <= max(SURE, np.partition(sizes, _ELITE)[_ELITE]))
            doubtful = doubtful[np.argsort(self._weights[doubtful])]
            held = np.cumsum(self._weights[doubtful])
            likely = doubtful[held >= _UNLIKELY * held[-1]]
            planned = np.column_stack([planned, self._draws[:, likely[np.argmin(sizes[likely])]]])
        return planned[:, wasted.sum() :]


def _margin(fit: Fit, limit: Limit, row: int, located: Located, ahead: Located | None) -> tuple[np.ndarray, np.ndarray]:
    """The predicted margin and its sd. A draw so far out that the surface has no value may lie on either side."""
    places, surface = located.of_row(row), fit.surfaces[row]
    known = surface.covers(places)
    margin, sd = np.zeros(len(known)), np.ones(len(known))
    if known.any():
        margin[known], sd[known] = surface.margin(limit, places.at(known), ahead and ahead.of_row(row))
    return margin, sd
