"""Central moments up to the fourth that merge across chunks, and the sampling errors that follow from them."""

from functools import reduce
from typing import NamedTuple, Self

import numpy as np

from uq.moments import ratio


class RunningMoments(NamedTuple):
    """For each row: the count of valid draws, their mean, and the sums of powers of their deviations."""

    valid: np.ndarray
    centre: np.ndarray
    second: np.ndarray
    third: np.ndarray
    fourth: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        """From (row, draw) values, in which NaN marks a draw that is not valid."""
        missing = np.isnan(values)
        valid = values.shape[1] - np.count_nonzero(missing, axis=1).astype(float)
        # Measured from one of its own values, a constant row has no scatter at all.
        origin = np.nan_to_num(values[np.arange(len(values)), missing.argmin(axis=1)])
        deviations = values - origin[:, None]
        deviations[missing] = 0.0
        shift = deviations.sum(axis=1) / np.maximum(valid, 1)
        deviations -= shift[:, None]
        deviations[missing] = 0.0
        squares = deviations * deviations
        third, fourth = (np.einsum("rn,rn->r", squares, other) for other in (deviations, squares))
        return cls(valid, origin + shift, squares.sum(axis=1), third, fourth)

    def merge(self, other: "RunningMoments") -> "RunningMoments":
        valid = self.valid + other.valid
        centre = self.centre + (other.centre - self.centre) * (other.valid / np.maximum(valid, 1))
        return RunningMoments(valid, centre, *(self._about(centre) + other._about(centre)))

    def _about(self, centre: np.ndarray) -> np.ndarray:
        gap = self.centre - centre
        return np.array(
            [
                self.second + self.valid * gap**2,
                self.third + 3 * gap * self.second + self.valid * gap**3,
                self.fourth + 4 * gap * self.third + 6 * gap**2 * self.second + self.valid * gap**4,
            ]
        )

    def statistics(self) -> np.ndarray:
        """Mean, sd and COV."""
        mean = np.where(self.valid > 0, self.centre, np.nan)
        sd = np.sqrt(ratio(self.second, self.valid - 1))
        return np.array([mean, sd, ratio(sd, np.abs(mean))])

    def shape(self) -> tuple[np.ndarray, np.ndarray]:
        """Skewness and kurtosis (3 for a normal)."""
        variance = ratio(self.second, self.valid)
        return ratio(self.third, self.valid * variance**1.5), ratio(self.fourth, self.valid * variance**2)


def merged(parts: list[RunningMoments]) -> RunningMoments:
    return reduce(RunningMoments.merge, parts)


def standard_errors(replicates: list[RunningMoments]) -> np.ndarray:
    """Of the mean, the sd and the COV: by the delta method for one run, and by the jackknife for several."""
    count = len(replicates)
    if count > 1:
        without = [merged(replicates[:index] + replicates[index + 1 :]).statistics() for index in range(count)]
        return np.sqrt((count - 1) * np.var(without, axis=0))
    (whole,) = replicates
    mean, sd, cov = whole.statistics()
    skewness, kurtosis = (np.where(sd == 0, 0.0, value) for value in whole.shape())
    of_log_sd = np.maximum(kurtosis - 1, 0) / 4
    of_log_cov = np.maximum(of_log_sd + cov**2 - skewness * cov * np.sign(mean), 0)
    return np.sqrt(ratio(np.array([sd**2, sd**2 * of_log_sd, cov**2 * of_log_cov]), whole.valid))
