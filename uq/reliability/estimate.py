"""The probability at one point, and its 95% interval from counts or from a relative error."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, ndtri

from uq.status import Status

TAIL = 0.025
Z95 = float(-ndtri(TAIL))


@dataclass(frozen=True, eq=False)
class Estimate:
    estimator: str
    probability: float = math.nan
    beta: float = math.nan
    error: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    bound: str = ""
    """`upper` or `lower` if `probability` is only that end of the interval, since all draws fell on one side."""
    inadmissible: float = math.nan
    """The estimated fraction of the distribution that is inadmissible. `unsolved` is the fraction with no solution."""
    unsolved: float = math.nan
    counts: np.ndarray = field(default_factory=lambda: np.zeros(len(Status), dtype=int))
    """The number of draws made that had each status."""

    @property
    def relative_error(self) -> float:
        """The standard error over the probability. It is infinite for a bound, or where there is no probability."""
        return self.error / self.probability if self.error >= 0 else math.inf


def beta_of(probability: float, complement: float) -> float:
    """The generalised reliability index, from the smaller of the probability and its complement, for accuracy."""
    return float(-ndtri(probability) if probability < complement else ndtri(complement))


def most_with(hits: int, draws: int) -> float:
    """The upper end of the interval of Clopper and Pearson (1934)."""
    return 1.0 if hits >= draws else float(betaincinv(hits + 1, draws - hits, 1 - TAIL))


def from_counts(estimator: str, hits: int, counts: np.ndarray) -> Estimate:
    """The estimate from independent draws. The interval's ends count the unsolved draws as all safe and all passing."""
    draws, decided = int(counts.sum()), int(counts[Status.OK] + counts[Status.BEYOND_FAILURE])
    admissible = draws - int(counts[Status.INADMISSIBLE])
    inadmissible, unsolved = (draws - admissible) / draws, (admissible - decided) / draws
    if not decided:
        return Estimate(estimator, inadmissible=inadmissible, unsolved=unsolved, counts=counts)
    lower, upper = 1 - most_with(admissible - hits, admissible), most_with(hits + admissible - decided, admissible)
    bound = "upper" if hits == 0 else "lower" if hits == decided else ""
    probability = {"upper": most_with(0, decided), "lower": 1 - most_with(0, decided), "": hits / decided}[bound]
    error = math.nan if bound else math.sqrt(probability * (1 - probability) / decided)
    beta = beta_of(probability, 1 - probability)
    return Estimate(estimator, probability, beta, error, lower, upper, bound, inadmissible, unsolved, counts)


def interval(probability: float, complement: float, error: float) -> tuple[float, float]:
    """The 95% confidence interval, taken as normal in the log odds so that it stays between 0 and 1."""
    factor = math.exp(min(Z95 * error / (probability * complement), 100))
    return probability / (probability + complement * factor), probability / (probability + complement / factor)
