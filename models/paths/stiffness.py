"""The two moduli that a report quotes: the secant of a drained test, and the tangent in the oedometer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.status import Status, with_status
from models.paths.driven import DRIVEN_AT_ONCE
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan, Solver
from models.paths.stage import Stage, legs_of
from models.solvers.drained import solve
from models.solvers.driver.legs import drive, measured_strain
from models.solvers.driver.state import status_of
from models.solvers.grid import Grid

# The test starts at the vertical stress asked for divided by one of these. RUN_UP lets a specimen reach its own K0. A
# model that states its K0 starts at that ratio and needs only the short run-up, which keeps it close to any void ratio
# given.
RUN_UP, _SHORT_RUN_UP = 20.0, 2.0
_HALF_CHORD = 0.01  # of the vertical stress, to each side of it


@dataclass(frozen=True)
class _Modulus(Loading):
    """One modulus, in kPa, at each pressure."""

    sigma3: tuple[float, ...]
    at: Curves
    void_ratio: tuple[float, ...] | None = None
    control: str = "sigma3"

    @classmethod
    def at_pressures(cls, pressures: Sequence[float], void_ratio: tuple[float, ...] | None = None) -> Self:
        cells = tuple(map(float, pressures))
        return cls(cells, tuple(zip(cells)), void_ratio)

    def require(self, model: type[SoilModel]) -> None:
        if not model.can_follow(self.settings["path"]):
            raise ModelError(f"{model.name} has no law for {self.title}. Choose another model.")

    def knows_state_for(self, model: type[SoilModel]) -> bool:
        """Whether the state is known. A model that can use an OCR takes no void ratio to mean normally consolidated."""
        return super().knows_state_for(model) or model.void_ratio_follows_from_ocr

    def _plan(self, solver: Solver, model: type[SoilModel]) -> Plan:
        grid = Grid.of(np.array(self.sigma3), list(map(np.array, self.at)))
        batch_size = DRIVEN_AT_ONCE if self.is_driven(model) else None
        return Plan(solver, grid, grid.entries([[0]] * len(self.at)), batch_size=batch_size)


class SecantStiffness(_Modulus):
    """E50: half the peak deviator of a drained triaxial test, over the axial strain at which that is reached."""

    @property
    def title(self) -> str:
        return "drained triaxial compression"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "drained"} | self.specimen_settings

    @property
    def main_output(self) -> str:
        return "secant_modulus"

    def is_driven(self, model: type[SoilModel]) -> bool:
        return not solve.is_direct(model)

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        return self._plan(_secant_moduli, model)


class OedometerStiffness(_Modulus):
    """Eoed: the slope of first loading with no lateral strain. Here `sigma3` holds the vertical stresses."""

    @property
    def title(self) -> str:
        return "oedometer compression"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "oedometer"} | self.specimen_settings

    @property
    def main_output(self) -> str:
        return "oedometer_modulus"

    def is_driven(self, model: type[SoilModel]) -> bool:
        return True

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        return self._plan(_oedometer_moduli, model)


@jax.jit
def _secant_moduli(model: SoilModel, grid: Grid) -> dict[str, Array]:
    def at_pressure(model: SoilModel, sigma3: Array) -> dict[str, Array]:
        peak, found = solve.strength(model, sigma3)
        half = jnp.where(found & (peak > 0), peak / 2, 0.0)  # the driver would labour in vain towards a NaN
        strain, status = (_direct_strain if solve.is_direct(type(model)) else _driven_strain)(model, sigma3, half)
        status = jnp.where(found | (status == Status.INADMISSIBLE), status, Status.NOT_CONVERGED)
        return with_status({"secant_modulus": half / strain}, status, model.admissible(sigma3))

    return grid.run(model, at_pressure, lambda _, found, __: (found, found))


def _direct_strain(model: SoilModel, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
    """The axial strain at this deviator, and its status. The quadrature's nodes for a unit load are scaled to it."""
    solver = solve.DirectSolver("deviator", False, 1)
    unit, (row,) = solver.grid(type(model), [1.0], [[1.0]])
    unit = unit.trimmed().of_fixed_extent()
    cells, furthest = unit.starts
    found = solver(model, replace(unit, starts=(sigma3 * cells, deviator * furthest), rows=deviator * unit.rows))
    return found["axial_strain"][row], found["status"][row]


def _driven_strain(model: Any, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
    unit = legs_of([Stage("drained", to={"deviator": 1.0})]).axisymmetric()
    states, stops = drive(model, jnp.full(3, sigma3), unit._replace(amount=deviator * unit.amount))
    return measured_strain(model, states.strain[-1, 0]), status_of(stops[-1])


@jax.jit
def _oedometer_moduli(model: SoilModel, grid: Grid) -> dict[str, Array]:
    ends = (1 - _HALF_CHORD, 1 + _HALF_CHORD)
    unit = legs_of([Stage("oedometer", to={"vertical_stress": end}) for end in ends]).axisymmetric()

    def at_pressure(model: Any, vertical: Array) -> dict[str, Array]:
        run_up, k0 = (_SHORT_RUN_UP, model.at_rest_ratio) if model.knows_k0 else (RUN_UP, 1.0)
        start = vertical / run_up * jnp.array([1.0, k0, k0])
        states, stops = drive(model, start, unit._replace(amount=vertical * unit.amount))
        before, after = states.strain[:, 0]
        modulus = 2 * _HALF_CHORD * vertical / measured_strain(model, after - before)
        return with_status({"oedometer_modulus": modulus}, status_of(stops[-1]), model.admissible(vertical))

    return grid.run(model, at_pressure, lambda _, found, __: (found, found))
