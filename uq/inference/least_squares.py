"""Generalised least squares: the mode of a posterior whose errors are correlated, and whose sds are learnt with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares

from uq.inference.blocks import Blocks, Observations
from uq.inference.linearised import DRAWS, Linearised, Mixture, PriorRows
from uq.inference.size_prior import SizePrior
from uq.inference.walls import Walls

# A margin of admissibility this small costs as much as a parameter one sd from its prior's centre.
BARRIER = 0.3
_SDS_TO_A_WALL = 2.0
_ROUNDS, _SETTLED = 10, 0.03
_ROUGHLY, _CLOSELY = {"max_nfev": 40, "ftol": 1e-3}, {"max_nfev": 200, "ftol": 1e-6}
# Where the curves have kinks, the last digits of the cost take most of the steps, and move no parameter by 0.1 sd.
_PAST_KINKS = {"max_nfev": 200, "ftol": 2e-4}
# From the fit to nearly the same data, a few steps come within a small part of an sd.
_NEARBY, _NEARBY_ROUNDS, _NEARBY_SETTLED, _NEARBY_DRAWS = {"max_nfev": 12, "ftol": 1e-3}, 3, 0.1, 512


class Evaluation(NamedTuple):
    """A model's predictions and margins at one point in free coordinates, with Jacobians in those coordinates."""

    predicted: np.ndarray
    """The predictions of all the observations, end to end."""
    jacobian: np.ndarray
    margins: np.ndarray
    """Quantities that are positive for as long as the parameters are admissible."""
    margin_jacobian: np.ndarray


class NormalPrior(NamedTuple):
    centre: np.ndarray
    whitening: np.ndarray
    widens: np.ndarray
    """For each coordinate, whether its prior is a general one, which widens if the data show that it does not suit."""

    @property
    def sd(self) -> np.ndarray:
        return np.linalg.norm(np.linalg.inv(self.whitening), axis=1)


@dataclass(frozen=True, eq=False)
class Estimate:
    free: np.ndarray
    evaluation: Evaluation
    linearised: Linearised
    whole: Linearised
    """As `linearised`, but including any block that was left out of the fit."""
    converged: bool
    draws: int = DRAWS
    """The number of draws of the sds with which `mixture` is computed."""

    @cached_property
    def mixture(self) -> Mixture:
        return self.linearised.mixture(self.draws)

    @cached_property
    def covariance_root(self) -> np.ndarray:
        """A factor L of the covariance L L^T, which allows for the uncertainty of the sds.

        The posterior ends where the parameters become inadmissible, and a normal distribution does not. The normal is
        narrowed towards any such boundary that is near, so that few draws are inadmissible.
        """
        root = np.linalg.cholesky(self.mixture.second_moment)
        # The factor is narrowed, and not the covariance, which rounding would leave indefinite at a very near boundary.
        for margin, slope in zip(self.evaluation.margins, self.evaluation.margin_jacobian, strict=True):
            along = slope @ root
            if (sd := np.linalg.norm(along)) > (widest := margin / _SDS_TO_A_WALL):
                root = root - np.outer(root @ along, along) * (1 - widest / sd) / sd**2
        triangle = np.linalg.qr(root.T).R.T
        return triangle * np.sign(np.diag(triangle))

    @property
    def normal(self) -> tuple[np.ndarray, np.ndarray]:
        """A rough centre and covariance of the free coordinates and the logarithms of the sds together."""
        logs, covariance = self.linearised.mode
        return np.append(self.free, logs), block_diag(self.mixture.second_moment, covariance)

    @property
    def walls(self) -> Walls:
        return Walls.near(*self.normal, self.evaluation.margins, self.evaluation.margin_jacobian)

    @property
    def prior_share(self) -> np.ndarray:
        """The fraction of each coordinate's variance that comes from the priors and not from the errors."""
        linearised, logs = self.linearised, self.linearised.mode[0]
        (covariance,), (_, slopes) = (
            linearised.given(logs[None]).covariance,
            linearised.prior.at(linearised.sizes.sds(logs)),
        )
        return np.sum((slopes @ covariance) ** 2, axis=0) / np.diag(covariance)


