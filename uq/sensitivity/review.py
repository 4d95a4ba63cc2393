"""Checking a sampled ranking for parameters that seem unimportant only because the samples missed their effect."""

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
    """The ranking with a warning and a wider interval for each player whose effect a sweep shows to be overlooked."""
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
    """The DGSM ranking, with the index from a sweep wherever a jump in the output makes the bound too low."""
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
    # A share also looks small beside a player whose rapid oscillations give it a very loose bound.
    dwarfed = (share < SMALL_SHARE) & found.overlooked(share)
    return _flagged(ranking, found, broken | dwarfed, "Confirm with Sobol' indices, which need no derivatives")


def unconfirmed(ranking: Ranking) -> Ranking:
    """Widen the intervals of zero shares when there is no sweep.

    At 95% confidence, a player that changed nothing in n blocks may still act in 3 of every n.
    """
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
    """The sweep of the chosen players. None if the function refuses values that far from the means."""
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
