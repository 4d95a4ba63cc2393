"""The triangular distribution, for a value that is judged rather than measured."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from uq.distributions.figures import finite_number, stated_by_mean
from uq.distributions.marginals import Marginal, log_normal_density
from uq.errors import UqError


class Triangular(Marginal):
    """The triangular distribution, for a value that is judged rather than measured.

    Give it as `Triangular(lower, mode, upper)`, or as `Triangular(mean=..., sd=...)`, which is symmetric.

    Args:
        lower: The least value.
        mode: The most likely value.
        upper: The greatest value.
        mean: The mean, in place of those three.
        sd: The standard deviation. With `mean`, give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
    """

    kind = "triangular"

    def __init__(
        self,
        lower: float | None = None,
        mode: float | None = None,
        upper: float | None = None,
        *,
        mean: float | None = None,
        sd: float | None = None,
        cov: float | None = None,
    ) -> None:
        if stated_by_mean(self.kind, mean, (sd, cov), lower=lower, mode=mode, upper=upper):
            super().__init__(mean, sd, cov=cov)
            self.lower, self.mode, self.upper = (self.mean + side * math.sqrt(6) * self.sd for side in (-1, 0, 1))
            return
        self.lower, self.upper = finite_number("lower", lower), finite_number("upper", upper)
        self.mode = finite_number("mode", mode)
        rise, fall = self.mode - self.lower, self.upper - self.mode
        if rise < 0 or fall < 0:
            raise UqError(
                f"The mode, {mode:g}, must lie from lower ({lower:g}) to upper ({upper:g}). Correct the mode or the "
                "bounds."
            )
        super().__init__(self.mode + (fall - rise) / 3, math.sqrt((rise**2 + rise * fall + fall**2) / 18))

    def _on_its_side(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whether each value is below the mode, the log probability of its tail on that side, and that side's scale."""
        span, rise, fall = self.upper - self.lower, self.mode - self.lower, self.upper - self.mode
        rising = np.where(z < 0, ndtr(z) * span < rise, ndtr(-z) * span >= fall)
        return rising, log_ndtr(np.where(rising, z, -z)), np.sqrt(span * np.where(rising, rise, fall))

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        rising, log_tail, reach = self._on_its_side(z)
        # Each tail is measured from its own bound, also where the mode lies on that bound.
        near, far = reach * np.exp(log_tail / 2), self.upper - self.lower - reach - reach * np.expm1(log_tail / 2)
        inset = np.where(rising == (z < 0), near, far)
        return np.where(z < 0, self.lower + inset, self.upper - inset)

    def slope(self, z: np.ndarray) -> np.ndarray:
        _, log_tail, reach = self._on_its_side(z)
        return reach * np.exp(log_normal_density(z) - log_tail / 2) / 2
