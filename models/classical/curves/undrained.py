"""A measured undrained triaxial curve."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from models.classical.curves.drained import Loop, first_loading, midway
from models.core.errors import ModelError

# A first deviator under this share of the cell pressure is the seating load of an isotropic specimen.
_SEATED = 0.1
_UNSTRAINED = 1e-4


@dataclass(frozen=True, eq=False)
class UndrainedCurve:
    """First loading. In extension the axial strain and the change of the deviator are negative."""

    kind: ClassVar = "undrained"
    name: str
    sigma3: float
    """The lateral effective stress at the start."""
    initial_deviator: float
    axial: np.ndarray
    deviator: np.ndarray
    pore_pressure: np.ndarray | None
    """The excess pore pressure, under a constant cell pressure."""
    loops: tuple[Loop, ...]
    """Their modulus is 3 G."""
    void_ratio: float = np.nan

    @classmethod
    def from_readings(
        cls, name: str, sigma3: float, axial: np.ndarray, deviator: np.ndarray, pore_pressure: np.ndarray | None
    ) -> Self:
        anisotropic = abs(axial[0]) < _UNSTRAINED and abs(deviator[0]) > _SEATED * sigma3
        initial = float(deviator[0]) if anisotropic else 0.0
        if not min(sigma3, sigma3 + initial) > 0:
            raise ModelError(
                f"it starts from an effective stress of {min(sigma3, sigma3 + initial):g} kPa, not above 0"
            )
        sign = np.sign(axial[np.abs(axial).argmax()])
        rows, branches = first_loading(sign * axial, sign * (deviator - initial))
        loops = []
        for branch in branches:
            mean = midway(deviator[branch])
            # Elastic shear leaves p' as it is, so without a gauge take that of the start.
            lateral = sigma3 - ((mean - initial) / 3 if pore_pressure is None else midway(pore_pressure[branch]))
            if (slope := np.polyfit(deviator[branch], axial[branch], 1)[0]) > 0 and min(lateral, lateral + mean) > 0:
                loops.append(Loop(1 / slope, None, lateral, mean))
        pore = None if pore_pressure is None else pore_pressure[rows]
        return cls(name, sigma3, initial, axial[rows], deviator[rows], pore, tuple(loops))

    @property
    def sign(self) -> float:
        return float(np.sign(self.axial[-1]))

    @property
    def initial_mean(self) -> float:
        return self.sigma3 + self.initial_deviator / 3

    @property
    def lateral(self) -> np.ndarray:
        if self.pore_pressure is None:
            raise ModelError(f"{self.name} has no pore pressures, so its effective stresses are not known")
        return self.sigma3 - self.pore_pressure

    @property
    def mean(self) -> np.ndarray:
        return self.lateral + self.deviator / 3

    @cached_property
    def peak(self) -> int:
        """The row of the largest deviator or of the largest q/p', whichever is later.

        Until then the soil still hardens.
        """
        load = self.sign * self.deviator
        if self.pore_pressure is None:
            return int(load.argmax())
        return int(max(load.argmax(), (load / np.where(self.mean > 0, self.mean, np.inf)).argmax()))

    @property
    def strength(self) -> float:
        """The largest deviator in size."""
        return float(np.abs(self.deviator).max())
