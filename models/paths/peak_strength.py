"""The peak of a drained test, from a model that has a formula for it."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.status import with_status
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan
from models.paths.points import cell_pressures, specimens_of
from models.solvers.grid import padded, padded_size

_FEWEST_ROWS = 8  # every row is computed, padding too


@dataclass(frozen=True, init=False)
class PeakStrength(Loading):
    """The peak of a drained test at each cell pressure, for a model that has a formula for it.

    The outputs of `response(model)` are the peak `deviator` stress (kPa) and the friction angle `peak_angle` (degrees).
    Models that use Bolton's relation also give the `dilatancy_angle` (degrees).

    Args:
        sigma3: One effective cell pressure or several, in kPa.
        plane_strain: Whether the test is in plane strain instead of triaxial compression.
        void_ratio: The specimen's void ratio at the start: one value for all cell pressures, or one for each. A
            distribution, such as `uq.Normal(0.7, 0.02)`, makes it uncertain in a study. A model that has no use for it
            ignores it.
    """

    sigma3: tuple[float, ...]
    control: str
    at: Curves
    plane_strain: bool
    void_ratio: tuple[float, ...] | None
    void_ratio_scatter: Any

    def __init__(self, sigma3: Any, *, plane_strain: bool = False, void_ratio: Any = None) -> None:
        cells = cell_pressures(sigma3)
        vars(self).update(sigma3=cells, control="sigma3", at=tuple(zip(cells)), plane_strain=plane_strain)
        vars(self).update(specimens_of(void_ratio, len(cells)))

    @property
    def title(self) -> str:
        """The test in words."""
        return f"drained {'plane strain' if self.plane_strain else 'triaxial compression'}, at the peak"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "plane-strain" if self.plane_strain else "drained"} | self.specimen_settings

    @property
    def main_output(self) -> str:
        return "deviator"

    @property
    def is_one_curve(self) -> bool:
        return True

    def require(self, model: type[SoilModel]) -> None:
        if not model.has_peak_formula:
            raise ModelError(
                f"{model.name} has no formula for its peak. To find the peak, ask for axial strains that go past it."
            )

    def cautions(self, model: Any) -> list[str]:
        return model.cautions(jnp.array(self.sigma3), self.plane_strain)

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        cells = padded(self.sigma3, padded_size(len(self.sigma3), _FEWEST_ROWS))
        return Plan(_PeakSolver(self.plane_strain), _Specimens(cells, np.nan * cells), np.arange(len(self.sigma3)))


class _Specimens(NamedTuple):
    sigma3: Any
    void_ratios: Any

    def at_void_ratios(self, void_ratios: tuple[float, ...]) -> "_Specimens":
        return self._replace(void_ratios=padded(void_ratios, len(self.sigma3)))


@dataclass(frozen=True)
class _PeakSolver:
    plane_strain: bool

    @partial(jax.jit, static_argnums=0)
    def __call__(self, model: Any, specimens: _Specimens) -> dict[str, Array]:
        model, sigma3 = model.at_void_ratio(specimens.void_ratios), specimens.sigma3
        outputs = model.peak(sigma3, self.plane_strain)
        return with_status(outputs, jnp.zeros(len(sigma3), dtype=int), model.admissible(sigma3))
