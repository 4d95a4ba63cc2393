"""Running a test's stages on the driver. The constraints are arguments, so one compilation serves every path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.quantities import is_strain
from models.core.status import with_status
from models.paths.named import QUANTITIES, Weights
from models.paths.stage import Stage, legs_of
from models.solvers.driver.integrate import Progress, begin
from models.solvers.driver.legs import Legs, measured_strain, take_leg, with_three_axes
from models.solvers.driver.rates import DrivenModel, law_of
from models.solvers.driver.state import State, status_of
from models.solvers.grid import Grid

DRIVEN_AT_ONCE = 64  # a batch waits for its slowest test


class _Start(NamedTuple):
    stress: Any
    ocr: Any
    tolerance: Any


def grid_of(
    stresses: np.ndarray, ocr: float, tolerance: float, curves: Sequence[Sequence[Stage]], lengths: Sequence[int]
) -> Grid:
    """A row for each of the first `lengths` legs of each curve. The two lateral stresses are equal at the start."""
    rows = list(map(legs_of, curves))
    if all(legs.is_axisymmetric for legs in rows):
        rows, stresses = [legs.axisymmetric() for legs in rows], stresses[:, :2]
    rows = [jax.tree.map(itemgetter(slice(length)), legs) for legs, length in zip(rows, lengths, strict=True)]
    ones = np.ones(len(stresses))
    return Grid.of(_Start(stresses, ocr * ones, tolerance * ones), rows)


def quantities(model: DrivenModel, states: State) -> dict[str, Array]:
    """Each named stress and strain of these states, as a laboratory would measure it."""
    return {
        name: measured_strain(model, _weighted(states.strain, each.strain))
        if is_strain(name)
        else _weighted(states.stress, each.stress)
        for name, each in QUANTITIES.items()
    }


def _weighted(components: Array, weights: Weights) -> Any:
    return sum(weight * components[..., axis] for axis, weight in enumerate(weights) if weight)


@jax.jit
def after_each_leg(model: DrivenModel, grid: Grid) -> tuple[State, Array, Array]:
    """The state, the `Stop` code and the excess pore pressure. Past a stop, the state is the last one reached."""

    def start_curve(model: DrivenModel, start: _Start) -> tuple[Progress, Array, Array]:
        return begin(model, law_of(model).start(start.stress, start.ocr)), start.stress[-1], start.tolerance

    def one_leg(model: DrivenModel, state: tuple[Progress, Array, Array], leg: Legs) -> tuple[Any, Any]:
        progress, cell, tolerance = state
        progress = take_leg(model, progress, leg, tolerance)
        # The lateral total stress is held while undrained, and the excess pore pressure is gone in a drained leg.
        cell = jnp.where(leg.undrained > 0, cell, progress.state.stress[-1])
        return (progress, cell, tolerance), (progress.state, progress.stop, cell - progress.state.stress[-1])

    states, stops, pore_pressure = grid.run(model, start_curve, one_leg)
    return with_three_axes(states), stops, pore_pressure


@dataclass(frozen=True)
class DrivenSolver:
    """Runs a grid of legs on the driver. It gives every quantity, and each path then picks its own outputs."""

    parts: bool

    def __call__(self, model: DrivenModel, grid: Grid) -> dict[str, Array]:
        return self._outputs(model, *after_each_leg(model, grid))

    @partial(jax.jit, static_argnums=0)
    def _outputs(self, model: DrivenModel, states: State, stops: Array, pore_pressure: Array) -> dict[str, Array]:
        outputs, law = quantities(model, states) | {"pore_pressure": pore_pressure}, law_of(model)
        surfaces = np.array(law.surface_names(3)[: states.work.shape[-1]])
        for name in filter(is_strain, QUANTITIES if self.parts and len(surfaces) else ()):
            plastic = _weighted(states.plastic_strain, QUANTITIES[name].strain)
            if law.is_logarithmic:  # each part keeps its share of the whole
                own = _weighted(states.strain, QUANTITIES[name].strain)
                is_tiny = jnp.abs(own) < 1e-8
                plastic *= jnp.where(is_tiny, 1 - own / 2, outputs[name] / jnp.where(is_tiny, 1.0, own))[..., None]
            outputs[f"{name}_elastic"] = outputs[name] - plastic.sum(axis=-1)
            outputs |= {f"{name}_{each}": plastic[..., surfaces == each].sum(axis=-1) for each in surfaces.tolist()}
        return with_status(outputs, status_of(stops), jnp.array(True))
