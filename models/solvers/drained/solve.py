"""The drained path for any model: by its own formula if it has one, and otherwise by quadrature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.model import ClosedFormModel, SoilModel, StrainParts
from models.core.state_model import StateModel
from models.core.status import Status, with_status
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained import deviator_control, strain_control
from models.solvers.drained.draws import for_each_draw
from models.solvers.drained.driven_peak import driven_peak
from models.solvers.drained.point import Points, Strain, peak_deviator
from models.solvers.grid import Grid


def is_direct(model: type[SoilModel]) -> bool:
    """Whether its drained test can do without the driver."""
    if issubclass(model, WorkHardeningModel):
        return not model.modulus_follows_shear
    return issubclass(model, ClosedFormModel)


def strength(model: SoilModel, sigma3: Array) -> tuple[Array, Array]:
    """The deviator at failure, and whether it was found."""
    if isinstance(model, WorkHardeningModel):
        return peak_deviator(model, sigma3 + model.tension_shift)
    if isinstance(model, StateModel):
        return driven_peak(model, sigma3)
    return model.strength(sigma3), jnp.ones_like(sigma3, dtype=bool)


@dataclass(frozen=True)
class DirectSolver:
    """The outputs at each row of a grid. The parameters may be vectors of draws."""

    control: str
    parts: bool
    refinement: int

    @property
    def draws_at_once(self) -> int:
        return (deviator_control if self.control == "deviator" else strain_control).DRAWS_AT_ONCE

    def grid(
        self, model: type[SoilModel], sigma3: Sequence[float], at: Sequence[Sequence[float]]
    ) -> tuple[Grid, np.ndarray]:
        """The grid of loads, and the row of each point. A curve's start holds its cell pressure and furthest point."""
        rows: Sequence[Any] = list(map(np.array, at))
        places: Sequence[Any] = [range(len(curve)) for curve in at]
        if self.control == "deviator" and model.has_explicit_work:
            rows, places = zip(*(deviator_control.plan_panels(curve, self.refinement) for curve in at), strict=True)
        grid = Grid.of((np.array(sigma3), np.array(list(map(max, at)))), rows)
        return grid, grid.entries(places)

    @partial(jax.jit, static_argnums=0)
    def __call__(self, model: SoilModel, grid: Grid) -> dict[str, Array]:
        def begin(model: SoilModel, start: tuple[Array, Array]) -> Any:
            sigma3, furthest = start
            return sigma3, for_each_draw(type(model).admissible, model, sigma3), self._begin(model, sigma3, furthest)

        def step(model: SoilModel, state: Any, row: Array) -> tuple[Any, dict[str, Array]]:
            sigma3, admissible, curve = state
            curve, point = self._step(model, sigma3, curve, row)
            return (sigma3, admissible, curve), with_status(self._outputs(model, point), point.status, admissible)

        return grid.run(model, begin, step)

    def _begin(self, model: SoilModel, sigma3: Array, furthest: Array) -> Any:
        if not isinstance(model, WorkHardeningModel):
            return None
        if self.control == "deviator":
            return deviator_control.at_rest(model)
        return strain_control.curve_at(model, sigma3, furthest, self.refinement, self.parts)

    def _step(self, model: SoilModel, sigma3: Array, curve: Any, row: Array) -> tuple[Any, Points]:
        if not isinstance(model, WorkHardeningModel):
            formula = _formula_at_deviator if self.control == "deviator" else _formula_at_strains
            return None, for_each_draw(formula, model, sigma3, row)
        if self.control == "deviator":
            return deviator_control.over_panel(model, sigma3, curve, row)
        return curve, strain_control.at_strain(curve, row)

    def _outputs(self, model: SoilModel, point: Points) -> dict[str, Array]:
        outputs = {"deviator": point.deviator}
        for index, strain in enumerate(("axial_strain", "volumetric_strain")[: 1 + model.predicts_volume]):
            outputs[strain] = point.strain[index]
            if self.parts:
                outputs |= {f"{strain}_{name}": part[index] for name, part in point.parts.items()}
        del outputs[self.control]
        return dict(sorted(outputs.items()))


def at_strains(model: SoilModel, sigma3: Array, strains: Array) -> Points:
    """One whole curve, for one set of parameters."""
    if isinstance(model, WorkHardeningModel):
        curve = strain_control.curve_at(model, sigma3, strains.max())
        return jax.vmap(partial(strain_control.at_strain, curve))(strains)
    return _formula_at_strains(model.prepared(), sigma3, strains)


def _formula_at_deviator(model: Any, sigma3: Array, deviator: Array) -> Points:
    carried = deviator <= model.strength(sigma3)
    parts = model.strain_parts(sigma3, jnp.where(carried, deviator, 0.0))
    return _points(deviator, parts, jnp.where(carried, Status.OK, Status.BEYOND_FAILURE))


def _formula_at_strains(model: Any, sigma3: Array, strains: Array) -> Points:
    deviator, parts = model.at_strain(sigma3, strains)
    return _points(deviator, parts, jnp.full(strains.shape, Status.OK))


def _points(deviator: Array, parts: StrainParts, status: Array) -> Points:
    return Points(deviator, {name: Strain(*part) for name, part in parts.items()}, status)
