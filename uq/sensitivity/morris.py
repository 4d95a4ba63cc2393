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

_SHORTEST_JUMP, _LONGEST_JUMP = 0.25, 0.75
_TAGS_PER_UNIT = 2**20
_NEAREST_END = 2.0**-53


def morris(
    function: Function,
    parameters: JointDistribution,
    samples: int = 256,
    *,
    groups: Groups | None = None,
    seed: int = 0,
    sampler: str = "lhs",
    check: bool = True,
    client: Any = None,
    progress: Progress = None,
) -> Ranking:
    """Screen independent parameters with few runs, by elementary effects (Morris 1991; Campolongo et al. 2007).

    An elementary effect is the change of the output per unit of a parameter's cumulative probability. It is measured
    over a step of 1/4 to 3/4 from a random draw, and not on the usual grid, which would miss the tails and any effect
    whose period matches the step. The effect of a group has no sign, so its absolute value is used.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters, which must be uncorrelated.
        samples: The number of effects for each parameter. For k parameters or groups, it takes `samples` (k + 1) runs.
        groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
        seed: The seed of the random numbers. The same seed gives the same result.
        sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
            points).
        check: Whether also to vary each parameter that seems unimportant over its whole range, and to warn if it causes
            a jump or acts at extreme values that the ranking missed.
        client: A `dask.distributed.Client`, to run the samples on its cluster. The result is the same as without one.
        progress: A function that is called from time to time with the number of samples done and their total.

    Returns:
        A `Ranking`, with the mean of the effects (`mu`), their mean absolute value (`mu_star`) and their standard
        deviation (`sigma`). `share` is `mu_star` squared, over the sum of those squares.
    """
    ranking = run_scheme(MorrisScheme, function, parameters, samples, groups, seed, sampler, client, progress, check)
    announce(ranking.warnings[len(parameters.repairs) :])
    return ranking


class MorrisScheme(Scheme):
    """A block is a base, and a jump from it by each player. Tags hold the jump, or 0 for a group.

    In designs of format 1 every jump was one half, and the tag was its sign.
    """

    name = "morris"
    normals_per_parameter = 2
    base_is_a_draw = False

    @staticmethod
    def runs(players: int) -> int:
        return players + 1

    def __init__(self, parameters: JointDistribution, players: Players) -> None:
        require_independent(parameters, players_of(parameters, None), "Morris's effects", groups_help=False)
        self._jumps = np.pad(membership(players).T, ((0, 0), (1, 0)))

    def lay_out(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        base, lots = np.split(ndtr(normals), 2)
        jump = np.rint(_TAGS_PER_UNIT * (_SHORTEST_JUMP + (_LONGEST_JUMP - _SHORTEST_JUMP) * lots)).astype(int)
        # A jump past the top comes round from the bottom, so that the ends are spread as evenly as the bases.
        jump -= _TAGS_PER_UNIT * (base + jump / _TAGS_PER_UNIT >= 1)
        tags = (self._jumps * (self._jumps.sum(axis=0) == 1)).T @ jump
        runs = base[:, None] + (jump / _TAGS_PER_UNIT)[:, None] * self._jumps[..., None]
        return ndtri(np.clip(runs, _NEAREST_END, 1 - _NEAREST_END)), tags

    @staticmethod
    def terms(values: np.ndarray, tags: np.ndarray) -> Terms:
        jump = np.where(np.abs(tags[1:]) > 1, tags[1:] / _TAGS_PER_UNIT, np.where(tags[1:] < 0, -0.5, 0.5))
        change = (values[:, 1:] - values[:, :1]) / jump
        effect = np.where(tags[1:] == 0, np.abs(change), change)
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
