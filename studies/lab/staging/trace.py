"""What the stresses and strains do in some rows of a record."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from studies.lab.draft import extent, first, spread
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.stresses import effective_cell_pressure
from studies.sheets.notes import Notes

VOLUME_NOISE = 2e-4
STRESS_NOISE = 3.0
"""In kPa."""


@dataclass(frozen=True)
class Trace:
    """In kPa and fractions, with the file's signs. What the record lacks is zero throughout."""

    rows: np.ndarray
    deviator: np.ndarray
    axial: np.ndarray
    volume: np.ndarray
    water: np.ndarray
    back: np.ndarray
    cell: np.ndarray
    """The effective cell pressure."""

    @classmethod
    def of(cls, columns: Columns, rows: np.ndarray) -> Self:
        own = {name: values[rows] for name, values in columns.items()}

        def filled(*candidates: np.ndarray | None) -> np.ndarray:
            values = next((each for each in candidates if each is not None), np.zeros(len(rows)))
            return pd.Series(values).ffill().bfill().fillna(0.0).to_numpy() if np.isnan(values).any() else values

        deviator = filled(own.get("deviator"), own.get("nominal_deviator"), own.get("sigma1"))
        voids = -own["void_ratio"] / (1 + first(columns["void_ratio"])) if "void_ratio" in own else None
        water = filled(*map(own.get, ("pore_pressure", "excess_pore_pressure", "back_pressure")))
        is_loaded = spread(deviator) > 0.25 * spread(water)
        cell = filled(effective_cell_pressure(own, Notes(), curve=is_loaded))
        volume, back = filled(own.get("volumetric_strain"), voids), filled(own.get("back_pressure"))
        return cls(rows, deviator, filled(own["axial_strain"]), volume, water, back, cell)

    @property
    def total(self) -> np.ndarray:
        return self.cell + self.water

    @property
    def volume_moves(self) -> bool:
        return spread(self.volume) > VOLUME_NOISE

    @property
    def ramps(self) -> bool:
        """Whether the cell pressure is being changed. In undrained shear the effective one changes by itself."""
        changes = min(spread(self.total), spread(self.cell)) > max(0.2 * extent(self.cell), STRESS_NOISE)
        return changes and (self.volume_moves or extent(self.water) > 0)

    @property
    def is_isotropic(self) -> bool:
        return extent(self.deviator) < 0.25 * extent(self.cell)

    @property
    def is_one_dimensional(self) -> bool:
        moved = np.abs(self.axial - self.axial[0])
        return extent(moved - np.abs(self.volume - self.volume[0])) < 0.15 * extent(moved)

    @property
    def drainage(self) -> str | None:
        """None where neither the volume nor the pore pressure shows it."""
        volume_share = spread(self.volume) / (spread(self.axial) or np.inf)
        water_share = max(spread(self.water), spread(self.cell)) / (
            extent(self.cell) or extent(self.deviator) or np.inf
        )
        stays_level = extent(self.water) and water_share < 0.02 and spread(self.deviator) > 0.2 * extent(self.cell)
        if (volume_share > 0.03 and water_share < 0.1) or (stays_level and not extent(self.volume)):
            return "drained"
        return "undrained" if volume_share < 0.01 and water_share > 0.1 else None
