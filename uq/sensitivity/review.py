"""Making sure that a sampled ranking is not certain of a zero that it has only failed to disprove."""

from dataclasses import replace

import numpy as np

from uq.moments import ratio
from uq.outputs import ByOutput
from uq.problem import Problem
from uq.sensitivity.players import Players, membership
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.sweep import OVERLOOKED, SMALL_SHARE, Sweep, by_name, overlooked_warnings, sweep
from uq.taylor.adequacy import ROUNDING

_FEWEST_STEPS = 16
_TIMES_THE_BOUND = 1.5


def reviewed(ranking: Ranking, problem: Problem, players: Players) -> Ranking:
    """With an interval that reaches the effect, and a warning, for each player that a sweep finds overlooked."""
    highest = _highest(ranking, "share")
    found = _swept(ranking, problem, players, np.any(highest < SMALL_SHARE, axis=0), few=False)
    if found is None:
        return unconfirmed(ranking)
    overlooked = found.overlooked(highest)
    reach = np.where(overlooked, np.minimum(found.total + found.margin, 1) - ranking.share.flat, 0.0)
    return _flagged(
        _widened(ranking, reach), found, overlooked, "Take more samples, and use Sobol' indices or Shapley effects"
    )


def reviewed_bounds(ranking: Ranking, problem: Problem, players: Players) -> Ranking:
    """Derivatives bound the total index only where there is no step. Where they fail to, the swept index stands in."""
    found = _swept(ranking, problem, players, np.ones(len(players), dtype=bool), few=True)
    if found is None:
        return unconfirmed(ranking)
    highest, share = _highest(ranking, "total_bound"), _highest(ranking, "share")
    broken = found.overlooked(highest + found.margin * (highest > ROUNDING), _TIMES_THE_BOUND)
    if (rows := broken.any(axis=1, keepdims=True)).any():
        # The samples may also have missed the step's part in the variance, by which the other bounds were divided.
        seen = ratio(ranking.sd.flat[:, None] ** 2, (found.variance * broken).max(axis=1, keepdims=True))
        bound = np.where(broken, found.total, np.nan_to_num(seen * ranking.measures["total_bound"].flat))
        margin = np.where(broken, found.margin, np.nan_to_num(seen * ranking.margins["total_bound"].flat))
        whole = bound.sum(axis=1, keepdims=True)
        shares, others = ratio(bound, whole), margin.sum(axis=1, keepdims=True) - margin

        def mended(old: dict[str, ByOutput], **new: np.ndarray) -> dict[str, ByOutput]:
            return old | {name: ByOutput(ranking.layout, np.where(rows, new[name], old[name].flat)) for name in new}

        ranking = replace(
            ranking,
            measures=mended(ranking.measures, total_bound=bound, share=shares),
            margins=mended(
                ranking.margins, total_bound=margin, share=ratio((1 - shares) * margin + shares * others, whole)
            ),
        )
    # A share is also small beside a player whose quick ripples give it a very loose bound.
    dwarfed = (share < SMALL_SHARE) & found.overlooked(share)
    return _flagged(ranking, found, broken | dwarfed, "Confirm with Sobol' indices, which need no derivatives")


def unconfirmed(ranking: Ranking) -> Ranking:
    """With no sweep, a player that changed nothing in n blocks may still act in 3 of n, at 95% confidence."""
    assert ranking.used is not None
    unseen = np.abs(ranking.share.flat) + ranking.margins["share"].flat < ROUNDING
    return _widened(ranking, unseen * np.minimum(3 / np.maximum(ranking.used.flat[:, None], 1), 1))


def _highest(ranking: Ranking, measure: str) -> np.ndarray:
    """The top of each interval: 0 where the runs showed no change, and NaN where too few were valid."""
    assert ranking.used is not None
    top = np.abs(ranking.measures[measure].flat) + ranking.margins[measure].flat
    top = np.where(np.isnan(ranking.measures[measure].flat), 0.0, top)
    return np.where(ranking.used.flat[:, None] >= 2, top, np.nan)


def _swept(ranking: Ranking, problem: Problem, players: Players, chosen: np.ndarray, few: bool) -> Sweep | None:
    """None if the function cannot be run that far out."""
    assert ranking.samples is not None
    # A function that JAX cannot trace may be a slow program, so it is run about as often again at most.
    most = None if problem.has_derivatives else max(ranking.samples, _FEWEST_STEPS)
    try:
        found = sweep(problem, chosen @ membership(players), ranking.sd.flat, alone=False, few=few, most=most)
    except Exception:  # the user's own checks may refuse such values, and the ranking must not be lost to that
        if problem.has_derivatives:
            raise
        return None
    return found.of_players(list(players.values()))


def _widened(ranking: Ranking, least: np.ndarray) -> Ranking:
    wider = {
        name: ByOutput(ranking.layout, np.maximum(margin.flat, least))
        for name, margin in ranking.margins.items()
        if name in ("share", "total")
    }
    return replace(ranking, margins=ranking.margins | wider)


def _flagged(ranking: Ranking, found: Sweep, overlooked: np.ndarray, remedy: str) -> Ranking:
    effects = by_name(ranking.players, found.total, overlooked)
    return replace(
        ranking,
        overlooked=effects,
        flags=ranking.flags | {OVERLOOKED: np.any(overlooked, axis=1)},
        warnings=(*ranking.warnings, *overlooked_warnings(ranking.layout, effects, remedy)),
    )
