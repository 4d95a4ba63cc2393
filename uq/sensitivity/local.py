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
    """Signed FOSM shares: a parameter's own term and half of each cross term. They sum to one, and can be negative.

    Without groups the measures also hold the `derivative`, the `elasticity` (the relative change of the output for
    a relative change of the parameter) and the `change_per_sd`. `check` is as in `fosm`.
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
