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
    """Rank the parameters by their Shapley effects (Owen 2014), which are their shares of each output's variance.

    The shares sum to one, and stay meaningful when parameters are correlated. Without `samples`, they are exact for the
    function's linearisation at the means, which needs derivatives. With `samples`, they are estimated on the function
    itself, from random orders of the parameters (Song, Nelson and Staum 2016) with pick-freeze differences (Goda 2021).

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters.
        samples: The number of random orders, or None to use the linearisation. For k parameters or groups, each takes 2
            k runs.
        groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
        seed: The seed of the random numbers. The same seed gives the same result.
        sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
            points).
        check: Whether also to vary each parameter that seems unimportant over its whole range, and to warn if it causes
            a jump or acts at extreme values. Without `samples`, the linearisation is also tested as in `fosm`.
        client: A `dask.distributed.Client`, to run the samples on its cluster. The result is the same as without one.
        progress: A function that is called from time to time with the number of samples done and their total.

    Returns:
        A `Ranking`, with each parameter's `share` of the variance, and the `first_order` fraction of the variance that
        would go if that parameter alone were known exactly.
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
    """The runs for sampled Shapley effects.

    A block holds a base; an independent draw; that draw conditioned on each player's base value alone; and that draw
    conditioned on more and more players, in a random order. The last such run would be the base itself, and so is not
    repeated. Tags hold the order.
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
