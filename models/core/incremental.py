"""What a model offers to the stress update: its laws in rates, for any state of stress."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array

from models.core.model import SoilModel
from models.core.stress import Stress


class Surface(NamedTuple):
    name: str
    excess: Callable[[Stress, Array, Array], Array]
    """(stress, this surface's plastic work, memory) -> 0 on the surface and below 0 inside, on a scale of one."""
    potential: Callable[[Stress, Stress], Array]
    """(stress, state) -> plastic potential. Flow is the gradient in `stress` with `state` held."""


class IncrementalModel(SoilModel, ABC):
    """A model that can follow any path.

    Its state is the stress, the plastic work of each surface, and a `memory`: a vector whose meaning is its own.
    """

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind in ("drained", "undrained", "isotropic", "oedometer") or super().can_follow(kind)

    @abstractmethod
    def moduli(self, stress: Stress, memory: Array) -> tuple[Array, Array]:
        """Young's modulus (kPa) and Poisson's ratio."""

    @abstractmethod
    def surfaces(self) -> tuple[Surface, ...]:
        """One yield surface or two, whose plastic strains add up."""

    @abstractmethod
    def consolidated(self, stress: Stress) -> tuple[Array, Array]:
        """The plastic work of each surface, and the memory, of a specimen that has borne this stress and no more."""

    def normally_consolidated(self) -> Self:
        """The same soil without any overconsolidation that its parameters state."""
        return self

    def hardening(self, memory: Array, volumetric: Array) -> Array:
        """The change of the memory with a plastic volumetric strain. It must be linear in that."""
        return jnp.zeros_like(memory)

    def event(self, stress: Stress, memory: Array) -> Array | None:
        """Where the laws jump: a value, on a scale of one, that rises through 0 there. None if they never do."""
        return None

    def after_event(self, stress: Stress, work: Array, memory: Array) -> Array:
        """The memory from then on."""
        return memory

    def is_spent(self, stress: Stress, work: Array, memory: Array) -> Array:
        """Whether plastic flow at this stress means that it has softened to almost nothing."""
        return jnp.array(False)

    def steer(self, stress: Stress, memory: Array, heading: Callable[[Array], Stress]) -> Array:
        """The memory for the next step, where the moduli depend on the direction of loading.

        `heading(memory)` is the rate of each invariant if the step were elastic with that memory.
        """
        return memory
