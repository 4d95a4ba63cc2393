"""Models whose yield surfaces are written in ordered principal stresses, and so have edges and corners."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from models.core.model import SoilModel


class Principal(NamedTuple):
    """Principal stresses (effective, in kPa) or strains, with compression positive."""

    major: Array
    middle: Array
    minor: Array

    @classmethod
    def triaxial(cls, sigma3: Array, deviator: Array) -> "Principal":
        return cls(sigma3 + deviator, sigma3, sigma3)

    @property
    def mean(self) -> Array:
        return (self.major + self.middle + self.minor) / 3

    @property
    def deviator(self) -> Array:
        return self.major - self.minor


class Face(NamedTuple):
    """One face of a yield surface. The driver finds its mirror images, and lets them flow together on an edge."""

    name: str
    """The name of the part of the strain that this face gives. Faces may share a name."""
    excess: Callable[[Principal, Array], Array]
    """The yield function of (stress, memory): 0 on the face and below 0 inside, scaled to be of order one."""
    potential: Callable[[Principal, Principal], Array]
    """The plastic potential of (stress, state).

    The flow direction is its gradient in `stress`, with `state` constant.
    """
    hardening: Callable[[Principal, Array, Principal], Array] = lambda _, memory, __: jnp.zeros_like(memory)
    """(stress, memory, this face's plastic strain) -> the change of the memory. It must be linear in that strain."""


class FacetedModel(SoilModel, ABC):
    """A model whose yield surfaces are made of faces, and which can follow any path.

    Its state is the stress and a `memory`, which is a vector of its own internal variables. Its equations take the true
    stresses. Its `tension_shift` only tells the driver at what tension no effective stress is left.
    """

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind in ("drained", "undrained", "isotropic", "oedometer") or super().can_follow(kind)

    @abstractmethod
    def elasticity(self, stress: Principal) -> tuple[Array, Array]:
        """Young's modulus (kPa) and Poisson's ratio."""

    @abstractmethod
    def faces(self) -> tuple[Face, ...]:
        """The faces of the yield surfaces. Their plastic strains add up."""

    def memory_after(self, stress: Principal) -> Array:
        """The internal variables of a specimen that has been loaded to this stress and no further."""
        return jnp.zeros(0)

    def between_steps(self, memory: Array) -> Array:
        """The memory for the next step."""
        return memory
