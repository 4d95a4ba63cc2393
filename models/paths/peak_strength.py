"""The peak of a drained test, from a model that has a formula for it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.status import with_status
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan
from models.paths.points import cell_pressures
from models.solvers.grid import padded, padded_size

_FEWEST_ROWS = 8  # every row is computed, padding too


@dataclass(frozen=True, init=False)
class PeakStrength(Loading):
    """The peak of a drained test at each cell pressure (kPa), in triaxial compression or in plane strain."""

    sigma3: tuple[float, ...]
    control: str
    at: Curves
    plane_strain: bool

    def __init__(self, sigma3: Any, *, plane_strain: bool = False) -> None:
        cells = cell_pressures(sigma3)
        vars(self).update(sigma3=cells, control="sigma3", at=tuple(zip(cells)), plane_strain=plane_strain)

    @property
    def title(self) -> str:
        return f"drained {'plane strain' if self.plane_strain else 'triaxial compression'}, at the peak"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "plane-strain" if self.plane_strain else "drained"}

    @property
    def main_output(self) -> str:
        return "deviator"

    @property
    def is_one_curve(self) -> bool:
        return True

    def require(self, model: type[SoilModel]) -> None:
        if not model.has_peak_formula:
            raise ModelError(f"{model.name} has no formula for its peak. Give it strains that pass the peak.")

    def cautions(self, model: Any) -> list[str]:
        return model.cautions(jnp.array(self.sigma3), self.plane_strain)

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        cells = padded(self.sigma3, padded_size(len(self.sigma3), _FEWEST_ROWS))
        return Plan(_PeakSolver(self.plane_strain), cells, np.arange(len(self.sigma3)))


@dataclass(frozen=True)
class _PeakSolver:
    plane_strain: bool

    @partial(jax.jit, static_argnums=0)
    def __call__(self, model: Any, sigma3: Array) -> dict[str, Array]:
        outputs = model.peak(sigma3, self.plane_strain)
        return with_status(outputs, jnp.zeros(len(sigma3), dtype=int), model.admissible(sigma3))
