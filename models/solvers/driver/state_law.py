"""A `StateModel` on the driver. This adapter updates the void ratio, so that the model need not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.state_model import Element, StateModel
from models.core.stress import Stress
from models.core.tensor import Tensor
from models.solvers.driver.law import Flow, Law
from models.solvers.driver.state import Specimen, State, felt

# A state on the very limit of its range, such as the loosest one in compression, may stay there.
_ROUNDING = 0.01
# An error of the memory reaches the stress only in part.
_MEMORY_COUNTS = 0.1


def strain_tensor(strain: Any) -> Tensor:
    return Tensor(each / 2 if index > 2 else each for index, each in enumerate(strain))


def _strain_vector(strain: Tensor) -> Array:
    return jnp.array([2 * each if index > 2 else each for index, each in enumerate(strain.components)])


@dataclass(frozen=True)
class StateLaw(Law):
    model: StateModel
    can_be_stiff = True

    @property
    def is_logarithmic(self) -> bool:  # type: ignore[override]
        if (measure := self.model.strain_measure) not in ("logarithmic", "small"):
            raise ModelError(f"The strain_measure of {self.model.name} is {measure!r}. Use logarithmic or small.")
        return measure == "logarithmic"

    def surface_names(self, components: int) -> tuple[str, ...]:
        return tuple(each.name for each in self.model.yield_surfaces())

    def element(self, state: State, undrained: Any = 0.0) -> Element:
        return Element(
            Tensor(felt(self.model, state.stress)), state.memory.void_ratio, state.memory.variables, undrained
        )

    def start(self, stress: Array, ocr: Array | float) -> State:
        given = Element(Tensor(felt(self.model, stress)), jnp.asarray(self.model.void_ratio))
        element, count = self.model.initial(given, jnp.asarray(ocr)), max(len(self.model.yield_surfaces()), 1)
        memory = jax.tree.map(lambda each: jnp.asarray(each, float), Specimen(element.void_ratio, element.memory))
        return State(stress, jnp.zeros_like(stress), jnp.zeros((count, len(stress))), jnp.zeros(count), memory)

    def stiffness(self, state: State) -> tuple[Array, Array]:
        element = self.element(state)
        units = (strain_tensor(unit.tolist()) for unit in np.eye(len(state.stress)))
        columns = [self.model.stiffness(element, unit).components for unit in units]
        return jnp.asarray(columns[0][0]), jnp.array(list(zip(*columns, strict=True)))

    def flows(self, state: State, undrained: Any) -> list[Flow]:
        found = (surface.flow(self.element(state, undrained)) for surface in self.model.yield_surfaces())
        return [Flow(_strain_vector(strain), Specimen(jnp.zeros(()), memory)) for strain, memory in found]

    def excess(self, state: State, surface: int) -> Array:
        return self.model.yield_surfaces()[surface].excess(self.element(state))

    def steered(self, state: State, heading: Callable[[Any], Stress]) -> Any:
        return state.memory._replace(variables=self.model.remembering(self.element(state)))

    def relaxation(self, state: State) -> Array:
        return jnp.array(self.model.relaxation(self.element(state)).components)

    def following(self, state: State, stress: Array, strain: Array) -> Any:
        volume, change = 1 + state.memory.void_ratio, strain_tensor(strain)
        if not self.is_logarithmic:  # the strain then refers to the volume at the start
            volume /= 1 - strain_tensor(state.strain).trace
        return Specimen(-volume * change.trace, self.model.following(self.element(state), Tensor(stress), change))

    def memory_size(self, state: State, change: State) -> Array:
        shares = jax.tree.map(lambda at, gap: jnp.abs(gap / (1 + jnp.abs(at))).max(), state.memory, change.memory)
        return _MEMORY_COUNTS * reduce(jnp.maximum, jax.tree.leaves(shares))

    def margins(self, state: State) -> dict[str, Array]:
        return self.model.state_margins(self.element(state))

    def is_in_range(self, state: State) -> Array:
        margins = self.margins(state).values()
        # A void ratio that only follows from the OCR may have an arbitrary origin, which no strain depends on.
        least = jnp.where(jnp.isnan(self.model.void_ratio), -1.0, 0.0)
        return reduce(jnp.logical_and, (each > -_ROUNDING for each in margins), state.memory.void_ratio > least)


def broken_margins(model: SoilModel, state: State) -> tuple[str, ...]:
    """The conditions on the state that do not hold, in words. It is not traced."""
    if not isinstance(model, StateModel):
        return ()
    margins = StateLaw(model).margins(state)
    return tuple(wording for wording, margin in margins.items() if not margin >= 0)


def void_ratio_range(model: Any, stress: Array) -> tuple[float, float] | None:
    """The least and the greatest void ratio at which a specimen can start from this stress, or None if it never can."""

    def can_start(void_ratio: Array) -> Array:
        law = StateLaw(model.at_void_ratio(void_ratio))
        return law.is_in_range(law.start(stress, 1.0))

    tried = np.arange(1, 5001) / 1000
    found = tried[np.asarray(jax.jit(jax.vmap(can_start))(tried))]
    return (found[0], found[-1]) if len(found) else None


def state_conditions(model: SoilModel, stress: Array) -> dict[str, Array]:
    """Whether each condition on the state holds for a specimen that starts from this stress."""
    if not isinstance(model, StateModel):
        return {}
    law = StateLaw(model)
    margins = law.margins(law.start(stress, 1.0))
    return {wording: margin > -_ROUNDING for wording, margin in margins.items()}
