"""Models whose plastic work is an explicit function of the stress that yields."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

import jax.numpy as jnp
from jax import Array

from models.core.incremental import IncrementalModel, Surface
from models.core.stress import PA, Stress

_NEGLIGIBLE_WORK = 1e-12 * PA
SPENT_LEVEL = 2e-3


class Mechanism(NamedTuple):
    """One yield surface of a `WorkHardeningModel`, with its flow rule and its law of hardening by plastic work."""

    name: str
    """The name of the part of the strain that this surface gives, as in the output `axial_strain_<name>`."""
    potential: Callable[[Stress, Stress], Array]
    """The plastic potential of (stress, state).

    The flow direction is its gradient in `stress`, with `state` constant.
    """
    hardening_work: Callable[[Stress], Array]
    """A function that gives the plastic work (kPa) at which the surface passes through a stress, before the peak."""
    softening_work: Callable[[Stress, Stress], Array] | None = None
    """The same after the peak, as a function of (stress, peak stress). It is None for a surface that never softens."""
    excess: Callable[[Stress, Array], Array] | None = None
    """An optional yield function of (stress, plastic work), which is 0 on the surface and below 0 inside.

    A model with a rounded peak needs it, because the work is not a smooth function of the stress there.
    """


class WorkHardeningModel(IncrementalModel):
    """The base class of a model whose plastic work is an explicit function of the yield stress, as in Lade's models.

    A subclass defines `elasticity`, `stress_level` and `mechanisms`. A drained triaxial test is then a fast integral
    over stress, and every other path follows from the same equations step by step.

    With a sharp peak, the internal variables are a flag that is 1 once the peak is passed, the stress at the peak, and
    for each surface the work done before the peak in excess of what that stress needs.
    """

    has_peak = True
    has_explicit_work = True
    rounded_peak: ClassVar[bool] = False
    """Whether hardening dies out at failure. If not, the curve has a corner there."""
    modulus_follows_shear: ClassVar[bool] = False
    """Whether the moduli depend on more than the minor stress. If so, a drained test too is integrated step by step."""

    @abstractmethod
    def elasticity(self, stress: Stress) -> tuple[Array, Array]:
        """Return Young's modulus (kPa) and Poisson's ratio at this stress."""

    @abstractmethod
    def stress_level(self, stress: Stress) -> Array:
        """Return how near this stress is to failure: 0 under isotropic stress, rising to 1 at failure."""

    @abstractmethod
    def mechanisms(self) -> tuple[Mechanism, ...]:
        """Return the model's yield surfaces. Their plastic strains add up."""

    def moduli(self, stress: Stress, memory: Array) -> tuple[Array, Array]:
        return self.elasticity(stress)

    def surfaces(self) -> tuple[Surface, ...]:
        return tuple(
            Surface(each.name, partial(self._excess, index, each), each.potential)
            for index, each in enumerate(self.mechanisms())
        )

    def _excess(self, index: int, mechanism: Mechanism, stress: Stress, work: Array, memory: Array) -> Array:
        if mechanism.excess:
            return mechanism.excess(stress, work)
        needed = mechanism.hardening_work(stress)
        hardening = (needed - work) / (needed + work + _NEGLIGIBLE_WORK)
        if self.rounded_peak or not mechanism.softening_work:
            return hardening
        peak, spare = Stress(*memory[1 : 1 + len(stress)]), memory[1 + len(stress) + index]
        softening = (work - spare - mechanism.softening_work(stress, peak)) / (work + _NEGLIGIBLE_WORK)
        return jnp.where(memory[0] > 0, softening, hardening)

    def consolidated(self, stress: Stress) -> tuple[Array, Array]:
        work = jnp.array([each.hardening_work(stress) for each in self.mechanisms()])
        # A stress beyond failure cannot have been borne.
        work = jnp.where(self.stress_level(stress) < 1, work, jnp.nan)
        return work, jnp.zeros(0) if self.rounded_peak else jnp.array([0.0, *stress, *jnp.zeros_like(work)])

    def event(self, stress: Stress, memory: Array) -> Array | None:
        return None if self.rounded_peak else jnp.where(memory[0] > 0, -1.0, self.stress_level(stress) - 1)

    def is_spent(self, stress: Stress, work: Array, memory: Array) -> Array:
        return jnp.array(False) if self.rounded_peak else (memory[0] > 0) & (self.stress_level(stress) < SPENT_LEVEL)

    def after_event(self, stress: Stress, work: Array, memory: Array) -> Array:
        spare = work - jnp.array([each.hardening_work(stress) for each in self.mechanisms()])
        return jnp.array([1.0, *stress, *spare])
