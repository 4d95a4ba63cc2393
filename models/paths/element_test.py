"""An element test on any path, as a function from parameters to named outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.typing import ArrayLike

from models.core.errors import ModelError
from models.core.model import VOID_RATIO, SoilModel
from models.core.quantities import is_strain
from models.paths import driven
from models.paths.loading import Curves, Loading
from models.paths.named import PATHS, Path, path_name
from models.paths.plan import Plan
from models.paths.points import cell_pressures, points_on, specimens_of
from models.paths.stage import Stage
from models.solvers.drained import solve
from models.solvers.driver.integrate import TOLERANCE
from models.solvers.driver.rates import DrivenModel, law_of
from models.solvers.driver.state import State, Stop
from models.solvers.driver.state_law import broken_margins

_STAGED_OUTPUTS = ("axial_strain", "deviator", "volumetric_strain", "mean_stress", "lateral_stress")


class Halt(NamedTuple):
    """Where one curve stopped, and why."""

    sigma3: float
    reason: Stop
    lost: tuple[float, ...]
    """The points not reached."""
    reached: dict[str, float]
    """The last stresses and strains, and the void ratio if the model follows it."""
    broken: tuple[str, ...] = ()
    """The model's conditions on its state that do not hold there."""


@dataclass(frozen=True, init=False)
class ElementTest(Loading):
    """A laboratory test on a uniform specimen, along a named loading path or through stages of your own.

    `response(model)` gives the function that the methods of `uq` take. For a named path, give the points at which
    results are wanted as one of `deviator`, `strain` and `stress`: one list for all cell pressures, or a list for each.
    Strains count from the start of the test. In extension, strains and deviator stresses come out negative, whichever
    sign they are given with.

    Args:
        path: A name, such as `undrained`, `oedometer` or `plane-strain`, or a list of `Stage` objects.
        sigma3: The lateral effective stress at the start, in kPa. Several values give a curve for each.
        deviator: Deviator stresses, in kPa.
        strain: Axial strains, as fractions. On the isotropic path they are volumetric strains.
        stress: Mean stresses on the isotropic path, or vertical stresses in the oedometer, in kPa.
        b: The ratio (sigma2 - sigma3)/(sigma1 - sigma3), from 0 to 1, for the cubical paths.
        k0: The lateral effective stress over the axial effective stress at the start.
        ocr: The overconsolidation ratio: the specimen was once loaded to this many times its starting stress.
        void_ratio: The specimen's void ratio at the start: one value for all cell pressures, or one for each. A
            distribution, such as `uq.Normal(0.7, 0.02)`, makes it uncertain in a study. A model that has no use for it
            ignores it.
        tolerance: The greatest relative error of each step of the integration.
    """

    path: str | tuple[Stage, ...]
    sigma3: tuple[float, ...]
    control: str
    at: Curves
    b: float | None
    k0: float
    ocr: float
    tolerance: float
    void_ratio: tuple[float, ...] | None
    void_ratio_scatter: Any
    states_ocr: bool
    """Whether `ocr` was given, and is not just its default of 1."""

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
        ocr: float | None = None,
        void_ratio: Any = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        states_ocr, ocr = ocr is not None, 1.0 if ocr is None else ocr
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
        vars(self).update(states_ocr=states_ocr, **specimens_of(void_ratio, len(cells)))

    @property
    def _named(self) -> Path:
        if isinstance(self.path, str):
            return PATHS[self.path]
        pore = ("pore_pressure",) if any(stage.undrained for stage in self.path) else ()
        return Path("the stages given", (), (*_STAGED_OUTPUTS, "intermediate_stress", *pore), 0)

    @property
    def title(self) -> str:
        """The test in words, such as `undrained triaxial compression`, with any settings that are not the defaults."""
        details = [
            f"{name.replace('_', ' ')} = {', '.join(f'{each:g}' for each in np.ravel(value))}"
            for name, value in self.settings.items()
            if name != "path"
        ]
        return self._named.title + (f" ({', '.join(details)})" if details else "")

    @property
    def settings(self) -> dict[str, Any]:
        path = self.path if isinstance(self.path, str) else [asdict(stage) for stage in self.path]
        usual = {"b": None, "k0": 1, "ocr": None if self.states_ocr else 1, "tolerance": TOLERANCE}
        unusual = {name: vars(self)[name] for name, value in usual.items() if vars(self)[name] != value}
        return {"path": path} | unusual | self.specimen_settings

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
        """Whether the test is drained triaxial compression from an isotropic, normally consolidated state."""
        return (self.path, self.k0, self.ocr) == ("drained", 1, 1)

    def is_direct(self, model: type[SoilModel]) -> bool:
        """Return whether a formula or a direct integral gives this test, with no step-by-step integration."""
        return self.is_plain_drained and solve.is_direct(model)

    def is_driven(self, model: type[SoilModel]) -> bool:
        return not self.is_direct(model)

    def require(self, model: type[SoilModel]) -> None:
        if not (issubclass(model, DrivenModel) or self.is_direct(model)):
            only = (
                "drained compression from an isotropic state"
                if solve.is_direct(model)
                else ("the test that it was written for")
            )
            raise ModelError(
                f"{model.name} has no law for {self.title}. It describes only {only}. Choose another path or another "
                "model."
            )

    def knows_state_for(self, model: type[SoilModel]) -> bool:
        return super().knows_state_for(model) or (model.void_ratio_follows_from_ocr and self.states_ocr)

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        return self._direct_plan(model, parts, 1) if self.is_direct(model) else self.driven_plan(parts)

    def _direct_plan(self, model: type[SoilModel], parts: bool, refinement: int) -> Plan:
        solver = solve.DirectSolver(self.control, parts, refinement)
        return Plan(solver, *solver.grid(model, self.sigma3, self.at), vector_size=solver.draws_at_once)

    def driven_plan(self, parts: bool) -> Plan:
        """Return the plan that integrates the test step by step, even where a direct integral would do."""
        curves, rows = zip(*map(self._stages, self.at), strict=True)
        starts = np.outer(self.sigma3, [1 / self.k0, 1, 1])
        grid = driven.grid_of(starts, self.ocr, self.tolerance, curves, [max(each) + 1 for each in rows])
        return Plan(driven.DrivenSolver(parts), grid, grid.entries(rows), self._shown, batch_size=driven.DRIVEN_AT_ONCE)

    def _shown(self, given: Sequence[str]) -> list[str]:
        named = self._named.outputs
        parts = [name for strain in named for name in given if name.startswith(f"{strain}_")]
        return [*(name for name in named if name != self.control), *parts]

    def starting_state(self, model: Any, curve: int, ocr: float | None = None) -> State:
        """Return the `State` from which the curve of this index starts, for a model with values.

        `ocr`, if it is given, replaces the test's own.
        """
        specimen = model.at_void_ratio(self.void_ratio[curve]) if self.void_ratio else model
        return law_of(specimen).start(self.sigma3[curve] * jnp.array([1 / self.k0, 1, 1]), ocr or self.ocr)

    def cautions(self, model: SoilModel) -> list[str]:
        cautions = super().cautions(model)
        if self.ocr > 1 and model.follows_void_ratio:
            memories = (self.starting_state(model, 0, ocr).memory for ocr in (1.0, self.ocr))
            if jax.tree.all(jax.tree.map(np.allclose, *memories)):
                cautions.append(
                    f"The ocr has no effect, because in {model.name} the void ratio alone represents the stress "
                    "history. Change the void ratio instead."
                )
        return cautions

    def curve_states(self, model: Any) -> list[tuple[State, np.ndarray]]:
        """Integrate the test step by step for a model with values.

        Returns:
            For each curve, the `State` at each point, and a code for each point that is 0 if it was reached and
            otherwise says why not.
        """
        plan = self.driven_plan(False).at_void_ratios(self.void_ratio)
        found = jax.device_get(driven.after_each_leg(model, plan.loads)[:2])
        curves = np.split(plan.entries, np.cumsum(list(map(len, self.at)))[:-1])
        return [jax.tree.map(itemgetter(rows), found) for rows in curves]

    def halts(self, model: type[SoilModel], parameters: Mapping[str, ArrayLike]) -> list[Halt]:
        """Return where and why each curve stops short of its last point, for this model and these parameter values."""
        self.require(model)
        soil: Any = model.from_values(parameters)
        halts = []
        for cell, at, (states, stops) in zip(self.sigma3, self.at, self.curve_states(soil), strict=True):
            if stops.any():
                last: Any = jax.tree.map(itemgetter(int(np.argmax(stops > 0))), states)
                reached = {name: float(value) for name, value in driven.quantities(soil, last).items()}
                reached |= {VOID_RATIO: float(last.memory.void_ratio)} if model.follows_void_ratio else {}
                lost = tuple(np.array(at)[stops > 0].tolist())
                halts.append(Halt(cell, Stop(stops.max()), lost, reached, broken_margins(soil, last)))
        return halts

    def _stages(self, at: Sequence[float]) -> tuple[Sequence[Stage], np.ndarray]:
        """The stages of one curve, and the index of the leg that ends at each of its points."""
        if not isinstance(self.path, str):
            return self.path, np.arange(len(at))
        targets, rows = np.array(at), np.arange(len(at))
        if direction := self._named.direction:
            sizes, rows = np.unique(np.abs(at), return_inverse=True)
            targets = direction * sizes
        return [Stage(self.path, to={self.control: target}, b=self.b) for target in targets], rows
