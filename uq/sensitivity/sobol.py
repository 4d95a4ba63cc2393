"""Sobol' indices, for parameters or groups that are independent of one another."""

from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import announce
from uq.moments import ratio
from uq.sampling.workers import Progress
from uq.sensitivity.players import Groups, Players, membership, require_independent
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.running import run_scheme
from uq.sensitivity.scheme import Scheme, Terms


def sobol(
    function: Function,
    parameters: JointDistribution,
    samples: int = 8192,
    *,
    groups: Groups | None = None,
    seed: int = 0,
    sampler: str = "sobol",
    check: bool = True,
    client: Any = None,
    progress: Progress = None,
) -> Ranking:
    """Rank the parameters by their Sobol' indices, which are fractions of each output's variance.

    Parameters may be correlated only within a group. Otherwise use `shapley`.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters.
        samples: The number of samples. For k parameters or groups, it takes `samples` (k + 2) runs.
        groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
        seed: The seed of the random numbers. The same seed gives the same result.
        sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
            points).
        check: Whether also to vary each parameter that seems unimportant over its whole range, and to warn if it causes
            a jump or acts at extreme values that the ranking missed.
        client: A `dask.distributed.Client`, to run the samples on its cluster. The result is the same as without one.
        progress: A function that is called from time to time with the number of samples done and their total.

    Returns:
        A `Ranking`, with the `first_order` index (Saltelli et al. 2010), which is the effect of the parameter alone,
        and the `total` index (Jansen 1999), which includes its interactions. `share` is the total index.
    """
    ranking = run_scheme(SobolScheme, function, parameters, samples, groups, seed, sampler, client, progress, check)
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking


class SobolScheme(Scheme):
    """A block is a base, an independent draw, and that draw with each player in turn taken from the base."""

    name = "sobol"
    normals_per_parameter = 2

    @staticmethod
    def runs(players: int) -> int:
        return players + 2

    def __init__(self, parameters: JointDistribution, players: Players) -> None:
        require_independent(parameters, players, "Sobol' indices")
        self._parameters = parameters
        member = membership(players).T
        self._from_base = np.column_stack([np.ones(len(member), bool), np.zeros(len(member), bool), member])

    def lay_out(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        base, other = (self._parameters.scores(half)[:, None] for half in np.split(normals, 2))
        scores = np.where(self._from_base[..., None], base, other)
        return scores, np.zeros(scores.shape[1:], dtype=int)

    @staticmethod
    def terms(values: np.ndarray, tags: np.ndarray) -> Terms:
        terms = first_order_terms(values[:, :1], values[:, 1:2], values[:, 2:])
        return terms | {"change_squared": terms["change"] ** 2}

    @staticmethod
    def measures(means: Terms) -> Terms:
        total = ratio(means["change_squared"] / 2, pooled_variance(means))
        return {"share": total, "first_order": first_order(means), "total": total}


def first_order_terms(base: np.ndarray, other: np.ndarray, mixed: np.ndarray) -> Terms:
    """`mixed` shares one player with `base`, and all that is independent of that player with `other`."""
    change = mixed - other
    return {"change": change, "base_by_change": base * change, "other": other, "other_squared": other**2}


def pooled_variance(means: Terms) -> np.ndarray:
    return (means["base_squared"] + means["other_squared"]) / 2 - ((means["base"] + means["other"]) / 2) ** 2


def first_order(means: Terms) -> np.ndarray:
    return ratio(means["base_by_change"] - means["base"] * means["change"], pooled_variance(means))
