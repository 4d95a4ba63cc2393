"""The laws that Lade's (1977) double-surface model has for sand and for clay: a cap and a cone."""

from abc import abstractmethod
from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import log, power
from models.core.stress import PA, Stress
from models.core.work_hardening import SPENT_LEVEL, Mechanism
from models.laws.lade.common import LadeFailure, MinorStressElasticity
from models.laws.lade.lambert import lambert_root

# Closer to the peak than this, the distance to it is rounding error, and its square root is noise.
_AT_PEAK = 1e-12
_ON_THE_AXIS = 1e-20


class TwoSurfaces(LadeFailure, MinorStressElasticity):
    rounded_peak = True
    measured_by: ClassVar = {
        "elastic": laboratory.UNLOADING,
        "failure": laboratory.STRENGTH,
        "collapse": laboratory.COMPRESSION,
        "potential": laboratory.VOLUME,
        "hardening": laboratory.CURVES,
    }
    margin_wordings: ClassVar[tuple[str, str, str]]
    """The three conditions of `margins`, written in the model's own parameters.

    They require q > 0, and positive plastic work on the cone both at no shear and at failure.
    """

    @abstractmethod
    def cap_work(self, stress: Stress) -> Array:
        """Return the plastic work (kPa) at which the cap passes through this stress."""

    @abstractmethod
    def eta2(self, cone_size: Array | float, sigma3: Array) -> Array:
        """Return eta2 of the cone's plastic potential, at this value of the failure function and minor stress."""

    @abstractmethod
    def hardening_exponent(self, sigma3: Array) -> Array:
        """Return the exponent q of the cone's hardening law, at the minor principal stress `sigma3` (kPa)."""

    @abstractmethod
    def peak_work(self, sigma3: Array) -> Array:
        """Return the cone's plastic work at the peak (kPa), at the minor principal stress `sigma3` (kPa)."""

    def mechanisms(self) -> tuple[Mechanism, ...]:
        return (
            Mechanism("collapse", lambda stress, _: self.cap(stress), self.cap_work),
            Mechanism(
                "expansive",
                self.cone_potential,
                lambda stress: self.cone_work(stress, softening=False),
                lambda stress, _: self.cone_work(stress, softening=True),
                self.cone_excess,
            ),
        )

    def cap(self, stress: Stress) -> Array:
        """Return the cap's yield function, I1^2 + 2 I2, which is also its plastic potential."""
        return stress.I1**2 + 2 * stress.I2

    def cone_potential(self, stress: Stress, state: Stress) -> Array:
        """Return the cone's plastic potential, I1^3 - (27 + eta2 (pa/I1)^m) I3, with eta2 taken from `state`."""
        eta2 = self.eta2(self.failure_function(state), state.minor)
        return stress.distortion - eta2 * stress.I3 * power(stress.I1 / PA, -self.m)

    def cone_excess(self, stress: Stress, work: Array) -> Array:
        """Return the cone's yield function, from the hardening law (stress level)^q = w exp(1 - w), with w = Wp/Wpeak.

        In this form it has no infinite slope.
        """
        level, w = self.stress_level(stress), work / self.peak_work(stress.minor)
        sheared = level > _ON_THE_AXIS
        raised = jnp.exp(self.hardening_exponent(stress.minor) * log(jnp.where(sheared, level, 0.5)))
        return jnp.where(sheared, raised, 0.0) - w * jnp.exp(1 - w)

    def is_spent(self, stress: Stress, work: Array, memory: Array) -> Array:
        w = work[1] / self.peak_work(stress.minor)
        return (w > 1) & (w * jnp.exp(1 - w) < power(jnp.array(SPENT_LEVEL), self.hardening_exponent(stress.minor)))

    def cone_work(self, stress: Stress, softening: bool) -> Array:
        """Return the plastic work (kPa) at which the cone passes through this stress, before the peak or after it."""
        obliquity = stress.distortion / stress.I3
        sheared = obliquity > 0
        # ln of the stress level, as a sum: no logarithm then depends on both the draw and the stress.
        log_level = log(jnp.where(sheared, obliquity, 1.0)) + self.m * log(stress.I1 / PA) - jnp.log(self.eta1)
        distance = -self.hardening_exponent(stress.minor) * log_level
        off_peak = distance > _AT_PEAK
        w = jnp.where(off_peak, lambert_root(jnp.where(off_peak, distance, 1.0), softening), 1.0)
        return self.peak_work(stress.minor) * jnp.where(sheared, w, 0.0)

    def margins(self, sigma3: Array) -> dict[str, Array]:
        # On the cone, stress : flow has the sign of 3 F - (3 - m) eta2. That is linear in F, so its ends decide.
        def dissipation(cone_size: Array | float) -> Array:
            return 3 * cone_size - (3 - self.m) * self.eta2(cone_size, sigma3)

        values = (self.hardening_exponent(sigma3), dissipation(0.0), dissipation(self.eta1))
        return dict(zip(self.margin_wordings, values, strict=True))
