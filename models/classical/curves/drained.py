"""Measured drained curves, split into first loading and unload-reload loops."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from models.core.errors import ModelError

_FEWEST_READINGS = 5
_MOST_READINGS = 2000
# A loop sheds this share of the peak deviator while the strain runs back. Less is taken as noise.
_LOOP_DROP = 0.1
# A test has not failed if, at its end, the tangent modulus is over this share of the secant.
_STILL_RISING = 0.25


class Loop(NamedTuple):
    modulus: float
    poisson: float | None
    sigma3: float
    """The lateral stress at its middle."""
    deviator: float


@dataclass(frozen=True, eq=False)
class DrainedCurve:
    """First loading in drained compression, with the axial strain strictly rising."""

    kind: ClassVar = "drained"
    name: str
    sigma3: float
    axial: np.ndarray
    deviator: np.ndarray
    volumetric: np.ndarray | None
    loops: tuple[Loop, ...]
    void_ratio: float = np.nan
    """The void ratio at the start, or NaN if it is not known."""

    @classmethod
    def from_readings(
        cls, name: str, sigma3: float, axial: np.ndarray, deviator: np.ndarray, volumetric: np.ndarray | None
    ) -> Self:
        if not sigma3 > 0:
            raise ModelError(f"its effective cell pressure is {sigma3:g} kPa, and must be above 0")
        if deviator.max() <= -deviator.min():
            raise ModelError("it is an extension test, and only drained tests in compression can be used")
        rows, branches = first_loading(axial, deviator)
        loops = []
        for branch in branches:
            slope = np.polyfit(deviator[branch], axial[branch], 1)[0]
            if slope > 0:
                change = None if volumetric is None else np.polyfit(deviator[branch], volumetric[branch], 1)[0]
                poisson = None if change is None else (1 - change / slope) / 2
                loops.append(Loop(1 / slope, poisson, sigma3, midway(deviator[branch])))
        volume = None if volumetric is None else volumetric[rows]
        return cls(name, sigma3, axial[rows], deviator[rows], volume, tuple(loops))

    @cached_property
    def peak(self) -> int:
        return int(self.deviator.argmax())

    @property
    def strength(self) -> float:
        return float(self.deviator[self.peak])

    @cached_property
    def failed(self) -> bool:
        """Whether the test went far enough for its largest deviator to be a strength."""
        end = self.axial[-1]
        last_rise = self.deviator[-1] - np.interp(0.8 * end, self.axial, self.deviator)
        return bool(last_rise / 0.2 < _STILL_RISING * self.deviator[-1])

    def strain_at(self, level: float) -> float:
        """The axial strain at which the deviator first reaches this share of the strength."""
        axial, deviator = np.append(0.0, self.axial), np.append(0.0, self.deviator)
        after = int(np.argmax(deviator >= level * self.strength))
        return float(np.interp(level * self.strength, deviator[after - 1 : after + 1], axial[after - 1 : after + 1]))

    def rows_until(self, last: int) -> np.ndarray:
        """Rows 0 to `last`, thinned if the logging is dense."""
        return np.unique(np.linspace(0, last, min(last + 1, _MOST_READINGS)).round().astype(int))


def first_loading(axial: np.ndarray, deviator: np.ndarray) -> tuple[np.ndarray, list[slice]]:
    """The rows of first loading, and those of each loop."""
    loading, branches = new_highs(axial) & (axial >= 0), _loop_rows(axial, deviator)
    for branch in branches:
        loading[branch.start + 1 : branch.stop] = False
    rows = np.flatnonzero(loading)
    if not len(rows) or deviator[rows].argmax() + 1 < _FEWEST_READINGS:
        raise ModelError(f"it has under {_FEWEST_READINGS} readings of rising strain up to its peak")
    return rows, branches


def midway(values: np.ndarray) -> float:
    return float(values.min() + values.max()) / 2


def new_highs(values: np.ndarray) -> np.ndarray:
    return np.append(True, values[1:] > np.maximum.accumulate(values)[:-1])


def _loop_rows(axial: np.ndarray, deviator: np.ndarray) -> list[slice]:
    """Each stretch from a turning point until the strain passes it again, if the load was shed meanwhile."""
    highs = np.flatnonzero(new_highs(axial))
    lowest = np.minimum.reduceat(deviator, highs)
    returned = np.minimum.reduceat(axial, highs) < axial[highs]
    looped = returned & (deviator[highs] - lowest > _LOOP_DROP * deviator.max())
    ends = np.append(highs[1:], len(axial))
    return [slice(start, end) for start, end in zip(highs[looped], ends[looped], strict=True)]
