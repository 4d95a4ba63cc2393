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
    """One yield surface, with its flow rule and its law of hardening by plastic work."""

    name: str
    potential: Callable[[Stress, Stress], Array]
    """(stress, state) -> plastic potential. Flow is the gradient in `stress` with `state` held."""
    hardening_work: Callable[[Stress], Array]
    """The plastic work, kPa, that takes the yield surface through this stress before the peak."""
    softening_work: Callable[[Stress, Stress], Array] | None = None
    """(stress, peak stress) -> the same after the peak. None for a surface that never softens."""
    excess: Callable[[Stress, Array], Array] | None = None
    """(stress, work) -> as in `Surface`. A rounded peak needs it, since work is not a smooth function there."""


class WorkHardeningModel(IncrementalModel):
    """Its drained triaxial test is an integral over stress, and its rate form follows from the same laws.

    With a sharp peak, the memory is 1 once it is passed, then the peak stress, then for each surface the work
    that was done before the peak beyond what that stress needs.
    """

    has_peak = True
    has_explicit_work = True
    rounded_peak: ClassVar[bool] = False
    """Whether hardening dies out at failure. If not, the curve has a corner there."""
    modulus_follows_shear: ClassVar[bool] = False
    """Whether the moduli depend on more than the minor stress. If so, even the drained test needs the driver."""

    @abstractmethod
    def elasticity(self, stress: Stress) -> tuple[Array, Array]:
        """Young's modulus (kPa) and Poisson's ratio."""

    @abstractmethod
    def stress_level(self, stress: Stress) -> Array:
        """0 on the hydrostatic axis, rising to 1 at failure."""

    @abstractmethod
    def mechanisms(self) -> tuple[Mechanism, ...]:
        """The yield surfaces, whose plastic strains add up."""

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
