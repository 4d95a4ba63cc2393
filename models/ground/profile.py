"""Level layers on a rigid base, and the vertical effective stress in them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.core.model import SoilModel

WATER = 9.81
"""The unit weight of water, kN/m3."""


@dataclass(frozen=True, eq=False)
class Stratum:
    """One layer, with one set of parameter values."""

    model: type[SoilModel]
    values: Mapping[str, float]
    thickness: float
    unit_weight: float
    """Total, kN/m3."""
    k0: float = math.nan
    """NaN stands for the model's own."""
    ocr: float = 1.0
    void_ratio: float = math.nan

    @property
    def vector(self) -> np.ndarray:
        """Every parameter of the model, in its order."""
        return np.array(
            [self.values.get(name, about.default) for name, about in self.model.parameters().items()], float
        )

    @property
    def history(self) -> np.ndarray:
        return np.array([self.k0, self.ocr, self.void_ratio], float)


@dataclass(frozen=True, eq=False)
class Profile:
    """Depths are in metres below the surface. Only the ground below `top`, where the load acts, settles."""

    strata: tuple[Stratum, ...]
    water_table: float = math.inf
    surcharge: float = 0.0
    top: float = 0.0

    @property
    def boundaries(self) -> np.ndarray:
        return np.cumsum([0.0, *(each.thickness for each in self.strata)])

    @property
    def breaks(self) -> np.ndarray:
        """The depths from `top` to the base at which the layer changes or the water table lies, with both ends."""
        depths = self.boundaries
        close = 1e-6 * depths[-1]
        kept = np.append(self.top, depths[depths > self.top + close])
        is_inside = self.top < self.water_table < depths[-1] and np.abs(kept - self.water_table).min() > close
        return np.sort(np.append(kept, self.water_table)) if is_inside else kept

    def layer_at(self, depth: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.boundaries[1:-1], depth)

    def vertical_stress(self, depth: np.ndarray) -> np.ndarray:
        """Effective, in kPa. Water that stands above the ground adds none."""
        weights = np.cumsum([0.0, *(each.thickness * each.unit_weight for each in self.strata)])
        water = WATER * np.maximum(depth - max(self.water_table, 0.0), 0.0)
        return self.surcharge + np.interp(depth, self.boundaries, weights) - water

    def with_values(self, values: Sequence[Mapping[str, float]]) -> Self:
        strata = (replace(each, values=own) for each, own in zip(self.strata, values, strict=True))
        return replace(self, strata=tuple(strata))
