"""Convergence diagnostics of Markov chains, and sampling until they are met."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from uq.inference.nuts import Draws, Sampler, joined
from uq.sampling.arviz_data import arviz_module, as_arviz, by_draw

GOOD_R_HAT, GOOD_ESS = 1.01, 400
_WORST_R_HAT, _LEAST_ESS, _MOST_DIVERGENT = 1.05, 100, 0.05
_FEW_DIVERGENT = 0.005
_MOST_ROUNDS, _SLOW_MIXING = 5, 0.12


class Convergence(NamedTuple):
    r_hat: np.ndarray
    ess: np.ndarray
    """The bulk effective sample size. Like `r_hat`, it has an entry for each coordinate."""
    divergences: int
    draws: int

    @classmethod
    def of(cls, draws: Draws) -> "Convergence":
        data, arviz = as_arviz({"posterior": by_draw({"x": draws.position}, "coordinate")}), arviz_module()
        with np.errstate(all="ignore"):
            r_hat, ess = (np.asarray(measure(data)["x"]) for measure in (arviz.rhat, arviz.ess))
        return cls(np.nan_to_num(r_hat, nan=np.inf), np.nan_to_num(ess), int(draws.diverging.sum()), draws.lp.size)

    @property
    def has_mixed(self) -> bool:
        return bool(self.r_hat.max() < GOOD_R_HAT and self.ess.min() > GOOD_ESS)

    @property
    def diverges(self) -> bool:
        return self.divergences > _FEW_DIVERGENT * self.draws

    @property
    def is_good(self) -> bool:
        return self.has_mixed and not self.diverges

    @property
    def has_failed(self) -> bool:
        unmixed = self.r_hat.max() > _WORST_R_HAT or self.ess.min() < _LEAST_ESS
        return bool(unmixed or self.divergences > _MOST_DIVERGENT * self.draws)

    def __str__(self) -> str:
        if not self.draws:
            return "No chains were run."
        agree = (
            "agree"
            if self.r_hat.max() < GOOD_R_HAT
            else "do not quite agree"
            if not self.has_failed
            else "may disagree"
        )
        jumps = (
            f"{self.divergences} of the draws ran into a part of the posterior that the sampler could not follow "
            "(divergences)"
        )
        return (
            f"The chains {agree} (R-hat up to {self.r_hat.max():.3f}; under {GOOD_R_HAT} is good). Their "
            f"{self.draws:,} draws are worth at least {self.ess.min():.0f} independent ones (over {GOOD_ESS} is "
            f"good), and {jumps if self.divergences else 'none diverged'}."
        )


def draw_until(sampler: Sampler, count: int, enough: Callable[[Convergence], bool]) -> tuple[Draws, Convergence]:
    """Draw `count` times in each chain, then add half as many for a few more rounds until `enough` is satisfied.

    If the first round diverges often or mixes slowly, it serves only to tune the sampler again.
    """
    draws = sampler.draw(count)
    found = Convergence.of(draws)
    if found.diverges or (not enough(found) and found.ess.min() < _SLOW_MIXING * found.draws):
        sampler.take_more_care()
        found = Convergence.of(draws := sampler.draw(count))
    for _ in range(_MOST_ROUNDS - 1):
        if enough(found):
            break
        found = Convergence.of(draws := joined([draws, sampler.draw(count // 2)], np.hstack))
    return draws, found
