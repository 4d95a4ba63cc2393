"""The prediction that matters to the user, which the next test should narrow."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from studies.common.errors import InputError, require_choice
from studies.common.units import stress_range
from studies.fitting.planned import PlannedTest
from studies.fitting.programme import Programme
from studies.lab.record import SHEARED

PATHS = (*SHEARED, "oedometer", "isotropic")
OUTPUT_OF = {
    "drained": "deviator",
    "undrained": "deviator",
    "oedometer": "axial_strain",
    "isotropic": "volumetric_strain",
}
_ONE_PRESSURE, _ONE_DENSITY = 1.3, 0.05
_MOST_VALUES = 6


@dataclass(frozen=True)
class Aim:
    """The prediction that matters to the user. Whatever is not given is taken from the tests."""

    path: str = ""
    stresses: tuple[float, ...] = ()
    """Effective cell pressures, or the largest stresses in compression, kPa."""
    strain: float | None = None
    """The largest axial strain of interest in shear. By default, that at the peak."""
    void_ratios: tuple[float, ...] = ()

    @classmethod
    def checked(
        cls,
        path: str | None,
        stresses: float | Sequence[float] | None,
        strain: float | None,
        void_ratios: float | Sequence[float] | None,
    ) -> Self:
        if path is not None:
            require_choice("--for-path", path, PATHS)
        if strain is not None and not 0 < strain < 1:
            raise InputError(f"--for-strain is {strain:g}. Give an axial strain above 0 and under 1, such as 2%.")
        if strain is not None and path and path not in SHEARED:
            raise InputError(f"--for-strain belongs to a triaxial path, and not to {path}. Use --for-stress alone.")
        return cls(path or "", _positive("--for-stress", stresses), strain, _positive("--for-void-ratio", void_ratios))

    def completed(self, programme: Programme) -> "Aim":
        counts = Counter(test.path for test in programme.experiments if test.path in PATHS)
        sheared = [path for path in SHEARED if counts[path] or self.strain]
        path = self.path or max(sheared or PATHS, key=lambda each: counts[each])
        cells = [test.sigma3 for test in programme.experiments if test.path == path and test.sigma3 > 0]
        cells = cells or [curve.sigma3 for curve in programme.curves.specimens] or list(programme.pressures)
        lowest, highest = min(cells), max(cells)
        if path not in SHEARED:
            loads = [float(test.at.max()) for test in programme.experiments if test.path == path]
            stresses = [max(loads, default=2 * highest)]
        elif highest < _ONE_PRESSURE * lowest:  # no design stays at one pressure
            stresses = [lowest / 2, lowest, 2 * lowest]
        else:
            stresses = [lowest, math.sqrt(lowest * highest), highest]
        tested = _densities(programme, path)  # there are none for a model that ignores the void ratio
        return Aim(path, self.stresses or tuple(stresses), self.strain, tested and (self.void_ratios or tested))

    @property
    def tests(self) -> list[PlannedTest]:
        return [PlannedTest(self.path, *each) for each in product(self.stresses, self.void_ratios or [math.nan])]

    def in_words(self, unit: str) -> str:
        ends = stress_range(self.stresses, unit)
        if self.path not in SHEARED:
            return f"the strain in {self.path} loading up to {ends}"
        reach = f"up to {100 * self.strain:.3g}% of axial strain" if self.strain else "up to the peak"
        return f"the {self.path} deviator stress {reach}, at cell pressures of {ends}"


def _positive(option: str, given: float | Sequence[float] | None) -> tuple[float, ...]:
    values = () if given is None else tuple(np.ravel(np.asarray(given, dtype=float)).tolist())
    for value in (value for value in values if not 0 < value < math.inf):
        raise InputError(f"{option} holds {value:g}. Give values above zero.")
    if len(values) > _MOST_VALUES:
        raise InputError(f"{option} holds {len(values)} values. Give at most {_MOST_VALUES}, such as the two ends.")
    return values


def _densities(programme: Programme, path: str) -> tuple[float, ...]:
    """For a model that follows the void ratio: the two ends of the range tested, or its middle if that is short."""
    known = [test for test in programme.experiments if test.void_ratio > 0]
    ratios = [test.void_ratio for test in known if test.path == path] or [test.void_ratio for test in known]
    if not ratios:
        return ()
    ends = (min(ratios), max(ratios)) if np.ptp(ratios) > _ONE_DENSITY else (np.mean(ratios),)
    return tuple(round(float(each), 2) for each in ends)
