"""SciPy's continuous distributions as marginals: the frozen ones, and its newer random variables."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import ndtr

from uq.distributions.arrays import MarginalArray
from uq.distributions.far_tail import LARGEST, LEAST_LOG_DENSITY, FarTail
from uq.distributions.marginals import Marginal, log_normal_density
from uq.errors import UqError

_TRUSTED_ERROR = 1e-8
_TRIED_SCORES = (1, 2, 3, 4, 4.5, 5, 5.5, 6, 7, 8, 10, 13, 16, 20, 25, 30, 34, 37)


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence SciPy's warnings. It is asked for quantiles beyond its accuracy, and this module checks the answers."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def _is_from_scipy(given: Any) -> bool:
    return any(kind.__module__.startswith("scipy.stats") for kind in type(given).__mro__)


def as_marginal(name: str, given: Any) -> Any:
    """A SciPy distribution as a marginal, and anything else as it is."""
    try:
        return _marginals(_continuous(given)) if _is_from_scipy(given) else given
    except UqError as error:
        raise UqError(f"{name}: {error}") from None


def _marginals(given: Any) -> Any:
    if not np.ndim(given.support()[0]):
        return SciPyMarginal(given)
    if not hasattr(given, "dist"):
        raise UqError(
            "This SciPy random variable has arrays as its arguments. Give a list, with a variable for each entry."
        )
    return MarginalArray(lambda *figures, **named: SciPyMarginal(given.dist(*figures, **named)), given.args, given.kwds)


def _continuous(given: Any) -> Any:
    from scipy import stats

    family = getattr(given, "dist", given)
    if isinstance(family, stats.rv_discrete) or any("Discrete" in kind.__name__ for kind in type(given).__mro__):
        raise UqError(
            "This distribution is discrete, and only continuous ones can be used. Give a uq.Uniform(0, 1), and turn "
            "it into the discrete value within your function. Or run each value as a case of its own."
        )
    if isinstance(given, stats.rv_continuous):
        if given.numargs:
            raise UqError(
                "The distribution has not been given its shape parameters. Call it with them, as in "
                f"stats.{given.name}({given.shapes})."
            )
        return given()
    if not (isinstance(family, stats.rv_continuous) or hasattr(given, "iccdf")):
        raise UqError(
            f"A {type(given).__name__} is not the distribution of one number. Give each parameter a distribution of "
            "its own, or use JointDistribution.from_covariance or from_samples."
        )
    return given


class SciPyMarginal(Marginal):
    """A SciPy distribution. Its own quantiles are used where they are accurate, and its integrated density beyond."""

    def __init__(self, distribution: Any) -> None:
        self.distribution, self._frozen = distribution, hasattr(distribution, "ppf")
        self.kind = f"scipy {distribution.dist.name if self._frozen else type(distribution).__name__}"
        with _quietly():
            self.lower, self.upper = map(float, distribution.support())
            if not self.lower < self.upper:
                raise UqError(f"SciPy does not accept the arguments of this distribution ({self.kind}). Correct them.")
            low, median, high = (float(self._quantile(side, ndtr(-abs(side)))) for side in (-1, 0, 1))
            if not self.lower <= low < high <= self.upper or not math.isfinite(high - low):
                raise UqError(f"SciPy cannot compute the quantiles of this distribution ({self.kind}). Use another.")
            mean = float(distribution.mean())
            sd = float(distribution.std() if self._frozen else distribution.standard_deviation())
            self.has_moments = math.isfinite(mean) and math.isfinite(sd)
            super().__init__(*((mean, sd) if self.has_moments else (median, (high - low) / 2)))
            self._tails = [self._far_tail(side, median) for side in (-1, 1)]

    def _quantile(self, side: int, tail: Any) -> np.ndarray:
        """The value with this probability above it if `side` is 1, and otherwise below it."""
        below, above = ("ppf", "isf") if self._frozen else ("icdf", "iccdf")
        return getattr(self.distribution, above if side > 0 else below)(tail)

    def _log_density(self, values: Any) -> Any:
        try:
            return self.distribution.logpdf(values)
        except OverflowError:  # one value far out makes some distributions refuse them all
            return np.vectorize(self._log_density, otypes=[float])(values) if np.ndim(values) else np.nan

    def _far_tail(self, side: int, median: float) -> FarTail:
        """The tail beyond the last normal score at which SciPy's quantile and cumulative probability still agree."""
        beyond = getattr(self.distribution, "cdf" if side < 0 else "sf" if self._frozen else "ccdf")
        bound = self.upper if side > 0 else self.lower
        reached, start = 0.0, median
        for score in _TRIED_SCORES:
            try:
                value = float(self._quantile(side, ndtr(-score)))
                sound = abs(value) < LARGEST and abs(beyond(value) / ndtr(-score) - 1) < _TRUSTED_ERROR
                sound &= self._log_density(value) > LEAST_LOG_DENSITY + 10
            except (ArithmeticError, ValueError, RuntimeError):  # SciPy's root searches fail with these
                sound = False
            # The first three are taken on trust, since a very narrow distribution fails the test by rounding alone.
            if not (sound or score <= 3) or not side * start < side * value < side * bound:
                break
            reached, start = score, value
        return FarTail(self._log_density, side, reached, start, bound)

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        z = np.asarray(z, dtype=float)
        values = np.full(z.shape, np.nan)
        with np.errstate(all="ignore"):
            for tail in self._tails:
                score = tail.side * z
                near, far = (score >= 0) & (score <= tail.score), score > tail.score
                if near.any():
                    values[near] = self._quantile(tail.side, ndtr(-score[near]))
                if far.any():
                    values[far] = tail.values_and_slopes(score[far])[0]
        return values

    def slope(self, z: np.ndarray) -> np.ndarray:
        z = np.asarray(z, dtype=float)
        with np.errstate(all="ignore"):
            slopes = np.array(np.exp(log_normal_density(z) - self._log_density(self.from_normal(z))))
            for tail in self._tails:
                if (far := tail.side * z > tail.score).any():
                    slopes[far] = tail.values_and_slopes(np.abs(z[far]))[1]
        # Where the density is 0, as between two modes, the true slope is infinite. A finite difference serves a search
        # better.
        if not (finite := np.isfinite(slopes)).all():
            slopes[~finite] = super().slope(z[~finite])
        return slopes
