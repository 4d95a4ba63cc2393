"""Sensitivity at the means."""

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import announce
from uq.moments import ratio
from uq.sensitivity.linear import Linearisation
from uq.sensitivity.players import Groups, Players, membership, players_of
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.subspaces import explained


def local_sensitivity(
    function: Function, parameters: JointDistribution, *, groups: Groups | None = None, check: bool = True
) -> Ranking:
    """Rank the parameters by their shares of the FOSM variance, from the derivatives at the means.

    A parameter's share is its own term of the variance, plus half of each term that it has with a correlated parameter.
    The shares sum to one, and with correlation a share can be negative.

    Args:
        function: The model to analyse, written with `jax.numpy` so that it can be differentiated. It takes a dict of
            parameter values, and returns an array or a dict of named arrays.
        parameters: The joint distribution of the function's parameters.
        groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
        check: Whether to test the linearisation against the function itself, as `fosm` does.

    Returns:
        A `Ranking`, with the measures `share` and `first_order` (the fraction of the variance that would go if the
        parameter were known exactly). Without groups it also has the `derivative`, the `elasticity` (the relative
        change of the output for a relative change of the parameter) and the `change_per_sd`.
    """
    players = players_of(parameters, groups)
    ranking = local_ranking(Linearisation(function, parameters, check), players)
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking


def local_ranking(linear: Linearisation, players: Players) -> Ranking:
    parameters = linear.moments.parameters
    measures = {
        "share": (linear.relative_slope * (linear.direction @ linear.root)) @ membership(players).T,
        "first_order": explained(linear.direction, linear.root, list(players.values())),
    }
    if tuple(players) == parameters.names:
        jacobian, mean = linear.moments.jacobian.flat, linear.moments.mean.flat[:, None]
        elasticity = ratio(jacobian * parameters.mean * np.sign(mean), np.abs(mean))
        measures |= {"derivative": jacobian, "elasticity": elasticity, "change_per_sd": linear.slope}
    return linear.ranking("local", players, measures)
