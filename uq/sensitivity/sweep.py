"""The sweep: a second look at the parameters that a ranking finds unimportant.

A derivative misses a jump, and a few hundred draws miss a far tail. So each such parameter is moved evenly through five
sds on either side, with the others at random. Weighted by their probability, the changes of the output give the
parameter's total Sobol' index (Jansen's estimator, with importance sampling).
"""

from typing import NamedTuple

import numpy as np

from uq.distributions.marginals import log_normal_density
from uq.moments import origin_of, ratio
from uq.outputs import Layout
from uq.problem import BATCH, Problem
from uq.sampling.design import keyed_generator
from uq.taylor.adequacy import REACH, ROUNDING

OVERLOOKED = "effect overlooked"
SMALL_SHARE = 0.05
"""A parameter matters if it has a larger share."""
_TIMES_UNDERSTATED = 4
_FEWEST_STEPS, _MOST_STEPS = 128, 512
_FEWEST_WITNESSES = 3


class Sweep(NamedTuple):
    """Each is (row, parameter or player), and 0 where nothing was swept."""

    total: np.ndarray
    """The total index."""
    margin: np.ndarray
    """Half the width of its 95% interval."""
    variance: np.ndarray
    """The variance of the output, including the effect of this parameter's tails."""

    def exceeds(self, reported: np.ndarray, times: float = _TIMES_UNDERSTATED) -> np.ndarray:
        """Where the swept index is over `times` the reported one.

        An index that comes from only a few extreme runs does not count, unless the ranking saw no effect at all.
        """
        is_firm = self.margin * np.sqrt(_FEWEST_WITNESSES) < 2 * self.total
        return (self.total > times * reported) & (self.total > 0) & (is_firm | (reported < ROUNDING))

    def overlooked(self, reported: np.ndarray, times: float = _TIMES_UNDERSTATED) -> np.ndarray:
        return self.exceeds(reported, times) & (self.total > SMALL_SHARE)

    def of_players(self, members: list[list[int]]) -> "Sweep":
        """The sweep by player. A group matters at least as much as its most important member, and takes its index."""
        chief = np.column_stack([np.array(each)[self.total[:, each].argmax(axis=1)] for each in members])
        return Sweep(*(np.take_along_axis(values, chief, axis=1) for values in self))


def sweep(problem: Problem, chosen: np.ndarray, sd: np.ndarray, *, alone: bool, few: bool, most: int | None) -> Sweep:
    """Sweep the `chosen` parameters in up to `most` steps each.

    Args:
        sd: of each row, as far as it is known.
        alone: move a parameter without those correlated with it, as fixing it does.
        few: as in `Problem.evaluate`, and as in the runs before, so that nothing more is compiled.
    """
    parameters, indices = problem.parameters, np.flatnonzero(chosen)
    found = np.zeros((3, problem.layout.size, len(chosen)))
    if not len(indices):
        return Sweep(*found)
    steps = min(int(np.clip(BATCH // (len(indices) + 1), _FEWEST_STEPS, _MOST_STEPS)), most or _MOST_STEPS)
    random = keyed_generator(0, len(chosen))
    normals = random.standard_normal((len(chosen), steps))
    swept = REACH * (2 * (np.arange(steps) + random.random(steps)) / steps - 1)
    scores, unit = parameters.scores(normals), np.eye(len(chosen))
    starts, directions = (scores, unit) if alone else (normals, parameters.scores(unit))

    for some in np.array_split(indices, -(-len(indices) // max(BATCH // steps - 1, 1))):
        runs = [scores, *(scores + np.outer(directions[:, index], swept - starts[index]) for index in some)]
        values = problem.evaluate(parameters.from_scores(np.hstack(runs)), few=few)[0]
        base, *moved = np.split(values, len(runs), axis=1)
        for index, other in zip(some, moved, strict=True):
            with np.errstate(over="ignore", invalid="ignore"):
                found[:, :, index] = _total_index(base, other, starts[index], swept, sd)
    return Sweep(*found)


def _total_index(
    base: np.ndarray, moved: np.ndarray, start: np.ndarray, swept: np.ndarray, sd: np.ndarray
) -> np.ndarray:
    """The fields of a `Sweep`, from (row, step) values and the parameter's scores, before and after the move."""
    # How much more often the sweep visits each score than chance does.
    excess = np.exp(-log_normal_density(np.array([start, swept]))) / (2 * REACH)
    valid, origin = np.isfinite(base) & np.isfinite(moved), origin_of(base)
    values = np.where(valid[:, None], np.stack([base, moved], axis=1) - origin[:, None, None], 0.0)

    weights = valid[:, None] / (1 + excess)
    weights = ratio(weights, weights.sum(axis=(1, 2), keepdims=True))
    mean = np.sum(weights * values, axis=(1, 2), keepdims=True)
    variance = np.fmax(np.sum(weights * (values - mean) ** 2, axis=(1, 2)), sd**2)
    variance[variance <= (ROUNDING * origin) ** 2] = np.nan

    terms = ratio((values[:, 1] - values[:, 0]) ** 2 / excess.sum(axis=0), (variance * valid.sum(axis=1))[:, None])
    total, margin = terms.sum(axis=1), 2 * np.linalg.norm(terms, axis=1)
    shrink = np.fmax(total, 1)
    return np.nan_to_num([total / shrink, margin / shrink, variance])


def overlooked_warnings(layout: Layout, effects: dict[str, np.ndarray], remedy: str) -> list[str]:
    """`effects` holds the total index of each overlooked parameter in each row, and 0 where it was not overlooked."""
    return [
        f"{name} matters more than this ranking shows: when it is varied over its whole range, it accounts for about "
        f"{totals.max():.0%} of the variance of {layout.name_rows(totals > 0)}. It may cause a sudden jump, act only "
        f"at extreme values, or act together with another parameter. {remedy}."
        for name, totals in effects.items()
    ]


def by_name(names: tuple[str, ...], totals: np.ndarray, overlooked: np.ndarray) -> dict[str, np.ndarray]:
    return {name: row for name, row in zip(names, (totals * overlooked).T, strict=True) if row.any()}
