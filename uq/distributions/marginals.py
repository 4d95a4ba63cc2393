"""Distributions of one parameter. `mean` and `sd` are always those of the variable itself."""

import inspect
import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from scipy.special import betaincinv, betaln, ndtr

from uq.distributions.arrays import MarginalArray, is_array
from uq.distributions.figures import finite_number, stated_by_mean
from uq.errors import UqError

FURTHEST_SCORE = 37.5
"""The probability beyond a larger normal score is too small for a float."""
_NARROWEST_BETA = 1e-6


def log_normal_density(z: Any) -> Any:
    return -(np.square(z) + math.log(2 * math.pi)) / 2


def _normal_density(z: Any) -> Any:
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


class Marginal(ABC):
    """The base class of the distribution of one parameter, which is called its marginal distribution.

    `mean` and `sd` are always those of the parameter itself, and never those of its logarithm or of a parent
    distribution. Arrays as arguments, as in `Normal([10, 20, 30], cov=0.1)`, describe a parameter that is an array. To
    add a distribution, subclass this one, set `kind` and define `from_normal`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.

    Attributes:
        kind: The name of the distribution, as tables and messages show it.
        lower: The least possible value, which may be minus infinity.
        upper: The greatest possible value, which may be infinity.
    """

    __signature__: ClassVar[inspect.Signature]
    kind: str
    has_moments = True
    """Whether the mean and sd are finite. If not, as for a Cauchy distribution, they give only a centre and a width."""
    lower: float = -math.inf
    upper: float = math.inf

    def __init_subclass__(cls) -> None:
        # So that help() shows the distribution's own arguments, and not those of __new__.
        cls.__signature__ = inspect.Signature(list(inspect.signature(cls.__init__).parameters.values())[1:])

    def __new__(cls, *figures: Any, **named: Any) -> Any:
        # A user's own subclass may take a whole table as one argument.
        if cls.__module__.startswith("uq.") and any(map(is_array, (*figures, *named.values()))):
            return MarginalArray(cls, figures, named)
        return super().__new__(cls)

    def __init__(self, mean: float | None, sd: float | None = None, *, cov: float | None = None) -> None:
        self.mean = finite_number("mean", mean)
        if (sd is None) == (cov is None):
            raise UqError("Give exactly one of sd and cov (the sd over the mean).")
        name, given = ("sd", sd) if cov is None else ("cov", cov)
        scatter = finite_number(name, given)
        if scatter < 0:
            raise UqError(f"{name} is {scatter:g}, but scatter cannot be negative. Give 0 or more.")
        if cov and self.mean == 0:
            raise UqError(
                "A cov (the sd over the mean) cannot describe the scatter about a mean of 0. Give sd instead."
            )
        self.sd = scatter if cov is None else scatter * abs(self.mean)

    @abstractmethod
    def from_normal(self, z: np.ndarray) -> np.ndarray:
        """Return the values that have the same cumulative probability as the standard normal values `z`."""

    def slope(self, z: np.ndarray) -> np.ndarray:
        """Return the derivative of `from_normal` at `z`. A subclass with no formula for it uses central differences."""
        step = 1e-5
        return (self.from_normal(z + step) - self.from_normal(z - step)) / (2 * step)

    def __repr__(self) -> str:
        return f"<{self.kind}: mean {self.mean:g}, sd {self.sd:g}, from {self.lower:g} to {self.upper:g}>"

    def _bound(self, lower: float, upper: float) -> None:
        self.lower = lower if lower == -math.inf else finite_number("lower", lower)
        self.upper = upper if upper == math.inf else finite_number("upper", upper)
        if not self.lower < self.mean < self.upper:
            raise UqError(
                f"The mean, {self.mean:g}, must lie between lower ({lower:g}) and upper ({upper:g}). Correct the mean "
                "or the bounds."
            )


class Normal(Marginal):
    """The normal (Gaussian) distribution, such as `Normal(35, 2)` or `Normal(35, cov=0.05)`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
    """

    kind = "normal"

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self.mean + self.sd * z

    def slope(self, z: np.ndarray) -> np.ndarray:
        return np.full_like(z, self.sd)


