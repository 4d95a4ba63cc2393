"""Curves of stages on the driver. The constraints are arguments, so one compilation serves every path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.incremental import IncrementalModel
from models.core.quantities import is_strain
from models.core.status import with_status
from models.paths.named import QUANTITIES, Weights
from models.paths.stage import Stage, legs_of
from models.solvers.driver.integrate import Progress, begin
from models.solvers.driver.legs import Legs, take_leg
from models.solvers.driver.state import State, consolidated_state, status_of
from models.solvers.grid import Grid


class _Start(NamedTuple):
    stress: Any
    ocr: Any
    tolerance: Any


def grid_of(
    stresses: np.ndarray, ocr: float, tolerance: float, curves: Sequence[Sequence[Stage]], lengths: Sequence[int]
) -> Grid:
    """A row for each of the first `lengths` legs of each curve, with whether that leg is undrained."""
    rows = []
    for stages, length in zip(curves, lengths, strict=True):
        undrained = np.array([stage.undrained for stage in stages for _ in range(stage.points)])
        rows.append(jax.tree.map(itemgetter(slice(length)), (legs_of(stages), undrained)))
    ones = np.ones(len(stresses))
    return Grid.of(_Start(stresses, ocr * ones, tolerance * ones), rows)


def quantities(states: State) -> dict[str, Array]:
    return {
        name: _weighted(states.stress, each.stress) + _weighted(states.strain, each.strain)
        for name, each in QUANTITIES.items()
    }


def _weighted(components: Array, weights: Weights) -> Any:
    return sum(weight * components[..., axis] for axis, weight in enumerate(weights) if weight)


@jax.jit
def after_each_leg(model: IncrementalModel, grid: Grid) -> tuple[State, Array, Array]:
    """The state, the `Stop` code and the excess pore pressure. Past a stop, the state is the last one reached."""

    def start_curve(start: _Start) -> tuple[Progress, Array, Array]:
        return begin(model, consolidated_state(model, start.stress, start.ocr)), start.stress[2], start.tolerance

    def one_leg(state: tuple[Progress, Array, Array], row: tuple[Legs, Array]) -> tuple[Any, Any]:
        (progress, cell, tolerance), (leg, undrained) = state, row
        progress = take_leg(model, progress, leg, tolerance)
        # The lateral total stress is held while undrained, and the excess pore pressure is gone in a drained leg.
        cell = jnp.where(undrained, cell, progress.state.stress[2])
        return (progress, cell, tolerance), (progress.state, progress.stop, cell - progress.state.stress[2])

    return grid.run(start_curve, one_leg)


@dataclass(frozen=True)
class DrivenSolver:
    """It gives every quantity, and each path shows its own."""

    parts: bool

    def __call__(self, model: IncrementalModel, grid: Grid) -> dict[str, Array]:
        return self._outputs(model, *after_each_leg(model, grid))

    @partial(jax.jit, static_argnums=0)
    def _outputs(self, model: IncrementalModel, states: State, stops: Array, pore_pressure: Array) -> dict[str, Array]:
        outputs = quantities(states) | {"pore_pressure": pore_pressure}
        for name in filter(is_strain, QUANTITIES if self.parts else ()):
            plastic = _weighted(states.plastic_strain, QUANTITIES[name].strain)
            outputs[f"{name}_elastic"] = outputs[name] - plastic.sum(axis=-1)
            outputs |= {f"{name}_{each.name}": plastic[..., index] for index, each in enumerate(model.surfaces())}
        return with_status(outputs, status_of(stops), jnp.array(True))
