"""Measured compression curves: isotropic, and one-dimensional."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from models.classical.curves.drained import Loop, new_highs
from models.core.errors import ModelError

_FEWEST_ISOTROPIC, _FEWEST_OEDOMETER = 4, 3
# A branch of unloading sheds at least this share of its stress. Less is taken as noise.
_UNLOADED = 0.25
_PIECES_OF_A_BRANCH = 3
# First loading starts where a doubling of the stress gives this share of the strain that any doubling gives.
_VIRGIN_SLOPE = 0.5
# Below this share of the stress that it has borne, wall friction and seating govern a specimen.
_SEATING = 0.05
_SEATED = 10.0  # kPa


@dataclass(frozen=True, eq=False)
class IsotropicCurve:
    """First loading, with the pressure strictly rising and the strain counted from the first pressure above 0."""

    kind: ClassVar = "isotropic"
    name: str
    pressure: np.ndarray
    volumetric: np.ndarray
    loops: tuple[Loop, ...] = ()
    """The unloading branches, whose moduli are bulk moduli."""
    void_ratio: float = np.nan
    """The void ratio at the first pressure, or NaN if it is not known."""

    @classmethod
    def from_readings(
        cls, name: str, pressure: np.ndarray, volumetric: np.ndarray, void_ratios: np.ndarray | None = None
    ) -> Self:
        rows = np.flatnonzero(new_highs(pressure) & (pressure > 0))
        if len(rows) < _FEWEST_ISOTROPIC:
            raise ModelError(f"it has under {_FEWEST_ISOTROPIC} readings of rising pressure")
        if volumetric[rows[-1]] <= volumetric[rows[0]]:
            raise ModelError("its volume does not fall as the pressure rises")
        return cls(
            name,
            pressure[rows],
            volumetric[rows] - volumetric[rows[0]],
            _swelling(pressure, volumetric),
            _at(void_ratios, rows[0]),
        )


@dataclass(frozen=True, eq=False)
class OedometerCurve:
    """Loading, unloading and reloading in their order, from the start of first loading, where the strain is 0."""

    kind: ClassVar = "oedometer"
    name: str
    vertical: np.ndarray
    axial: np.ndarray | None
    lateral: np.ndarray | None
    skipped: int
    """The number of readings left out: those before the start, and those at too low a stress later."""
    void_ratio: float = np.nan
    """The void ratio at the start, or NaN if it is not known."""

    @classmethod
    def from_readings(
        cls,
        name: str,
        vertical: np.ndarray,
        axial: np.ndarray | None,
        lateral: np.ndarray | None,
        void_ratios: np.ndarray | None = None,
        from_any_state: bool = False,
    ) -> Self:
        """The curve from raw readings.

        `from_any_state` keeps the early reloading, for a model that uses the void ratio.
        """
        loading = np.flatnonzero(new_highs(vertical) & (vertical > 0))
        if len(loading) < _FEWEST_OEDOMETER:
            raise ModelError(f"it has under {_FEWEST_OEDOMETER} readings of rising stress")
        if axial is None:
            begun = vertical[loading] >= _SEATING * vertical.max()
        elif axial[loading[-1]] <= axial[loading[0]]:
            raise ModelError("it does not shorten as the stress rises")
        elif from_any_state and void_ratios is not None:
            begun = vertical[loading] >= min(_SEATING * vertical.max(), _SEATED)
        else:
            logs = np.log(vertical[loading])
            doubling = np.interp(logs + np.log(2), logs, axial[loading]) - axial[loading]
            begun = doubling >= _VIRGIN_SLOPE * doubling.max()
        start = loading[min(int(begun.argmax()), len(loading) - _FEWEST_OEDOMETER)]
        kept = (np.arange(len(vertical)) >= start) & (vertical >= _SEATING * np.maximum.accumulate(vertical))
        skipped = int((~kept).sum())
        kept[:-1] &= vertical[:-1] != vertical[1:]  # under a constant load, the last reading counts
        rows = np.flatnonzero(kept)
        if axial is not None:
            axial = (axial[rows] - axial[rows[0]]) / (1 - axial[rows[0]])
        return cls(
            name, vertical[rows], axial, None if lateral is None else lateral[rows], skipped, _at(void_ratios, rows[0])
        )

    def before_unloading(self) -> Self:
        end = self.turns[0] + 1 if self.turns else len(self.vertical)
        axial, lateral = (None if each is None else each[:end] for each in (self.axial, self.lateral))
        return replace(self, vertical=self.vertical[:end], axial=axial, lateral=lateral)

    @property
    def first_loading(self) -> np.ndarray:
        return new_highs(self.vertical)

    @property
    def loops(self) -> tuple[Loop, ...]:
        """Constrained moduli, with the vertical stress in place of sigma3."""
        return () if self.axial is None else _swelling(self.vertical, self.axial)

    @property
    def turns(self) -> list[int]:
        """The rows at which unloading starts and ends."""
        return [row for branch in _unloading_rows(self.vertical) for row in branch]


def _at(values: np.ndarray | None, row: int) -> float:
    return np.nan if values is None else float(values[row])


def _unloading_rows(stress: np.ndarray) -> list[tuple[int, int]]:
    branches, top, bottom = [], 0, 0
    for row, value in enumerate([*stress, np.inf]):
        unloaded = 0 < stress[bottom] < (1 - _UNLOADED) * stress[top]
        if value >= stress[top] or (unloaded and (1 - _UNLOADED) * value > stress[bottom]):
            branches += [(top, bottom)] if unloaded else []
            top = bottom = row
        elif 0 < value < stress[bottom]:
            bottom = row
    return branches


def _swelling(stress: np.ndarray, strain: np.ndarray) -> tuple[Loop, ...]:
    """Secant moduli, each at the logarithmic mean of its stresses: exact if the modulus is proportional to stress."""
    loops = []
    for top, bottom in _unloading_rows(stress):
        for high, low in pairwise(np.unique(np.linspace(top, bottom, _PIECES_OF_A_BRANCH + 1).round().astype(int))):
            shed, recovered = stress[high] - stress[low], strain[high] - strain[low]
            if min(shed, recovered, stress[low]) > 0:
                loops.append(Loop(shed / recovered, None, shed / np.log(stress[high] / stress[low]), 0.0))
    return tuple(loops)
