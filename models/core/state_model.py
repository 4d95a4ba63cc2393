"""Models that know the specimen's void ratio, and whose laws are written in tensors."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array

from models.core.model import SoilModel
from models.core.tensor import Tensor

CLEAR_OF_A_LIMIT = 0.02
"""The distance in void ratio from a limit at which a value of `state_margins` is 1."""


class Element(NamedTuple):
    """The state of a soil element at one moment, as the methods of a `StateModel` receive it."""

    stress: Tensor
    """The effective stress, in kPa, with compression positive."""
    void_ratio: Array
    """The present void ratio."""
    memory: Any = ()
    """The model's own internal variables, as a tuple of numbers and tensors of order one."""
    undrained: Any = 0.0
    """1 during undrained loading, and otherwise 0."""


class YieldSurface(NamedTuple):
    """One yield surface of a `StateModel`, with its flow and hardening rules."""

    name: str
    """The name of the part of the strain that this surface gives, as in the output `axial_strain_<name>`."""
    excess: Callable[[Element], Array]
    """The yield function of an `Element`. It is 0 on the surface, below 0 inside, and of order one."""
    flow: Callable[[Element], tuple[Tensor, Any]]
    """A function of an `Element` that gives the plastic strain and the change of its `memory`, per unit multiplier."""


class StateModel(SoilModel, ABC):
    """The base class of a model that has the void ratio as a state variable, and is written in tensors.

    It can follow any loading path from a given void ratio. A subclass defines `stiffness`, and either `yield_surfaces`
    for an elastoplastic model or `relaxation` for a hypoplastic one. The void ratio is updated for it.
    """

    needs_void_ratio = True
    follows_void_ratio = True
    knows_k0 = True
    strain_measure: ClassVar[str] = "logarithmic"
    """Whether the equations use `logarithmic` or `small` strain. Tests always take and give laboratory strains."""

    void_ratio: Array = dataclasses.field(default=math.nan)  # type: ignore[assignment]
    """The specimen's void ratio at the start. It is not a parameter of the soil."""

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind in ("drained", "undrained", "isotropic", "oedometer") or super().can_follow(kind)

    def at_void_ratio(self, void_ratio: Array) -> Self:
        return dataclasses.replace(self, void_ratio=jnp.where(jnp.isnan(void_ratio), self.void_ratio, void_ratio))

    @abstractmethod
    def stiffness(self, element: Element, strain: Tensor) -> Tensor:
        """Return the change of stress (kPa) for this change of strain, with no yielding or relaxation.

        It must be linear in `strain`. `hooke` gives isotropic elasticity.
        """

    def yield_surfaces(self) -> tuple[YieldSurface, ...]:
        """Return the model's yield surfaces, two at most. Their plastic strains add up."""
        return ()

    def relaxation(self, element: Element) -> Tensor:
        """Return the nonlinear term of a hypoplastic model: the stress (kPa) lost per unit norm of the strain
        increment.

        It is used only by a model with no yield surface.
        """
        return 0 * element.stress

    def initial(self, element: Element, ocr: Array) -> Element:
        """Return the element with its starting internal variables, for a specimen once loaded to `ocr` times its
        stress.
        """
        return element

    def following(self, element: Element, stress: Tensor, strain: Tensor) -> Any:
        """Return the change of the internal variables for these changes of stress and total strain, linear in both."""
        return jax.tree.map(jnp.zeros_like, element.memory)

    def remembering(self, element: Element) -> Any:
        """Return the internal variables for the next step. Override it for ones that jump, as at a load reversal."""
        return element.memory

    def state_margins(self, element: Element) -> dict[str, Array]:
        """Return the conditions that the state must meet, such as limits on the void ratio.

        Each key states a condition in words. Its value is 0 or more while the condition holds, and about 1 or more when
        the state is well clear of breaking it.
        """
        return {}

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        """Return the critical void ratio at this mean stress (kPa), or NaN if the model has no critical state line."""
        return jnp.nan * mean_stress

    @property
    def at_rest_ratio(self) -> Array | float:
        """K0 in first loading, from which a fit starts an oedometer test."""
        return 0.5


def hooke(shear_modulus: Array, poisson: Array, strain: Tensor) -> Tensor:
    """Return the change of stress for a change of strain in isotropic linear elasticity, for a model's `stiffness`.

    Args:
        shear_modulus: The shear modulus G, in kPa.
        poisson: Poisson's ratio.
        strain: The change of strain, as fractions, with compression positive.

    Returns:
        The change of stress, in kPa.
    """
    return 2 * shear_modulus * (strain + poisson / (1 - 2 * poisson) * strain.trace * strain.identity)