class LogNormal(Marginal):
    """The lognormal distribution, for a parameter that must be positive, such as a modulus.

    Args:
        mean: The mean of the parameter itself, and not of its logarithm. It must be above 0.
        sd: The standard deviation of the parameter itself. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
    """

    kind = "lognormal"
    lower = 0.0

    def __init__(self, mean: float, sd: float | None = None, *, cov: float | None = None) -> None:
        super().__init__(mean, sd, cov=cov)
        if self.mean <= 0:
            raise UqError(
                f"A lognormal distribution needs a mean above 0, not {self.mean:g}. Use another distribution."
            )
        if self.sd > 100 * self.mean:
            raise UqError(f"A lognormal distribution takes a COV up to 100, not {self.sd / self.mean:g}. Check the sd.")

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        log_variance = math.log1p((self.sd / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(log_variance) * z - log_variance / 2)

    def slope(self, z: np.ndarray) -> np.ndarray:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2)) * self.from_normal(z)


class Uniform(Marginal):
    """The uniform distribution, given by its bounds, `Uniform(lower, upper)`, or as `Uniform(mean=..., sd=...)`.

    Args:
        lower: The least value.
        upper: The greatest value.
        mean: The mean, in place of the bounds.
        sd: The standard deviation. With `mean`, give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
    """

    kind = "uniform"

    def __init__(
        self,
        lower: float | None = None,
        upper: float | None = None,
        *,
        mean: float | None = None,
        sd: float | None = None,
        cov: float | None = None,
    ) -> None:
        if stated_by_mean(self.kind, mean, (sd, cov), lower=lower, upper=upper):
            super().__init__(mean, sd, cov=cov)
            self.lower, self.upper = self.mean - math.sqrt(3) * self.sd, self.mean + math.sqrt(3) * self.sd
            return
        self.lower, self.upper = finite_number("lower", lower), finite_number("upper", upper)
        if self.lower > self.upper:
            raise UqError(f"lower ({lower:g}) is above upper ({upper:g}). Swap them.")
        super().__init__((self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12))

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self.lower + (self.upper - self.lower) * ndtr(z)

    def slope(self, z: np.ndarray) -> np.ndarray:
        return (self.upper - self.lower) * _normal_density(z)


class Beta(Marginal):
    """The beta distribution, for a parameter between two bounds, such as `Beta(0.3, 0.05, lower=0, upper=0.5)`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
        lower: The least possible value.
        upper: The greatest possible value.
    """

    kind = "beta"

    def __init__(
        self, mean: float, sd: float | None = None, *, cov: float | None = None, lower: float, upper: float
    ) -> None:
        super().__init__(mean, sd, cov=cov)
        self._bound(finite_number("lower", lower), finite_number("upper", upper))
        self._widest = math.sqrt((self.mean - self.lower) * (self.upper - self.mean))
        if self.sd >= self._widest:
            raise UqError(
                f"A beta distribution from {lower:g} to {upper:g} with mean {self.mean:g} needs an sd below "
                f"{self._widest:.4g}, not {self.sd:g}. Lower the sd or widen the bounds."
            )
        if 0 < self.sd < _NARROWEST_BETA * (self.upper - self.lower):
            raise UqError(
                f"An sd of {self.sd:g} is under {_NARROWEST_BETA:g} of the span from {lower:g} to {upper:g}, which is "
                "too narrow to compute a beta distribution. Bring the bounds closer, or use a normal or a lognormal "
                "distribution."
            )

    def _from_nearer_bound(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The distance from the bound on the side of `z`, as a fraction of the span, and the two shapes seen from
        there.
        """
        span = self.upper - self.lower
        concentration = (self._widest / self.sd) ** 2 - 1
        a, b = (
            concentration * (self.mean - self.lower) / span,
            concentration * (self.upper - self.mean) / span,
        )
        # Each tail is measured from its own bound, where it is accurate. betaincinv fails far beyond 1e-30.
        near, far = np.where(z < 0, a, b), np.where(z < 0, b, a)
        return betaincinv(near, far, np.maximum(ndtr(-np.abs(z)), 1e-30)), near, far

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        inset = (self.upper - self.lower) * self._from_nearer_bound(z)[0]
        return np.where(z < 0, self.lower + inset, self.upper - inset)

    def slope(self, z: np.ndarray) -> np.ndarray:
        share, near, far = self._from_nearer_bound(z)
        share = np.clip(share, 1e-300, 1 - 1e-16)
        log_density = (near - 1) * np.log(share) + (far - 1) * np.log1p(-share) - betaln(near, far)
        return (self.upper - self.lower) * _normal_density(z) * np.exp(-log_density)
