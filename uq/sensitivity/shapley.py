"""Shapley effects (Owen 2014): shares of variance that stay meaningful when parameters are correlated."""

from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution, symmetric_root
from uq.errors import UqError, announce
from uq.moments import ratio
from uq.sampling.workers import Progress
from uq.sensitivity.linear import Linearisation
from uq.sensitivity.players import Groups, Players, players_of
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.running import run_scheme
from uq.sensitivity.scheme import Scheme, Terms
from uq.sensitivity.sobol import first_order, first_order_terms
from uq.sensitivity.subspaces import explained, projector, quadratic_forms, shapley_matrices, widen


def shapley(
    function: Function,
    parameters: JointDistribution,
    samples: int | None = None,
    *,
    groups: Groups | None = None,
    seed: int = 0,
    sampler: str = "sobol",
    check: bool = True,
    client: Any = None,
    progress: Progress = None,
) -> Ranking:
    """Each player's `share` of the variance, and the `first_order` part that goes if it alone becomes known.

    Without `samples` they are exact for the function's linearisation, and `check` is as in `fosm`. With `samples`
    they are estimated on the function itself, from that many random orders of the players (Song, Nelson and Staum
    2016) with pick-freeze differences (Goda 2021). That takes `samples` times 2 players runs. Either way, `check` also
    sweeps each parameter that seems unimportant through its range, in case it acts in a step or a tail.

    Args:
        groups: names for lists of parameters, each to be ranked as one player.
        client: a `dask.distributed.Client`, to run the samples on its cluster. The digits are the same.
    """
    if samples is None:
        if client is not None:
            raise UqError(
                "A cluster can be used only for Shapley effects by sampling. Give samples, or leave the client out."
            )
        players = players_of(parameters, groups)
        ranking = linear_shapley(Linearisation(function, parameters, check), players)
    else:
        ranking = run_scheme(
            ShapleyScheme, function, parameters, samples, groups, seed, sampler, client, progress, check
        )
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking


def linear_shapley(linear: Linearisation, players: Players) -> Ranking:
    measures = {
        "share": quadratic_forms(linear.direction, shapley_matrices(linear.root, players)),
        "first_order": explained(linear.direction, linear.root, list(players.values())),
    }
    return linear.ranking("shapley", players, measures)


class ShapleyScheme(Scheme):
    """A block is a base, an independent draw, that draw conditioned on each player's base value alone, and then
    on ever more players in a random order. The last such step would be the base itself. Tags hold the order.
    """

    name = "shapley"
    normals_per_parameter = 3

    @staticmethod
    def runs(players: int) -> int:
        return max(2 * players, 3)

    def __init__(self, parameters: JointDistribution, players: Players) -> None:
        self._root = symmetric_root(parameters.normal_correlation.to_numpy())
        self._alone = np.array([projector(self._root, members) for members in players.values()])
        self._rows = np.zeros((len(players), max(map(len, players.values())), len(self._root)))
        for rows, members in zip(self._rows, players.values(), strict=True):
            rows[: len(members)] = self._root[members]

    def lay_out(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        base, other, lots = np.split(normals, 3)
        count, gap = len(self._alone), base - other
        order = np.argsort(lots[:count], axis=0)
        runs = [base, other, *(other + np.einsum("pij,jn->pin", self._alone, gap))]
        known = self._alone[order[0]]
        for joining in order[1:-1]:
            for rows in self._rows[joining].swapaxes(0, 1):
                known = widen(known, rows)
            runs.append(other + np.einsum("nij,jn->in", known, gap))
        tags = np.zeros((len(runs), base.shape[1]), dtype=int)
        tags[2 : 2 + count] = order
        return np.einsum("ij,rjn->irn", self._root, np.array(runs)), tags

    @staticmethod
    def terms(values: np.ndarray, tags: np.ndarray) -> Terms:
        count = values.shape[1] // 2
        base, other, alone, later = np.split(values, [1, 2, 2 + count], axis=1)
        order = tags[None, 2 : 2 + count]
        first = np.take_along_axis(alone, order[:, :1], axis=1)
        chain = np.concatenate([other, first, later, base], axis=1)[:, : count + 1]
        # Half the squared gap to the base estimates the variance that is left, given the players known so far.
        falls = -np.diff((chain - base) ** 2 / 2, axis=1)
        gain = np.take_along_axis(falls, np.argsort(order, axis=1), axis=1)
        return {"gain": gain} | first_order_terms(base, other, alone)

    @staticmethod
    def measures(means: Terms) -> Terms:
        gain = means["gain"]
        return {"share": ratio(gain, gain.sum(axis=-1, keepdims=True)), "first_order": first_order(means)}