class LeastSquares:
    """Finds the posterior mode of the parameters, and the sds of the errors with it.

    `shapes(free, evaluation, sds)` gives the (observation, shape) patterns by which a block departs from the model.
    """

    def __init__(
        self,
        evaluate: Callable[[np.ndarray], Evaluation],
        observations: Observations,
        shapes: Callable[[np.ndarray, Evaluation, np.ndarray], np.ndarray],
        prior: NormalPrior,
        sizes: SizePrior,
        is_kinked: bool = False,
    ) -> None:
        self._closely = _PAST_KINKS if is_kinked else _CLOSELY
        self._evaluate, self._observations, self._shapes = evaluate, observations, shapes
        self._prior, self._sizes = prior, sizes
        self._last: tuple[bytes, Evaluation] | None = None

    def can_start_at(self, free: np.ndarray) -> bool:
        found = self.at(free)
        return all(np.isfinite(each).all() for each in found) and bool((found.margins > 0).all())

    def best_start(self, starts: Sequence[np.ndarray]) -> np.ndarray:
        """The best of the rough fits from each start, with the usual sds and with no shapes."""
        blocks = Blocks.of(self._observations, np.zeros((len(self._observations.value), 1)))
        fits = (self._descend(start, blocks, self._sizes.sds(self._sizes.centre), _ROUGHLY) for start in starts)
        return min(fits, key=lambda found: found[0])[1]

    def solve(self, free: np.ndarray, left_out: int | None = None) -> Estimate:
        """Alternately fit the sds to the parameters and the parameters to the sds. `left_out` is a block to omit."""
        return self._in_turns(free, left_out, _ROUNDS, _SETTLED, self._closely)

    def solve_nearby(self, free: np.ndarray) -> Estimate:
        """As `solve`, in a few Gauss-Newton steps, starting from a fit to these observations and a few more."""
        return replace(self._in_turns(free, None, _NEARBY_ROUNDS, _NEARBY_SETTLED, _NEARBY), draws=_NEARBY_DRAWS)

    def _in_turns(
        self, free: np.ndarray, left_out: int | None, rounds: int, settled: float, effort: dict[str, Any]
    ) -> Estimate:
        linearised = self._linearised(free, self._sizes.centre).without(left_out)
        for _ in range(rounds):
            logs = linearised.mode[0]
            _, free, converged = self._descend(free, linearised.blocks, self._sizes.sds(logs), effort)
            whole = self._linearised(free, logs)
            linearised = whole.without(left_out)
            if np.abs(np.log(self._sizes.sds(linearised.mode[0]) / self._sizes.sds(logs))).max() < settled:
                break
        return Estimate(free, self.at(free), linearised, whole, converged)

    def at(self, free: np.ndarray) -> Evaluation:
        """The model's evaluation at these coordinates. The last one is cached."""
        if self._last is None or self._last[0] != free.tobytes():
            self._last = free.tobytes(), self._evaluate(free)
        return self._last[1]

    def _prior_rows(self, free: np.ndarray, found: Evaluation) -> PriorRows:
        """The residuals of the priors, followed by those of the barriers that keep each margin positive."""
        margins, prior = np.where(found.margins > 0, found.margins, np.nan), self._prior
        return PriorRows(
            np.append(prior.whitening @ (free - prior.centre), BARRIER / margins),
            np.vstack([prior.whitening, -BARRIER / margins[:, None] ** 2 * found.margin_jacobian]),
            np.pad(prior.widens, (0, len(margins))),
        )

    def _linearised(self, free: np.ndarray, logs: np.ndarray) -> Linearised:
        found = self.at(free)
        blocks = Blocks.of(self._observations, self._shapes(free, found, self._sizes.sds(logs)))
        return Linearised(blocks, found.predicted, found.jacobian, self._prior_rows(free, found), self._sizes, logs)

    def _descend(
        self, start: np.ndarray, blocks: Blocks, sds: np.ndarray, effort: dict[str, Any]
    ) -> tuple[float, np.ndarray, bool]:
        whitening = blocks.whitening(sds)

        def residuals(step: np.ndarray) -> np.ndarray:
            """NaN makes the solver take a shorter step."""
            found = self.at(start + step)
            errors = whitening @ (found.predicted[blocks.rows] - blocks.value)[..., None]
            every = np.append(errors, self._prior_rows(start + step, found).at(sds)[0])
            return every if self.can_start_at(start + step) else every * np.nan

        def jacobian(step: np.ndarray) -> np.ndarray:
            found = self.at(start + step)
            return np.vstack(
                [*(whitening @ found.jacobian[blocks.rows]), self._prior_rows(start + step, found).at(sds)[1]]
            )

        # It starts from no step, so that the first trust region is one prior sd wide.
        found = least_squares(residuals, np.zeros_like(start), jacobian, x_scale=self._prior.sd, **effort)
        return found.cost, start + found.x, found.success
