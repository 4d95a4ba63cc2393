"""The base class of elastoplastic models that are written in stress invariants, for any state of stress."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array

from models.core.model import SoilModel
from models.core.stress import Stress


class Surface(NamedTuple):
    """One yield surface of an `IncrementalModel`, with its plastic potential."""

    name: str
    """The name of the part of the strain that this surface gives, as in the output `axial_strain_<name>`."""
    excess: Callable[[Stress, Array, Array], Array]
    """The yield function. It is 0 on the surface, below 0 inside, and of order one.

    Its arguments are the stress, this surface's plastic work (kPa) and the model's internal variables.
    """
    potential: Callable[[Stress, Stress], Array]
    """The plastic potential, as a function of two stresses, `stress` and `state`, which are given the same value.

    The flow direction is its gradient with respect to `stress`. Use `state` for terms that must not be differentiated.
    """


class IncrementalModel(SoilModel, ABC):
    """The base class of an elastoplastic model in stress invariants, which can follow any loading path.

    Its state is the stress, the plastic work of each yield surface, and a `memory`, which is a vector of the model's
    own internal variables. A subclass defines `moduli`, `surfaces` and `consolidated`. The flow directions and the
    tangent stiffness follow by automatic differentiation.
    """

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind in ("drained", "undrained", "isotropic", "oedometer") or super().can_follow(kind)

    @abstractmethod
    def moduli(self, stress: Stress, memory: Array) -> tuple[Array, Array]:
        """Return Young's modulus (kPa) and Poisson's ratio at this stress, with these internal variables."""

    @abstractmethod
    def surfaces(self) -> tuple[Surface, ...]:
        """Return the model's one or two yield surfaces. Their plastic strains add up."""

    @abstractmethod
    def consolidated(self, stress: Stress) -> tuple[Array, Array]:
        """Return the plastic work (kPa) of each surface and the internal variables, after first loading to `stress`."""

    def normally_consolidated(self) -> Self:
        """Return the same soil without any overconsolidation that its parameters state."""
        return self

    def hardening(self, memory: Array, volumetric: Array) -> Array:
        """Return the change of the internal variables for a plastic volumetric strain.

        It must be linear in the strain.
        """
        return jnp.zeros_like(memory)

    def event(self, stress: Stress, memory: Array) -> Array | None:
        """Return a value, of order one, that rises through 0 where the equations switch, as at a sharp peak.

        The integration stops exactly there and calls `after_event`. Return None if the equations never switch.
        """
        return None

    def after_event(self, stress: Stress, work: Array, memory: Array) -> Array:
        """Return the internal variables that apply once `event` has passed through 0."""
        return memory

    def is_spent(self, stress: Stress, work: Array, memory: Array) -> Array:
        """Return whether plastic flow at this stress means that the soil has softened to almost no strength."""
        return jnp.array(False)

    def steer(self, stress: Stress, memory: Array, heading: Callable[[Array], Stress]) -> Array:
        """Return the internal variables for the next step, in a model whose moduli depend on the direction of loading.

        `heading(memory)` gives the rate of each stress invariant if the step were elastic with those variables.
        """
        return memory
