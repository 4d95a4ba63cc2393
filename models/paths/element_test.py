"""An element test on any path, as a function from parameters to named outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from models.core.errors import ModelError
from models.core.incremental import IncrementalModel
from models.core.model import SoilModel
from models.core.quantities import is_strain
from models.core.status import with_status
from models.core.work_hardening import WorkHardeningModel
from models.paths.loading import Curves, Loading
from models.paths.named import PATHS, QUANTITIES, Path, path_name
from models.paths.points import cell_pressures, points_on
from models.paths.stage import Stage, legs_of
from models.solvers.drained import deviator_control, solve
from models.solvers.driver.integrate import TOLERANCE
from models.solvers.driver.legs import Legs, drive
from models.solvers.driver.state import State, Stop, status_of

_DRIVEN_AT_ONCE = 64  # a batch waits for its slowest test
_STAGED_OUTPUTS = ("axial_strain", "deviator", "volumetric_strain", "mean_stress", "lateral_stress")


class Halt(NamedTuple):
    """Where one curve stopped, and why."""

    sigma3: float
    reason: Stop
    lost: tuple[float, ...]
    """The points not reached."""
    reached: dict[str, float]
    """The last stresses and strains."""


@dataclass(frozen=True, init=False)
class ElementTest(Loading):
    """Strains count from the start. Extension gives negative strains and deviators, whichever sign is asked for.

    Args:
        path: a name, such as `undrained`, `oedometer` or `plane-strain`, or a list of `Stage`s.
        sigma3: the lateral effective stress at the start, kPa: one, or several.
        deviator, strain, stress: the points, as one list for all pressures or a list for each. `strain` is axial,
            but volumetric on the isotropic path. `stress` is the mean stress there, and the vertical in the oedometer.
        b: (sigma2 - sigma3)/(sigma1 - sigma3), for the cubical paths.
        k0: the lateral stress over the axial at the start.
        ocr: the specimen has borne this many times its starting stress.
        tolerance: on the relative error of each step.
    """

    path: str | tuple[Stage, ...]
    sigma3: tuple[float, ...]
    control: str
    at: Curves
    b: float | None
    k0: float
    ocr: float
    tolerance: float

    def __init__(
        self,
        path: str | Sequence[Stage],
        sigma3: Any,
        *,
        deviator: Any = None,
        strain: Any = None,
        stress: Any = None,
        b: float | None = None,
        k0: float = 1.0,
        ocr: float = 1.0,
        tolerance: float = TOLERANCE,
    ) -> None:
        for name, value, fits, allowed in (
            ("k0", k0, 0 < k0 < np.inf, "above 0"),
            ("ocr", ocr, 1 <= ocr < np.inf, "of 1 or more"),
            ("tolerance", tolerance, 1e-12 <= tolerance <= 1e-2, "from 1e-12 to 0.01"),
        ):
            if not fits:
                raise ModelError(f"{name} is {value:g}. Give a number {allowed}.")
        cells, points = cell_pressures(sigma3), {"deviator": deviator, "strain": strain, "stress": stress}
        given = {name: value for name, value in points.items() if value is not None}
        if isinstance(path, str):
            path = path_name(path)
            PATHS[path].constraints(b)
            control, at = points_on(path, given, len(cells))
        else:
            path = tuple(path)
            if given or b is not None or not path or not all(isinstance(stage, Stage) for stage in path):
                raise ModelError("A test in stages takes one Stage or more, and no deviator, strain, stress or b.")
            marks = tuple(done + (k + 1) / stage.points for done, stage in enumerate(path) for k in range(stage.points))
            control, at = "stage", (marks,) * len(cells)
        vars(self).update(path=path, sigma3=cells, control=control, at=at, b=b, k0=k0, ocr=ocr, tolerance=tolerance)

    @property
    def _named(self) -> Path:
        if isinstance(self.path, str):
            return PATHS[self.path]
        pore = ("pore_pressure",) if any(stage.undrained for stage in self.path) else ()
        return Path("the stages given", (), (*_STAGED_OUTPUTS, "intermediate_stress", *pore), 0)

    @property
    def title(self) -> str:
        details = [f"{name} = {value:g}" for name, value in self.settings.items() if name != "path"]
        return self._named.title + (f" ({', '.join(details)})" if details else "")

    @property
    def settings(self) -> dict[str, Any]:
        path = self.path if isinstance(self.path, str) else [asdict(stage) for stage in self.path]
        usual = {"b": None, "k0": 1, "ocr": 1, "tolerance": TOLERANCE}
        return {"path": path} | {name: vars(self)[name] for name, value in usual.items() if vars(self)[name] != value}

    @property
    def main_output(self) -> str:
        if isinstance(self.path, str):
            return self._named.outputs[1 if is_strain(self.control) else 0]
        return (
            "deviator"
            if any(any(each.strain) and each.change for each in self.path[-1].constraints)
            else "axial_strain"
        )

    @property
    def is_history(self) -> bool:
        return self._named.direction == 0

    @property
    def is_plain_drained(self) -> bool:
        """Drained compression from an isotropic, normally consolidated state."""
        return (self.path, self.k0, self.ocr) == ("drained", 1, 1)

    def is_direct(self, model: type[SoilModel]) -> bool:
        """Whether a formula or the quadrature gives it, without the driver."""
        return self.is_plain_drained and solve.is_direct(model)

    def batch_size(self, model: type[SoilModel]) -> int | None:
        return None if self.is_direct(model) else _DRIVEN_AT_ONCE

    def vector_size(self, model: type[SoilModel]) -> int | None:
        if self.is_direct(model) and self.control == "deviator" and issubclass(model, WorkHardeningModel):
            return deviator_control.draws_at_once(deviator_control.plan_panels(self.sigma3, self.at, 1))
        return None

    def require(self, model: type[SoilModel]) -> None:
        if not (issubclass(model, IncrementalModel) or self.is_direct(model)):
            only = "drained compression from an isotropic state" if solve.is_direct(model) else "its own test"
            raise ModelError(f"{model.name} has no law for {self.title}. It describes {only} alone.")

    def outputs(self, model: SoilModel, parts: bool) -> dict[str, Array]:
        if self.is_direct(type(model)):
            return solve.respond(self.sigma3, self.control, self.at, 1, parts, model)
        return _respond(self, parts, model)

    def halts(self, model: type[SoilModel], parameters: Mapping[str, ArrayLike]) -> list[Halt]:
        """For these parameter values, each curve that cannot be followed to its end."""
        self.require(model)
        states, stops = jax.device_get(self._run(model.from_values(parameters)))
        rows, halts = self._plan()[2], []
        values = quantities(states)
        for curve, (cell, at) in enumerate(zip(self.sigma3, self.at, strict=True)):
            if stops[curve, -1]:
                lost = tuple(np.array(at)[stops[curve, rows[curve]] > 0].tolist())
                reached = {name: float(table[curve, -1]) for name, table in values.items()}
                halts.append(Halt(cell, Stop(stops[curve, -1]), lost, reached))
        return halts

    def _stages(self, at: Sequence[float]) -> tuple[Sequence[Stage], np.ndarray]:
        """For one curve, and the leg that ends at each of its points."""
        if not isinstance(self.path, str):
            return self.path, np.arange(len(at))
        targets, rows = np.array(at), np.arange(len(at))
        if direction := self._named.direction:
            sizes, rows = np.unique(np.abs(at), return_inverse=True)
            targets = direction * sizes
        return [Stage(self.path, to={self.control: target}, b=self.b) for target in targets], rows

    def _plan(self) -> tuple[Legs, np.ndarray, list[np.ndarray]]:
        """(curve, leg) arrays, in which a short curve repeats its last target; whether each leg is undrained; rows."""
        curves, rows = zip(*map(self._stages, self.at), strict=True)
        padded = [[*stages, *stages[-1:] * (max(map(len, curves)) - len(stages))] for stages in curves]
        legs = jax.tree.map(lambda *parts: np.stack(parts), *map(legs_of, padded))
        return legs, np.array([stage.undrained for stage in padded[0] for _ in range(stage.points)]), list(rows)

    @property
    def _starts(self) -> np.ndarray:
        return np.outer(self.sigma3, [1 / self.k0, 1, 1])

    def _run(self, model: SoilModel) -> tuple[State, Array]:
        return _drive_curves(model, self._starts, self._plan()[0], float(self.ocr), float(self.tolerance))


@jax.jit
def _drive_curves(model: IncrementalModel, starts: Array, legs: Legs, ocr: float, tolerance: float) -> Any:
    return jax.lax.map(lambda curve: drive(model, curve[0], curve[1], ocr, tolerance), (starts, legs))


def quantities(states: State) -> dict[str, Array]:
    return {
        name: states.stress @ np.array(each.stress, dtype=float) + states.strain @ np.array(each.strain, dtype=float)
        for name, each in QUANTITIES.items()
    }


def _respond(test: ElementTest, parts: bool, model: Any) -> dict[str, Array]:
    (states, stops), (_, undrained, rows) = test._run(model), test._plan()
    values = quantities(states)
    # The lateral total stress is held while undrained, and the excess pore pressure is gone in a drained leg.
    lateral = jnp.column_stack([jnp.array(test.sigma3), values["lateral_stress"]])
    last_drained = np.maximum.accumulate(np.where(undrained, 0, np.arange(len(undrained)) + 1))
    values["pore_pressure"] = lateral[:, last_drained] - lateral[:, 1:]
    outputs = {name: values[name] for name in test._named.outputs if name != test.control}
    for name in filter(is_strain, test._named.outputs if parts else ()):
        plastic = states.plastic_strain @ np.array(QUANTITIES[name].strain, dtype=float)
        outputs[f"{name}_elastic"] = values[name] - plastic.sum(axis=-1)
        outputs |= {f"{name}_{each.name}": plastic[..., index] for index, each in enumerate(model.surfaces())}
    asked = (np.repeat(np.arange(len(rows)), list(map(len, rows))), np.concatenate(rows))
    return with_status(
        {name: table[asked] for name, table in outputs.items()}, status_of(stops[asked]), jnp.array(True)
    )
