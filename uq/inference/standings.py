"""Ranking rival models from their scores on a few cases, and from their record on other problems.

The best of several noisy mean scores is partly luck. Each mean is therefore shrunk towards the rival's record, the more
so the fewer and the less consistent the cases are. The scores enter as logarithms, so only their ratios count.
"""

from typing import NamedTuple, Self

import numpy as np

# The usual scatter between cases has the weight of this many observed cases.
_WEIGHT_OF_THE_USUAL = 3


class Standings(NamedTuple):
    """A normal distribution of the logarithm of each rival's true mean score, up to a constant that all share."""

    mean: np.ndarray
    covariance: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray, worth: float, record: np.ndarray, spread: np.ndarray, usual_scatter: float) -> Self:
        """From (case, rival) scores above 0, which count as `worth` independent cases.

        `record` and `spread` are the mean and the sd of each rival's standing in other problems.
        """
        freedom = len(scores) - 1
        squares = _WEIGHT_OF_THE_USUAL * usual_scatter**2 + freedom * scatter_between_cases(scores) ** 2
        weights = worth * (_WEIGHT_OF_THE_USUAL + freedom) / squares
        # How hard the problem is for all alike is unknown, and is integrated out.
        precision = np.diag(weights) - np.outer(weights, weights) / weights.sum()
        covariance = np.linalg.inv(precision + np.diag(spread**-2.0))
        return cls(covariance @ (precision @ np.log(scores.mean(axis=0)) + record / spread**2), covariance)

    def behind(self, leader: int) -> tuple[np.ndarray, np.ndarray]:
        """How far each rival's log score lies behind that of `leader`, and the sd of that gap."""
        variances = np.diag(self.covariance) + self.covariance[leader, leader] - 2 * self.covariance[leader]
        return self.mean - self.mean[leader], np.sqrt(variances.clip(0))


def leads(scores: np.ndarray, worth: float, usual_scatter: float) -> tuple[np.ndarray, np.ndarray]:
    """By these cases alone: how far each rival (row) lies behind each other (column), and the sd of that."""
    shares, freedom = scores / scores.mean(axis=0), len(scores) - 1
    pairs = shares[:, :, None] - shares[:, None]
    squares = _WEIGHT_OF_THE_USUAL * 2 * usual_scatter**2 + np.sum(pairs**2, axis=0)
    means = np.log(scores.mean(axis=0))
    return means[:, None] - means, np.sqrt(squares / (_WEIGHT_OF_THE_USUAL + freedom) / worth)


def scatter_between_cases(scores: np.ndarray) -> np.ndarray:
    """For each rival, the COV of its score between cases, after removing what all the rivals share in each case."""
    cases, rivals = scores.shape
    if min(cases, rivals) < 2:
        return np.zeros(rivals)
    shares = scores / scores.mean(axis=0)
    return (shares - shares.mean(axis=1, keepdims=True)).std(axis=0, ddof=1) * np.sqrt(rivals / (rivals - 1))
