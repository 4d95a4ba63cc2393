"""The skewed distributions of loads and strengths: Gumbel, Weibull, exponential and gamma."""

import math
from abc import abstractmethod

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import gammainccinv, gammaincinv, gammaln, log_ndtr, ndtr, zeta

from uq.distributions.figures import finite_number, positive_number, stated_by_mean
from uq.distributions.marginals import FURTHEST_SCORE, Marginal, log_normal_density
from uq.errors import UqError

_LARGEST_COV = 100
# SciPy's inverse of the gamma distribution loses its tails at larger shapes. Temme's (1992) series takes over.
_LARGE_SHAPE = 1e5
_TEMME_RATIO = Polynomial([1, 1, 1 / 3, 1 / 36, -1 / 270, 1 / 4320, 1 / 17010])
_TEMME_SHIFT = Polynomial([-1 / 3, 1 / 36, 1 / 1620])


def _log_hazard(z: np.ndarray) -> np.ndarray:
    """log(-log(1 - p)), for the probability p below the normal score `z`."""
    return np.where(z < -30, log_ndtr(z), np.log(-log_ndtr(-np.maximum(z, -30))))


def _log_hazard_slope(z: np.ndarray) -> np.ndarray:
    return np.exp(log_normal_density(z) - log_ndtr(-z) - _log_hazard(z))


class Gumbel(Marginal):
    """The Gumbel distribution of largest values, such as a year's greatest load.

    Give it as `Gumbel(mean, sd)`, or as `Gumbel(mode=..., scale=...)`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
        mode: The most likely value (the location parameter), in place of the mean.
        scale: The scale parameter, which goes with `mode`.
    """

    kind = "gumbel"

    def __init__(
        self,
        mean: float | None = None,
        sd: float | None = None,
        *,
        cov: float | None = None,
        mode: float | None = None,
        scale: float | None = None,
    ) -> None:
        if not stated_by_mean("Gumbel", mean, (sd, cov), mode=mode, scale=scale):
            scale = positive_number("scale", scale)
            mean, sd = finite_number("mode", mode) + np.euler_gamma * scale, scale * math.pi / math.sqrt(6)
        super().__init__(mean, sd, cov=cov)
        self.scale = self.sd * math.sqrt(6) / math.pi
        self.mode = self.mean - np.euler_gamma * self.scale

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self.mode - self.scale * _log_hazard(-z)

    def slope(self, z: np.ndarray) -> np.ndarray:
        return self.scale * _log_hazard_slope(-z)


class _ShapeAndScale(Marginal):
    """A family whose shape sets the COV of the excess over `lower`, and whose scale then sets the mean."""

    def __init__(
        self,
        mean: float | None = None,
        sd: float | None = None,
        *,
        cov: float | None = None,
        lower: float = 0.0,
        shape: float | None = None,
        scale: float | None = None,
    ) -> None:
        self.lower = finite_number("lower", lower)
        if not stated_by_mean(self.kind, mean, (sd, cov), shape=shape, scale=scale):
            self.shape, self.scale = positive_number("shape", shape), positive_number("scale", scale)
            if self.shape < (least := self._shape_for(_LARGEST_COV)):
                raise UqError(
                    f"shape is {self.shape:g}. Give the {self.kind} distribution a shape of {least:.2g} or more."
                )
            excess = self.scale * self._unit_mean(self.shape)
            super().__init__(self.lower + excess, excess * self._cov_for(self.shape))
            return
        super().__init__(mean, sd, cov=cov)
        excess = self.mean - self.lower
        if excess <= 0:
            raise UqError(
                f"The {self.kind} distribution starts at {self.lower:g}, so it needs a mean above that, not "
                f"{self.mean:g}. Correct the mean, or set lower to another starting value."
            )
        if self.sd > _LARGEST_COV * excess:
            raise UqError(
                f"The {self.kind} distribution takes an sd up to {_LARGEST_COV} times the distance from lower to "
                f"the mean, not {self.sd / excess:g} times. Check the sd."
            )
        self.shape = self._shape_for(max(self.sd / excess, 1e-16))
        self.scale = excess / self._unit_mean(self.shape)

    @abstractmethod
    def _unit_mean(self, shape: float) -> float: ...

    @abstractmethod
    def _cov_for(self, shape: float) -> float: ...

    @abstractmethod
    def _shape_for(self, cov: float) -> float: ...


