"""The response at one state: eq. 22-31 of Lee, Lee and Oh, with any linear constraints in place of a given strain.

The multiplier of each surface is its rate of plastic work.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.incremental import IncrementalModel, Surface
from models.solvers.driver.state import State, felt, invariants, normal_components


class Control(NamedTuple):
    """on_stress @ d stress + on_strain @ d strain = change. With no matrices, `change` is the strain itself."""

    on_stress: Array | None
    on_strain: Array | None
    change: Array


class Elastic(NamedTuple):
    """Linear maps of one state under one control."""

    modulus: Array
    stiffness: Array
    control: Control
    inverse: Array | None
    determinacy: Array
    """From 1 for constraints that are at right angles, to 0 for ones that fix no single response."""

    def response(self, change: Array, plastic: Array) -> tuple[Array, Array]:
        """The stress and the strain that go with a change of the constraints and a plastic strain."""
        strain = change
        if self.inverse is not None and self.control.on_stress is not None:
            strain = _times(self.inverse, change + _times(self.control.on_stress, _times(self.stiffness, plastic)))
        return _times(self.stiffness, strain - plastic), strain

    @property
    def trial(self) -> tuple[Array, Array]:
        return self.response(self.control.change, jnp.zeros_like(self.control.change))


def _times(matrix: Array, vector: Array) -> Array:
    """Under vmap, XLA fuses this form, and calls a library for each tiny product of the other."""
    return sum((matrix[..., column] * entry for column, entry in enumerate(vector)), jnp.zeros(()))


def elastic_maps(model: IncrementalModel, stress: Array, memory: Array, control: Control) -> Elastic:
    modulus, poisson = model.moduli(invariants(model, stress), memory)
    normal, shear = normal_components(len(stress)), modulus / (2 + 2 * poisson)
    stiffness = shear * (np.diag(1 + normal) + 2 * poisson / (1 - 2 * poisson) * np.outer(normal, normal))
    if control.on_stress is None or control.on_strain is None:
        return Elastic(modulus, stiffness, control, None, jnp.ones(()))
    rows = jnp.stack([_times(stiffness, row) for row in control.on_stress]) + control.on_strain
    cofactors = jnp.cross(jnp.roll(rows, -1, axis=0), jnp.roll(rows, -2, axis=0))
    determinant = _times(rows[0], cofactors[0])
    determinacy = jnp.abs(determinant) / jnp.sqrt(jnp.prod(jnp.sum(rows**2, axis=1)))
    return Elastic(modulus, stiffness, control, cofactors.T / determinant, determinacy)


class Linearised(NamedTuple):
    """With multipliers x, the state changes by `free` + x @ `modes`, and each excess by `drive` - `resistance` @ x."""

    excess: Array
    drive: Array
    resistance: Array
    free: State
    modes: State

    def change(self, multipliers: Array) -> State:
        return jax.tree.map(lambda mode: _times(jnp.moveaxis(mode, 0, -1), multipliers), self.modes)

    def rate(self, multipliers: Array) -> State:
        return jax.tree.map(jnp.add, self.free, self.change(multipliers))

    def excess_rate(self, multipliers: Array) -> Array:
        return self.drive - _times(self.resistance, multipliers)


@jax.jit
def linearise(model: IncrementalModel, state: State, control: Control) -> Linearised:
    surfaces, elastic = model.surfaces(), elastic_maps(model, state.stress, state.memory, control)
    if not 1 <= len(surfaces) <= 2:
        raise ModelError(f"{model.name} has {len(surfaces)} yield surfaces. The driver takes one or two.")
    zero = jax.tree.map(jnp.zeros_like, state)
    trial_stress, trial_strain = elastic.trial
    modes = []
    for index, surface in enumerate(surfaces):
        flow, alone = _flow(model, surface, state.stress), np.eye(len(surfaces))[index]
        stress, strain = elastic.response(jnp.zeros_like(flow), flow)
        memory = model.hardening(state.memory, flow[0] + flow[1] + flow[2])
        modes.append(State(stress, strain, alone[:, None] * flow, jnp.asarray(alone), memory))

    excess, drive, resistance = [], [], []
    for index, surface in enumerate(surfaces):
        value, (by_stress, by_work, by_memory) = _excess(model, surface, state, index)
        excess.append(value)
        drive.append(_times(by_stress, trial_stress))
        resistance.append(
            [-_times(by_stress, m.stress) - by_work * m.work[index] - _times(by_memory, m.memory) for m in modes]
        )
    free = zero._replace(stress=trial_stress, strain=trial_strain)
    return Linearised(jnp.array(excess), jnp.array(drive), jnp.array(resistance), free, _stacked(modes))


def _stacked(states: Sequence[State]) -> State:
    return jax.tree.map(lambda *parts: jnp.stack(parts), *states)


def _flow(model: IncrementalModel, surface: Surface, stress: Array) -> Array:
    """Plastic strain for a unit of plastic work."""
    held = invariants(model, stress)
    gradient = jax.grad(lambda at: surface.potential(invariants(model, at), held))(stress)
    work = _times(gradient, felt(model, stress))
    return gradient / jnp.where(work == 0, 1.0, work)  # a potential may be flat where its surface cannot act


def _excess(model: IncrementalModel, surface: Surface, state: State, index: int) -> tuple[Array, tuple[Array, ...]]:
    def excess(stress: Array, work: Array, memory: Array) -> Array:
        return surface.excess(invariants(model, stress), work, memory)

    return jax.value_and_grad(excess, (0, 1, 2))(state.stress, state.work[index], state.memory)


def multipliers_for(resistance: Array, drive: Array, active: Array) -> Array:
    """Those that cancel the drive of each active surface."""
    drive = jnp.where(active, drive, 0.0)
    matrix = jnp.where(active[:, None] & active, resistance, np.eye(len(drive)))
    if len(drive) == 1:
        return drive / matrix[0]
    (a, b), (c, d) = matrix
    return jnp.array([d * drive[0] - b * drive[1], a * drive[1] - c * drive[0]]) / (a * d - b * c)


def active_surfaces(resistance: Array, drive: Array, allowed: Array) -> tuple[Array, Array]:
    """The fewest surfaces that do positive work while no other is crossed, and whether there is such a set.

    There is none past a peak under stress control, or past a snap-back.
    """
    loaded = allowed & (drive > 0)
    alone = loaded & (jnp.diag(resistance) > 0)
    if len(drive) == 1:
        # The drive is tested once: in neutral loading it is a rounding error, and XLA may round each use differently.
        return alone, ((jnp.diag(resistance) > 0) | ~loaded)[0]
    (a, b), (c, d) = resistance
    # The drive that is left on the other surface when one acts alone, times that one's resistance.
    left = jnp.array([a * drive[1] - c * drive[0], d * drive[0] - b * drive[1]])
    alone &= ~allowed[::-1] | (left <= 0)
    both = allowed.all() & (left >= 0).all() & (a * d > b * c)
    chosen = jnp.where(alone.any(), alone & jnp.array([True, ~alone[0]]), both)
    return chosen & loaded.any(), alone.any() | both | ~loaded.any()
