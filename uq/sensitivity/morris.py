"""Morris's elementary effects, to screen independent parameters with few runs."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import announce
from uq.moments import ratio
from uq.sampling.workers import Progress
from uq.sensitivity.players import Groups, Players, membership, players_of, require_independent
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.running import run_scheme
from uq.sensitivity.scheme import Scheme, Terms

_LEVELS = 8
_JUMP = 0.5


def morris(
    function: Function,
    parameters: JointDistribution,
    samples: int = 256,
    *,
    groups: Groups | None = None,
    seed: int = 0,
    sampler: str = "lhs",
    client: Any = None,
    progress: Progress = None,
) -> Ranking:
    """The mean `mu`, mean size `mu_star` and sd `sigma` of elementary effects (Morris 1991; Campolongo et al. 2007).

    An effect is the change of the output for a unit of a parameter's cumulative probability, over a jump of one
    half between eight levels. A group's effect has no sign, so its size is taken. `share` is `mu_star` squared, over
    the sum. It takes `samples` times (players + 1) runs.
    """
    ranking = run_scheme(MorrisScheme, function, parameters, samples, groups, seed, sampler, client, progress)
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking


class MorrisScheme(Scheme):
    """A block is a base on the grid, and a jump from it by each player. Tags hold its sign: 0 for a group."""

    name = "morris"
    normals_per_parameter = 1
    base_is_a_draw = False

    @staticmethod
    def runs(players: int) -> int:
        return players + 1

    def __init__(self, parameters: JointDistribution, players: Players) -> None:
        require_independent(parameters, players_of(parameters, None), "Morris's effects", groups_help=False)
        self._jumps = np.pad(membership(players).T, ((0, 0), (1, 0)))

    def lay_out(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        base = (np.minimum(np.floor(ndtr(normals) * _LEVELS), _LEVELS - 1) + 0.5) / _LEVELS
        sign = np.where(base < 0.5, 1, -1)
        tags = (self._jumps * (self._jumps.sum(axis=0) == 1)).T @ sign
        return ndtri(base[:, None] + _JUMP * sign[:, None] * self._jumps[..., None]), tags

    @staticmethod
    def terms(values: np.ndarray, tags: np.ndarray) -> Terms:
        change = (values[:, 1:] - values[:, :1]) / _JUMP
        effect = np.where(tags[1:] == 0, np.abs(change), change * tags[1:])
        return {"effect": effect, "size": np.abs(effect), "effect_squared": effect**2}

    @staticmethod
    def measures(means: Terms) -> Terms:
        squares = means["size"] ** 2
        return {
            "share": ratio(squares, squares.sum(axis=-1, keepdims=True)),
            "mu_star": means["size"],
            "mu": means["effect"],
            "sigma": np.sqrt(np.maximum(means["effect_squared"] - means["effect"] ** 2, 0)),
        }