class Weibull(_ShapeAndScale):
    """The Weibull distribution of smallest values, such as a strength.

    Give it as `Weibull(mean, sd)`, or as `Weibull(shape=..., scale=...)`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
        lower: The least possible value, at which the distribution starts.
        shape: The shape parameter, in place of the mean and its scatter.
        scale: The scale parameter, which goes with `shape`.
    """

    kind = "weibull"

    def _unit_mean(self, shape: float) -> float:
        return math.gamma(1 + 1 / shape)

    def _cov_for(self, shape: float) -> float:
        if shape > 100:  # the difference below would be lost in rounding
            powers = np.arange(2, 12)
            return math.sqrt(math.expm1(np.sum(zeta(powers) * (2**powers - 2) / powers * (-1 / shape) ** powers)))
        return math.sqrt(math.expm1(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape)))

    def _shape_for(self, cov: float) -> float:
        from scipy.optimize import brentq

        return math.exp(brentq(lambda log: math.log(self._cov_for(math.exp(log)) / cov), -3, 40, xtol=1e-14))

    def _excess(self, z: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(_log_hazard(z) / self.shape)

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self.lower + self._excess(z)

    def slope(self, z: np.ndarray) -> np.ndarray:
        return self._excess(z) * _log_hazard_slope(z) / self.shape


class Exponential(Weibull):
    """The exponential distribution, given as `Exponential(mean)` or as `Exponential(rate=...)`.

    Its sd always equals the distance from its start to its mean. `Exponential(mean, sd)` therefore starts at the mean
    less the sd.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, which is optional and sets the start.
        cov: The coefficient of variation, sd / abs(mean), in place of `sd`.
        lower: The least possible value. It is 0 unless it is given, or follows from `sd` or `cov`.
        rate: The reciprocal of the distance from the start to the mean, in place of the mean.
    """

    kind = "exponential"

    def __init__(
        self,
        mean: float | None = None,
        sd: float | None = None,
        *,
        cov: float | None = None,
        lower: float | None = None,
        rate: float | None = None,
    ) -> None:
        start = 0.0 if lower is None else finite_number("lower", lower)
        if not stated_by_mean(self.kind, mean, (sd, cov), rate=rate):
            mean = start + 1 / positive_number("rate", rate)
        if sd is None and cov is None:
            sd = finite_number("mean", mean) - start
            if sd <= 0:
                raise UqError(
                    f"An exponential distribution that starts at {start:g} needs a mean above that, not {mean:g}. "
                    "Correct the mean, or set lower to another starting value."
                )
        Marginal.__init__(self, mean, sd, cov=cov)
        self.shape, self.scale = 1.0, self.sd
        self.lower = self.mean - self.sd if lower is None else start
        if not math.isclose(self.mean - self.lower, self.sd, rel_tol=1e-9, abs_tol=1e-14 * abs(self.mean)):
            raise UqError(
                f"An exponential distribution from {start:g} with mean {self.mean:g} has an sd of "
                f"{self.mean - start:g}, not {self.sd:g}. Leave out either sd or lower, or use a gamma distribution."
            )


class Gamma(_ShapeAndScale):
    """The gamma distribution, for a skewed parameter with a lower bound.

    Give it as `Gamma(mean, sd)`, or as `Gamma(shape=..., scale=...)`.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
        lower: The least possible value, at which the distribution starts.
        shape: The shape parameter, in place of the mean and its scatter.
        scale: The scale parameter, which goes with `shape`.
    """

    kind = "gamma"

    def _unit_mean(self, shape: float) -> float:
        return shape

    def _cov_for(self, shape: float) -> float:
        return shape**-0.5

    def _shape_for(self, cov: float) -> float:
        return cov**-2

    def _in_scales(self, z: np.ndarray) -> np.ndarray:
        z = np.clip(z, -FURTHEST_SCORE, FURTHEST_SCORE)
        if self.shape > _LARGE_SHAPE:
            eta = z / math.sqrt(self.shape)
            return self.shape * _TEMME_RATIO(eta + _TEMME_SHIFT(eta) / self.shape)
        values, below = np.empty(z.shape), z < 0
        values[below] = gammaincinv(self.shape, ndtr(z[below]))
        values[~below] = gammainccinv(self.shape, ndtr(-z[~below]))
        return values

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self.lower + self.scale * self._in_scales(np.asarray(z))

    def slope(self, z: np.ndarray) -> np.ndarray:
        z = np.clip(z, -FURTHEST_SCORE, FURTHEST_SCORE)
        if self.shape > _LARGE_SHAPE:
            eta = z / math.sqrt(self.shape)
            inner = 1 + _TEMME_SHIFT.deriv()(eta) / self.shape
            return self.sd * _TEMME_RATIO.deriv()(eta + _TEMME_SHIFT(eta) / self.shape) * inner
        values = self._in_scales(np.asarray(z))
        # Where the value underflows, the first term of the lower tail still gives its logarithm.
        tiny = (log_ndtr(z) + gammaln(self.shape + 1)) / self.shape
        logs = np.where(values > 1e-100, np.log(np.maximum(values, 1e-100)), tiny)
        return self.scale * np.exp(log_normal_density(z) - (self.shape - 1) * logs + values + gammaln(self.shape))
