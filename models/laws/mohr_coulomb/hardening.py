"""The laws of Hardening Soil (Schanz, Vermeer and Bonnier 1999), for given internal constants."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from models.core.elementary import power
from models.core.faceted import Face, Principal
from models.core.model import SoilModel
from models.core.parameter import REFERENCE_GROUP, parameter
from models.laws.mohr_coulomb.envelope import ON_THE_LIMIT, Frictional, shear_potential

DILATES_FROM = 0.75
"""There is no dilation below this sin(phi_m) / sin(phi), as in PLAXIS."""
# Dilation sets in over this range of that ratio. A jump would be lost to the derivatives.
_ONSET = 0.02


class Internal(NamedTuple):
    """The constants that make simulated tests return the input moduli. They are NaN where there are none."""

    Ei_ref: Array
    """The initial modulus of the shear hyperbola, at sigma3 = p_ref, in kPa."""
    inverse_alpha_squared: Array
    """The shape of the cap. It is 0 for a flat one."""
    H: Array
    """The hardening modulus of the cap, at sigma3 = p_ref, in kPa."""


class _Stiffness(SoilModel):
    """The stiffness parameters, in a class of their own so that they are listed first."""

    E50_ref: Array = parameter(
        "secant modulus at half the strength, at sigma3 = p_ref", unit="kPa", group="shear", above=0, usual=(2e3, 1e5)
    )
    Eoed_ref: Array = parameter(
        "oedometer tangent modulus at sigma1 = p_ref", unit="kPa", group="compression", above=0, usual=(2e3, 1e5)
    )
    Eur_ref: Array = parameter(
        "unloading modulus at sigma3 = p_ref", unit="kPa", group="elastic", above=0, usual=(6e3, 3e5)
    )
    m: Array = parameter("stress exponent of the moduli", group="shear", at_least=0, at_most=1, usual=(0.4, 0.95))
    nu_ur: Array = parameter(
        "Poisson's ratio in unloading", group="elastic", at_least=0, below=0.5, default=0.2, usual=(0.12, 0.29)
    )
    Rf: Array = parameter("failure ratio", group="shear", above=0, below=1, default=0.9, usual=(0.73, 0.97))
    K0_nc: Array = parameter(
        "K0 in first loading; 0 takes Jaky's 1 - sin(phi)",
        group="compression",
        at_least=0,
        below=1,
        default=0.0,
        usual=(0.3, 0.65),
    )
    p_ref: Array = parameter("reference pressure", unit="kPa", group=REFERENCE_GROUP, above=0, default=100.0)


class Hardening(Frictional, _Stiffness, ABC):
    """The equations of Hardening Soil.

    The internal variables are the plastic shear strain gamma_p, what flow at failure has added to it in this step, and
    the logarithm of the preconsolidation pressure pc.
    """

    @property
    @abstractmethod
    def internal(self) -> Internal:
        """The internal constants, which a subclass supplies."""

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, which is `K0_nc`, or Jaky's 1 - sin(phi) if that is 0."""
        return jnp.where(self.K0_nc > 0, self.K0_nc, 1 - self.friction)

    def stress_factor(self, sigma3: Array) -> Array:
        """Return the factor on the reference moduli at this minor principal stress (kPa). It is 1 at p_ref."""
        return power(self.shear_strength(sigma3) / self.shear_strength(self.p_ref), self.m)

    def elasticity(self, stress: Principal) -> tuple[Array, Array]:
        return self.Eur_ref * self.stress_factor(stress.minor), self.nu_ur

    def _hyperbola(self, stress: Principal) -> tuple[Array, Array]:
        """The numerator and denominator of gamma_p on the shear surface.

        The denominator falls to 0 at the asymptote.
        """
        room = 1 - self.Rf * stress.deviator / self.strength(stress.minor)
        compliance = (1 / self.internal.Ei_ref - room / self.Eur_ref) / self.stress_factor(stress.minor)
        return 2 * stress.deviator * compliance, room

    def shear_strain(self, stress: Principal) -> Array:
        """Return the plastic shear strain gamma_p of the yield surface through this stress.

        It is negative before yield.
        """
        strain, room = self._hyperbola(stress)
        return strain / room

    @property
    def constant_volume_friction(self) -> Array:
        """The sine of the friction angle at constant volume, sin(phi_cv)."""
        return (self.friction - self.dilatancy) / (1 - self.friction * self.dilatancy)

    def rowe_dilatancy(self, stress: Principal) -> Array:
        """Return the sine of the dilatancy angle by Rowe's stress-dilatancy relation. It is negative below phi_cv."""
        mobilised, constant_volume = self.mobilised(stress) * self.friction, self.constant_volume_friction
        return (mobilised - constant_volume) / (1 - mobilised * constant_volume)

    def mobilised_dilatancy(self, stress: Principal) -> Array:
        """Return the sine of the mobilised dilatancy angle, sin(psi_m): Rowe's value near failure, and otherwise 0."""
        onset = jnp.clip((self.mobilised(stress) - DILATES_FROM) / _ONSET + 0.5, 0, 1)
        return onset * jnp.maximum(self.rowe_dilatancy(stress), 0)

    def cap_size_squared(self, stress: Principal) -> Array:
        """Return the square of the preconsolidation pressure pc (kPa) of the cap that passes through this stress."""
        delta = (3 + self.friction) / (3 - self.friction)
        deviator = stress.major + (delta - 1) * stress.middle - delta * stress.minor
        return self.internal.inverse_alpha_squared * deviator**2 + stress.mean**2

    def faces(self) -> tuple[Face, ...]:
        def shear_excess(stress: Principal, memory: Array) -> Array:
            strain, room = self._hyperbola(stress)
            modulus = self.E50_ref * self.stress_factor(stress.minor)
            return (strain - room * memory[0]) * modulus / self.strength(stress.minor)

        def cap_hardening(stress: Principal, memory: Array, strain: Principal) -> Array:
            modulus = self.internal.H * self.stress_factor(stress.minor)
            return jnp.array([0, 0, modulus * 3 * strain.mean * jnp.exp(-memory[2])])

        shear = Face(
            "shear",
            shear_excess,
            lambda stress, state: shear_potential(stress, self.mobilised_dilatancy(state)),
            lambda _, __, strain: jnp.array([strain.deviator, 0, 0]),
        )
        # Flow at failure hardens the shear surface only between steps. Otherwise the division of the flow between the
        # two faces would be indeterminate where they meet.
        failure = self.failure_face._replace(hardening=lambda _, __, strain: jnp.array([0, strain.deviator, 0]))
        cap = Face(
            "cap",
            lambda stress, memory: (self.cap_size_squared(stress) * jnp.exp(-2 * memory[2]) - 1) / 2,
            lambda stress, state: self.cap_size_squared(stress) / (2 * state.major + 2 * self.tension_shift),
            cap_hardening,
        )
        return shear, failure, cap, self.tension_face

    def memory_after(self, stress: Principal) -> Array:
        could_bear = stress.deviator <= (1 + ON_THE_LIMIT) * self.strength(stress.minor)
        strain = jnp.where(could_bear, jnp.maximum(self.shear_strain(stress), 0), jnp.nan)
        return jnp.array([strain, 0, jnp.log(self.cap_size_squared(stress)) / 2])

    def between_steps(self, memory: Array) -> Array:
        return jnp.array([memory[0] + memory[1], 0, memory[2]])
