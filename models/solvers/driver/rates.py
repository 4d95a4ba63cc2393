"""The response at one state, under any linear constraints on stress and strain."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.faceted import FacetedModel
from models.core.incremental import IncrementalModel
from models.core.state_model import StateModel
from models.solvers.driver.facet_law import FacetLaw
from models.solvers.driver.law import Law
from models.solvers.driver.state import State, times
from models.solvers.driver.state_law import StateLaw, strain_tensor
from models.solvers.driver.work_law import WorkLaw


class Control(NamedTuple):
    """on_stress @ d stress + on_strain @ d strain = change. With no matrices, `change` is the strain itself."""

    on_stress: Array | None
    on_strain: Array | None
    change: Array
    undrained: Any = 0.0
    """1 in undrained loading. It affects only a law whose equations depend on drainage."""


DrivenModel = IncrementalModel | StateModel | FacetedModel


def law_of(model: DrivenModel) -> Law:
    if isinstance(model, FacetedModel):
        return FacetLaw(model)
    return StateLaw(model) if isinstance(model, StateModel) else WorkLaw(model)


class Elastic(NamedTuple):
    """The elastic response at one state, under one set of constraints."""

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
            strain = times(self.inverse, change + times(self.control.on_stress, times(self.stiffness, plastic)))
        return times(self.stiffness, strain - plastic), strain

    def relaxed(self, lost: Array) -> tuple[Array, Array]:
        """The stress and the strain where the constraints do not change, and this stress is lost by relaxation."""
        if self.inverse is None or self.control.on_stress is None:
            return -lost, jnp.zeros_like(lost)
        strain = times(self.inverse, times(self.control.on_stress, lost))
        return times(self.stiffness, strain) - lost, strain

    @property
    def trial(self) -> tuple[Array, Array]:
        return self.response(self.control.change, jnp.zeros_like(self.control.change))


def elastic_maps(law: Law, state: State, control: Control) -> Elastic:
    modulus, stiffness = law.stiffness(state)
    if control.on_stress is None or control.on_strain is None:
        return Elastic(modulus, stiffness, control, None, jnp.ones(()))
    rows = jnp.stack([times(stiffness.T, row) for row in control.on_stress]) + control.on_strain
    if len(rows) == 2:
        cofactors = rows[::-1, ::-1] * np.array([[1, -1], [-1, 1]])
    else:
        cofactors = jnp.cross(jnp.roll(rows, -1, axis=0), jnp.roll(rows, -2, axis=0))
    determinant = times(rows[0], cofactors[0])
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
        return jax.tree.map(lambda mode: times(jnp.moveaxis(mode, 0, -1), multipliers), self.modes)

    def rate(self, multipliers: Array) -> State:
        return jax.tree.map(jnp.add, self.free, self.change(multipliers))

    def excess_rate(self, multipliers: Array) -> Array:
        return self.drive - times(self.resistance, multipliers)


@jax.jit
def linearise(model: DrivenModel, state: State, control: Control) -> Linearised:
    law = law_of(model).oriented(state, control.change)
    count, elastic = len(law.surface_names(len(state.stress))), elastic_maps(law, state, control)
    if count > 2 and not law.has_edges:
        raise ModelError(
            f"{model.name} has {count} yield surfaces, and the step-by-step integration takes one or two. Give it no "
            "more than two."
        )
    zero = jax.tree.map(jnp.zeros_like, state)

    def elastic_change(stress: Array, strain: Array) -> State:
        return zero._replace(stress=stress, strain=strain, memory=law.following(state, stress, strain))

    free = elastic_change(*elastic.trial)
    if not count:
        return _with_no_surface(free, elastic_change(*elastic.relaxed(law.relaxation(state))))
    modes = []
    for alone, flow in zip(jnp.eye(count), law.flows(state, control.undrained), strict=True):
        stress, strain, *_, memory = elastic_change(*elastic.response(zero.strain, flow.plastic_strain))
        memory = jax.tree.map(jnp.add, memory, flow.memory)
        modes.append(State(stress, strain, alone[:, None] * flow.plastic_strain, alone, memory))

    excess, slopes = zip(*(jax.value_and_grad(law.excess)(state, index) for index in range(count)), strict=True)
    drive = [_along(slope, free) for slope in slopes]
    resistance = [[-_along(slope, mode) for mode in modes] for slope in slopes]
    return Linearised(jnp.array(excess), jnp.array(drive), jnp.array(resistance), free, _stacked(modes))


def _along(slope: State, change: State) -> Array:
    """The change of a yield function with this gradient. No yield function depends on the strains themselves."""
    parts = (jax.tree.leaves((each.stress, each.work, each.memory)) for each in (slope, change))
    return sum((times(jnp.ravel(a), jnp.ravel(b)) for a, b in zip(*parts, strict=True)), jnp.zeros(()))


def _with_no_surface(free: State, mode: State) -> Linearised:
    """A rate law, as a surface that is always loaded. Its multiplier x is the size of the strain, |u + x w|.

    That is a quadratic with one positive root if |w| < 1. Otherwise the control cannot be kept.
    """
    u, w = strain_tensor(free.strain), strain_tensor(mode.strain)
    size, room = u.norm(), 1 - w.dot(w)
    along = u.dot(w) / size
    resistance = jnp.where(room > 0, jnp.sqrt(along**2 + jnp.abs(room)) - along, -1.0)
    modes = _stacked([mode._replace(work=jnp.ones(1))])
    return Linearised(jnp.zeros(1), size[None], resistance[None, None], free, modes)


def _stacked(states: Sequence[State]) -> State:
    return jax.tree.map(lambda *parts: jnp.stack(parts), *states)
