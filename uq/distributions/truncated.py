"""The truncated normal distribution, stated by its own mean and sd."""

import math

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp, roots_legendre

from uq.distributions.marginals import Marginal
from uq.errors import UqError

# With a wider parent, in sds of the variable, rounding would show in the values.
_WIDEST_PARENT = 3000


class TruncatedNormal(Marginal):
    """A normal distribution that is cut off at a lower bound, an upper bound or both.

    `mean` and `sd` are those of the distribution after it is cut. The parent normal that gives them is solved for.

    Args:
        mean: The mean, in the parameter's own unit.
        sd: The standard deviation, in the same unit. Give either `sd` or `cov`.
        cov: The coefficient of variation, sd / abs(mean), as a fraction.
        lower: The least possible value.
        upper: The greatest possible value.

    Attributes:
        parent_mean: The mean of the normal distribution before it is cut.
        parent_sd: The standard deviation of the normal distribution before it is cut.
    """

    kind = "truncated-normal"

    def __init__(
        self,
        mean: float,
        sd: float | None = None,
        *,
        cov: float | None = None,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> None:
        super().__init__(mean, sd, cov=cov)
        if (lower, upper) == (-math.inf, math.inf):
            raise UqError("A truncated normal needs lower, upper or both. Give a bound, or use a normal distribution.")
        self._bound(lower, upper)
        self.parent_mean, self.parent_sd = self._solve_parent() if self.sd else (self.mean, 0.0)

    def _solve_parent(self) -> tuple[float, float]:
        low, high = ((bound - self.mean) / self.sd for bound in (self.lower, self.upper))
        parent = _near_parent(low, high) or _far_parent(low, high)
        if parent is None:
            raise UqError(
                f"No truncated normal from {self.lower:g} to {self.upper:g} has mean {self.mean:g} and sd "
                f"{self.sd:g}. Lower the sd, widen the bounds, or use a beta distribution."
            )
        return self.mean + self.sd * parent[0], self.sd * parent[1]

    def _in_parent(self, z: np.ndarray) -> tuple[np.ndarray, float]:
        """The values in sds of the parent, and the logarithm of the parent's mass between the bounds."""
        a, b = ((bound - self.parent_mean) / self.parent_sd for bound in (self.lower, self.upper))
        mass = ndtr(-a) - ndtr(-b) if a > 0 else ndtr(b) - ndtr(a)
        below, above = ndtr(a) + mass * ndtr(z), ndtr(-b) + mass * ndtr(-z)
        tail = np.minimum(below, above)
        standard = np.where(below < above, 1, -1) * ndtri(tail)
        if (tail > 1e-300).all() and mass > 1e-300:
            return standard, math.log(mass)
        # The same in logarithms, which is slower, where the probabilities underflow.
        inner, outer = log_ndtr([-a, -b] if a > 0 else [b, a])
        log_mass = inner + math.log(-math.expm1(outer - inner))
        below = np.logaddexp(log_ndtr(a), log_mass + log_ndtr(z))
        above = np.logaddexp(log_ndtr(-b), log_mass + log_ndtr(-z))
        far = np.where(below < above, 1, -1) * ndtri_exp(np.minimum(below, above))
        return np.where(tail > 1e-300, standard, far), log_mass

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return np.clip(self.parent_mean + self.parent_sd * self._in_parent(z)[0], self.lower, self.upper)

    def slope(self, z: np.ndarray) -> np.ndarray:
        standard, log_mass = self._in_parent(z)
        return self.parent_sd * np.exp(log_mass + (standard**2 - z**2) / 2)


def _near_parent(low: float, high: float) -> tuple[float, float] | None:
    """The mean and sd of the normal that has a mean of 0 and an sd of 1 once it is cut at these bounds."""
    from scipy.optimize import least_squares
    from scipy.stats import truncnorm

    def misfit(parent: np.ndarray) -> list[float]:
        centre, scale = parent[0], math.exp(parent[1])
        # Bounds 40 sds out have no effect, and further ones overflow.
        a, b = np.clip([(low - centre) / scale, (high - centre) / scale], -40, 40)
        with np.errstate(all="ignore"):
            mean, variance = truncnorm.stats(a, b, loc=centre, scale=scale)
        return [mean, variance - 1]

    fit = least_squares(misfit, [0.0, 0.0], bounds=([-30, -1], [30, 4]), xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return (float(fit.x[0]), math.exp(fit.x[1])) if np.abs(fit.fun).max() <= 1e-8 else None


def _far_parent(low: float, high: float) -> tuple[float, float] | None:
    """As `_near_parent`, for a parent that lies far off or is very wide, where the closed forms lose accuracy.

    The density is exp(p x + q x^2), and the wanted p and q minimise a convex function: Newton's method finds them.
    """
    nodes, weights = roots_legendre(300)
    low, high = max(low, -50), min(high, 50)  # even an exponential tail has ended there
    x = low + (high - low) * (nodes + 1) / 2
    terms, coefficients = np.array([x, x**2 - 1]), np.array([0.0, -0.5])

    def objective(at: np.ndarray) -> float:
        return logsumexp(at @ terms, b=weights)

    for _ in range(100):
        shares = weights * np.exp(coefficients @ terms - objective(coefficients))
        misfit = terms @ shares
        if np.abs(misfit).max() < 1e-12:
            if coefficients[1] > -0.5 / _WIDEST_PARENT**2:
                return None
            variance = -0.5 / coefficients[1]
            return float(coefficients[0] * variance), math.sqrt(variance)
        step = np.linalg.lstsq((terms * shares) @ terms.T - np.outer(misfit, misfit), -misfit)[0]
        trials = (coefficients + length * step for length in 0.5 ** np.arange(40))
        ceiling = objective(coefficients) + 1e-14
        coefficients = next((trial for trial in trials if objective(trial) <= ceiling), coefficients)
    return None
