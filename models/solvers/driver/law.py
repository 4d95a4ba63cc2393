"""The interface between the driver and a model. Each way of writing a model has an adapter in a file of its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.stress import Stress
from models.solvers.driver.state import State, multiplicity, normal_components


class Flow(NamedTuple):
    """The plastic strain and the change of the memory, for a unit of one surface's plastic multiplier."""

    plastic_strain: Array
    memory: Any


class Law(ABC):
    """A model as the driver sees it. Stresses and strains are the vectors of a `State`."""

    is_logarithmic = False
    """Whether its strains are logarithmic."""
    can_be_stiff = False
    """Whether its state may settle far more quickly than the load changes."""
    has_edges = False
    """Whether its yield surfaces have edges, as Mohr-Coulomb's do."""

    @abstractmethod
    def surface_names(self, components: int) -> tuple[str, ...]:
        """The name of each surface, for a stress of so many components.

        A rate law has a `relaxation` and no surfaces.
        """

    def oriented(self, state: State, strain: Array) -> Self:
        """The law with the principal axes of this state, if it needs them.

        `strain` is any prescribed strain direction.
        """
        return self

    def elasticity(self, state: State) -> tuple[Array, Array]:
        """Young's modulus and Poisson's ratio, for a law that states them."""
        raise NotImplementedError

    @abstractmethod
    def start(self, stress: Array, ocr: Array | float) -> State:
        """The state at `stress`, after loading to `ocr` times that stress. Strains count from here."""

    @abstractmethod
    def stiffness(self, state: State) -> tuple[Array, Array]:
        """A typical modulus, and the elastic stiffness matrix."""

    @abstractmethod
    def flows(self, state: State, undrained: Any) -> list[Flow]:
        """The `Flow` of each surface."""

    @abstractmethod
    def excess(self, state: State, surface: int) -> Array:
        """The yield function of one surface: 0 on it and below 0 inside."""

    @abstractmethod
    def steered(self, state: State, heading: Callable[[Any], Stress]) -> Any:
        """The memory for the next step. `heading(memory)` is the rate of each invariant if that step were elastic."""

    def relaxation(self, state: State) -> Array:
        """The stress that is lost for each unit of the size of the strain increment."""
        return jnp.zeros_like(state.stress)

    def following(self, state: State, stress: Array, strain: Array) -> Any:
        """The change of the memory with these changes of stress and total strain."""
        return jnp.zeros_like(state.memory)

    def memory_size(self, state: State, change: State) -> Array:
        """The relative size of a change of the memory, where stress and strain might not show it."""
        return jnp.zeros(())

    def is_in_range(self, state: State) -> Array:
        return jnp.array(True)

    def is_spent(self, state: State) -> Array:
        return jnp.array(False)

    def event(self, stress: Array, memory: Any) -> Array | None:
        """A value that rises through 0 where the laws jump. None if they never do."""
        return None

    def after_event(self, state: State) -> Any:
        """The memory once `event` has passed through 0."""
        return state.memory


def hooke_matrix(modulus: Array, poisson: Array, components: int) -> Array:
    normal, shear = normal_components(components), modulus / (2 + 2 * poisson)
    by_volume = np.outer(normal, normal * multiplicity(components))
    return shear * (np.diag(1 + normal) + 2 * poisson / (1 - 2 * poisson) * by_volume)
