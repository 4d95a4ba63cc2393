"""Central moments up to the fourth that merge across chunks, and the sampling errors that follow from them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from uq.moments import origin_of, ratio


class RunningMoments(NamedTuple):
    """The count of valid draws, their mean, and the sums of powers of their deviations: (group, row) or (row,)."""

    valid: np.ndarray
    centre: np.ndarray
    second: np.ndarray
    third: np.ndarray
    fourth: np.ndarray

    @classmethod
    def empty(cls, groups: int, rows: int) -> Self:
        return cls(*np.zeros((5, groups, rows)))

    @classmethod
    def of(cls, values: np.ndarray, sizes: Sequence[int]) -> Self:
        """From (row, draw) values in consecutive groups of these sizes. NaN marks a draw that is not valid."""
        missing = np.isnan(values)
        gaps, ends = np.flatnonzero(missing), np.cumsum(sizes)
        lost = np.diff(gaps.searchsorted(np.arange(len(values))[:, None] * ends[-1] + [0, *ends]))
        valid = (np.array(sizes, dtype=float) - lost).T
        origin = origin_of(values, missing)
        deviations = np.subtract(values, origin[:, None], order="C")
        deviations.put(gaps, 0.0)
        shift = np.add.reduceat(deviations, ends - np.array(sizes), axis=1).T / np.maximum(valid, 1)
        deviations -= shift.T if len(sizes) == 1 else np.repeat(shift.T, sizes, axis=1)
        deviations.put(gaps, 0.0)
        powers = []
        for part in np.split(deviations, ends[:-1], axis=1):
            squares = part * part
            powers.append([np.vecdot(part, part), np.vecdot(squares, part), np.vecdot(squares, squares)])
        return cls(valid, origin + shift, *np.swapaxes(powers, 0, 1))

    def add(self, groups: Sequence[int], other: "RunningMoments") -> None:
        """Merge in place, into groups that are all different."""
        index = list(groups)
        pairs = RunningMoments(*(np.array([own[index], new]) for own, new in zip(self, other, strict=True)))
        for own, merged in zip(self, pairs.pooled(), strict=True):
            own[index] = merged

    def pooled(self) -> "RunningMoments":
        """All the groups as one."""
        valid = self.valid.sum(axis=0)
        origin = np.take_along_axis(self.centre, self.valid.argmax(axis=0)[None], axis=0)[0]
        centre = origin + np.sum((self.centre - origin) * self.valid, axis=0) / np.maximum(valid, 1)
        gap = np.where(self.valid > 0, self.centre - centre, 0.0)
        square = gap * gap
        second = self.second + self.valid * square
        third = self.third + gap * (3 * self.second + self.valid * square)
        fourth = self.fourth + 4 * gap * self.third + square * (6 * self.second + self.valid * square)
        return RunningMoments(valid, centre, second.sum(axis=0), third.sum(axis=0), fourth.sum(axis=0))

    def mean_and_sd(self) -> tuple[np.ndarray, np.ndarray]:
        return np.where(self.valid > 0, self.centre, np.nan), np.sqrt(ratio(self.second, self.valid - 1))

    def shape(self) -> tuple[np.ndarray, np.ndarray]:
        """Skewness and kurtosis (3 for a normal)."""
        variance = ratio(self.second, self.valid)
        return ratio(self.third, self.valid * variance**1.5), ratio(self.fourth, self.valid * variance**2)

    def without_each_group(self, whole: "RunningMoments") -> tuple[np.ndarray, np.ndarray]:
        """The mean and the sd of all the other groups. `whole` is the groups pooled."""
        others, gap = whole.valid - self.valid, np.where(self.valid > 0, self.centre - whole.centre, 0.0)
        shift = ratio(self.valid * gap, others)
        second = whole.second - self.second - whole.valid * shift * gap
        return whole.centre - shift, np.sqrt(ratio(np.maximum(second, 0), others - 1))


class Estimates(NamedTuple):
    mean: np.ndarray
    sd: np.ndarray
    errors: np.ndarray
    """Standard errors of the mean, the sd and the COV."""


def estimates(replicates: RunningMoments, whole: RunningMoments, control: np.ndarray | None = None) -> Estimates:
    """The mean and sd, with errors by the delta method for one replicate and by the jackknife for several.

    `whole` is the replicates pooled. `control` is each replicate's mean of a variable whose true mean is 0. The part of
    the sampling error that it explains is subtracted from the mean.
    """
    count = len(replicates.valid)
    mean, sd = whole.mean_and_sd()
    if count == 1:
        return Estimates(mean, sd, _by_delta_method(whole))
    means, sds = replicates.without_each_group(whole)
    factors = np.full((3, 1), count - 1.0)
    if control is not None:
        without = (control.sum(axis=0) - control) / (count - 1)
        spread = without - without.mean(axis=0)
        weight = np.nan_to_num(ratio(np.sum(spread * (means - mean), axis=0), np.sum(spread**2, axis=0)))
        mean, means = mean - weight * control.mean(axis=0), means - weight * without
        factors[[0, 2]] *= (count - 1) / (count - 3)  # the price of estimating the weight
    return Estimates(mean, sd, np.sqrt(factors * np.var([means, sds, ratio(sds, np.abs(means))], axis=1)))


def _by_delta_method(whole: RunningMoments) -> np.ndarray:
    mean, sd = whole.mean_and_sd()
    cov = ratio(sd, np.abs(mean))
    skewness, kurtosis = (np.where(sd == 0, 0.0, value) for value in whole.shape())
    of_log_sd = np.maximum(kurtosis - 1, 0) / 4
    of_log_cov = np.maximum(of_log_sd + cov**2 - skewness * cov * np.sign(mean), 0)
    return np.sqrt(ratio(np.array([sd**2, sd**2 * of_log_sd, cov**2 * of_log_cov]), whole.valid))
