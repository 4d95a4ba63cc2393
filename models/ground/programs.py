"""The two programs that a model needs in a mesh: its starting state, and its stress update with four derivatives.

Both take a batch of points of a fixed size, so a model compiles once for every mesh. A state is a flat vector.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree

from models.core.incremental import IncrementalModel
from models.ground.at_rest import model_in_layer, state_at_rest, stop_at_rest
from models.ground.mesh import COMPONENTS
from models.solvers.driver.facet_law import Facets
from models.solvers.driver.integrate import begin, follow_for
from models.solvers.driver.rates import Control, law_of
from models.solvers.driver.state import State, normal_components

BATCH = 16
LEAST_STRESS = 1.0
"""No point of a mesh starts from a vertical stress below this, kPa."""
NO_STRESS = 0.1
"""A point whose minor stress falls to this, in kPa, is in tension."""
_FIRST_STRIDE = 0.3
_MOST_STEPS = 400  # a point that needs more is near a limit, and would hold up its whole batch


@dataclass(frozen=True)
class PointPrograms:
    law: Any

    @property
    def _components(self) -> int:
        return COMPONENTS if issubclass(self.law, IncrementalModel) else 6

    def _state(self, values: Array, history: Array, vertical: Array) -> tuple[Any, State]:
        model = model_in_layer(self.law, values, history[2])
        return model, state_at_rest(model, vertical, history[0], history[1], self._components)

    @cached_property
    def _blank(self) -> State:
        shapes = (jax.ShapeDtypeStruct(each, float) for each in ((len(self.law.parameters()),), (3,), ()))
        state = jax.eval_shape(lambda *arrays: self._state(*arrays)[1], *shapes)
        return jax.tree.map(lambda each: np.zeros(each.shape), state)

    def start(self, values: Array, history: Array, verticals: Array, direction: Array) -> tuple[Array, ...]:
        """The states, their derivatives in a direction of the values, the `Stop` codes and the elastic stiffness.

        The last result marks the entries of a state on which a later stress can depend.
        """

        def at(given: Array, vertical: Array) -> tuple[Array, tuple[Array, Array]]:
            model, state = self._state(given, history, vertical)
            elastic = law_of(model).stiffness(state)[1][:COMPONENTS, :COMPONENTS]
            return ravel_pytree(state)[0], (stop_at_rest(model, state), elastic)

        def batch(given: Array) -> Any:
            return jax.vmap(at, in_axes=(None, 0))(given, verticals)

        states, slopes, (stops, elastic) = jax.jvp(batch, (values,), (direction,), has_aux=True)
        return states, slopes, stops, elastic, self._remembered()

    def _remembered(self) -> Array:
        marks = jax.tree.map(np.ones_like, self._blank)
        memory = marks.memory
        if isinstance(memory, Facets):  # the axes are found afresh at each step
            memory = memory._replace(frame=self._blank.memory.frame)
        has_small_strains = getattr(self.law, "strain_measure", "") == "small"
        work = marks.work * issubclass(self.law, IncrementalModel)
        marks = State(marks.stress, marks.strain * has_small_strains, 0 * marks.plastic_strain, work, memory)
        return ravel_pytree(marks)[0] > 0

    def advance(
        self, values: Array, history: Array, states: Array, strains: Array, tolerance: Array, directions: Array
    ) -> tuple[Array, Array, Array]:
        """The states after these strains, their (direction, point, entry) derivatives, and each `Stop` code and steps.

        A direction has an entry for each strain, then for each entry of the state, then for each value.
        """
        size, unravel = states.shape[1], ravel_pytree(self._blank)[1]

        def batch(strain_shift: Array, state_shift: Array, given: Array) -> tuple[Array, Array]:
            model = model_in_layer(self.law, given, history[2])

            def one(state: Array, strain: Array) -> tuple[Array, Array]:
                begun = begin(model, _unsheared(unravel(state + state_shift)))
                begun = begun._replace(
                    stop=jnp.zeros_like(begun.stop), stride=jnp.array(_FIRST_STRIDE), least_stress=jnp.array(NO_STRESS)
                )
                change = jnp.append(strain + strain_shift, jnp.zeros(self._components - COMPONENTS))
                reached, steps = follow_for(_MOST_STEPS, model, begun, Control(None, None, change), tolerance)
                return ravel_pytree(reached.state)[0], jnp.array([reached.stop, steps])

            return jax.vmap(one)(states, strains)

        def along(direction: Array) -> Any:
            parts = tuple(jnp.split(direction, [COMPONENTS, COMPONENTS + size]))
            return jax.jvp(batch, (jnp.zeros(COMPONENTS), jnp.zeros(size), values), parts, has_aux=True)

        return jax.vmap(along, out_axes=(None, 0, None))(directions)


def _unsheared(state: State) -> State:
    """The state with its accumulated shear strain removed, which no law depends on.

    The driver ends a test at a strain of 100%, and shear at the edge of a load may pass that.
    """
    return state._replace(strain=state.strain[:3].mean() * normal_components(len(state.strain)))
