"""A `FacetedModel` on the driver.

On an edge two faces flow (Koiter's rule). That is the same as one face flowing, together with a further mechanism that
keeps the two principal stresses in their order, and so shares the plastic strain between their axes. Each edge is
therefore one more surface, however many faces meet there.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from models.core.faceted import FacetedModel, Principal
from models.core.stress import Stress
from models.solvers.driver.law import Flow, Law, hooke_matrix
from models.solvers.driver.principal_axes import (
    NEAR_AN_EDGE,
    ON_AN_EDGE,
    Axes,
    Frame,
    as_tensor_components,
    axes_at,
    frame_at,
)
from models.solvers.driver.state import State, felt, multiplicity, on_three_axes, times

# A step that leaves an edge takes its axes from the strain. It ends at this gap, from which the stress gives them.
_CLEAR_OF_AN_EDGE = 2 * NEAR_AN_EDGE


class Facets(NamedTuple):
    frame: Frame
    variables: Array
    """The model's own memory."""


@dataclass(frozen=True)
class FacetLaw(Law):
    model: FacetedModel
    axes: Axes | None = None
    """The principal axes. If they are not given, they are found from the stress alone."""
    can_be_stiff = True
    has_edges = True

    def surface_names(self, components: int) -> tuple[str, ...]:
        names = tuple(face.name for face in self.model.faces())
        return names + names[:1] * (0 if components == 2 else 2)

    def scale(self, stress: Array) -> Array:
        return stop_gradient(on_three_axes(felt(self.model, stress))[:3].mean())

    def _frame(self, stress: Array) -> Frame:
        return frame_at(stress, jnp.zeros_like(stress), ON_AN_EDGE * self.scale(stress))

    def _principal(self, stress: Array) -> Principal:
        axes = self.axes or axes_at(self._frame(stress), stress, jnp.zeros_like(stress))
        return Principal(*times(axes.weights, stress))

    def oriented(self, state: State, strain: Array) -> Self:
        return replace(self, axes=axes_at(state.memory.frame, state.stress, as_tensor_components(strain)))

    def start(self, stress: Array, ocr: Array | float) -> State:
        count = len(self.surface_names(len(stress)))
        memory = Facets(self._frame(stress), self.model.memory_after(self._principal(ocr * stress)))
        return State(stress, jnp.zeros_like(stress), jnp.zeros((count, len(stress))), jnp.zeros(count), memory)

    def elasticity(self, state: State) -> tuple[Array, Array]:
        return self.model.elasticity(self._principal(state.stress))

    def stiffness(self, state: State) -> tuple[Array, Array]:
        modulus, poisson = self.elasticity(state)
        matrix = hooke_matrix(modulus, poisson, len(state.stress))
        if self.axes and len(self.axes.slack):
            matrix -= modulus / (1 + poisson) * sum(jnp.outer(each, each) for each in self.axes.slack)
        return modulus, matrix

    def flows(self, state: State, undrained: Any) -> list[Flow]:
        assert self.axes
        stress, variables, found = self._principal(state.stress), state.memory.variables, []
        for face in self.model.faces():
            strain = jax.grad(face.potential)(stress, stress)
            found.append((strain, face.hardening(stress, variables, strain)))
        if len(state.memory.frame.tied):
            found += [(strain, jnp.zeros_like(variables)) for strain in ((-1, 1, 0), (0, -1, 1))]
        still, each_axis = jax.tree.map(jnp.zeros_like, state.memory.frame), multiplicity(len(state.stress))
        return [Flow(times(self.axes.weights.T, strain) / each_axis, Facets(still, change)) for strain, change in found]

    def excess(self, state: State, surface: int) -> Array:
        stress, faces = self._principal(state.stress), self.model.faces()
        if surface < len(faces):
            return faces[surface].excess(stress, state.memory.variables)
        if not self.axes:  # fresh axes are in order
            return -jnp.ones(())
        edge, frame = surface - len(faces), stop_gradient(state.memory.frame)
        closing = (frame.gaps[edge] - stress[edge] + stress[edge + 1]) / self.scale(state.stress)
        return jnp.where(frame.tied[edge] > 0, closing, -1.0)

    def steered(self, state: State, heading: Callable[[Any], Stress]) -> Any:
        return state.memory._replace(variables=self.model.between_steps(state.memory.variables))

    def following(self, state: State, stress: Array, strain: Array) -> Any:
        return jax.tree.map(jnp.zeros_like, state.memory)

    def event(self, stress: Array, memory: Any) -> Array | None:
        """A value that rises through 0 where two principal stresses meet or, with six components, where they part."""
        if len(stress) == 2:
            return None
        values = times(axes_at(memory.frame, stress, jnp.zeros_like(stress)).weights, stress)
        gaps = (values[:-1] - values[1:]) / self.scale(stress)
        parted = jnp.maximum(gaps - _CLEAR_OF_AN_EDGE, -1.0) if len(stress) == 6 else -1.0
        return jnp.where(memory.frame.tied > 0, parted, -gaps).max()
