"""Mohr and Coulomb's envelope, with its dilatancy and its tension cut-off."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import jax.numpy as jnp
from jax import Array

from models.core.faceted import Face, FacetedModel, Principal
from models.core.model import ClosedFormModel, Ratio, StrainParts
from models.core.parameter import parameter
from models.laws.duncan_chang.strength import mohr_coulomb_deviator

# ON_THE_LIMIT admits a value exactly on the limit of its range. STEEP scales a margin so that it affects a fit only
# very near that limit.
ON_THE_LIMIT, STEEP = 1e-9, 30


def unless_fixed_there(margin: Array) -> Array:
    """The margin, or 1 if it is exactly on its limit. Only fixed values, such as phi = psi = 0, lie there in a fit."""
    return jnp.where(jnp.abs(margin) < 2 * STEEP * ON_THE_LIMIT, 1.0, margin)


def shear_potential(stress: Principal, dilatancy: Array) -> Array:
    """The plastic potential in shear. `dilatancy` is the sine of the dilatancy angle."""
    return (stress.deviator - (stress.major + stress.minor) * dilatancy) / 2


class Frictional(FacetedModel, ClosedFormModel, ABC):
    """The Mohr-Coulomb strength, dilatancy and tension cut-off, to which a subclass adds its stiffness."""

    knows_k0 = True
    has_peak_formula = True
    takes_failure_points = True
    is_fitted_as_by_hand = True

    c: Array = parameter("cohesion", unit="kPa", group="failure", at_least=0, usual=(1, 40))
    phi: Array = parameter("friction angle", unit="deg", group="failure", at_least=0, below=90, usual=(20, 45))
    psi: Array = parameter("dilatancy angle", unit="deg", group="dilatancy", at_least=0, below=90, usual=(1, 15))
    tension: Array = parameter("tensile strength", unit="kPa", group="failure", at_least=0, default=0.0)

    @classmethod
    def ratios(cls) -> dict[str, Ratio]:
        return {"psi": Ratio("phi", (0.02, 0.5), lambda model: model.phi, lambda model: (0.0, model.phi))}

    @property
    def friction(self) -> Array:
        """The sine of the friction angle, sin(phi)."""
        return jnp.sin(jnp.radians(self.phi))

    @property
    def dilatancy(self) -> Array:
        """The sine of the dilatancy angle, sin(psi)."""
        return jnp.sin(jnp.radians(self.psi))

    def shear_strength(self, normal_stress: Array) -> Array:
        """Return the radius (kPa) of the Mohr circle at failure whose centre is at this normal stress (kPa)."""
        return self.c * jnp.cos(jnp.radians(self.phi)) + normal_stress * self.friction

    def mobilised(self, stress: Principal) -> Array:
        """Return the mobilised fraction of the strength, sin(phi_m) / sin(phi), which is 1 at failure."""
        return stress.deviator / (2 * self.shear_strength((stress.major + stress.minor) / 2))

    def strength(self, sigma3: Array) -> Array:
        return mohr_coulomb_deviator(self.c, self.friction, sigma3)

    def peak(self, sigma3: Array, plane_strain: bool) -> dict[str, Array]:
        """Return the deviator stress (kPa) and the secant friction angle (degrees) at failure, at this cell pressure.

        The intermediate principal stress has no effect, so plane strain gives the same values.
        """
        deviator = self.strength(sigma3)
        return {"deviator": deviator, "peak_angle": jnp.degrees(jnp.arcsin(deviator / (deviator + 2 * sigma3)))}

    @property
    def tension_shift(self) -> Array:
        """The tension (kPa) at the apex of the envelope, c cot(phi), or `tension` + c if that is less."""
        beyond, slope = self.tension + self.c, jnp.tan(jnp.radians(self.phi))
        is_nearer = self.c < beyond * slope
        return jnp.where(is_nearer, self.c / jnp.where(is_nearer, slope, 1.0), beyond)

    @property
    def failure_face(self) -> Face:
        """The Mohr-Coulomb face of the yield surface, on which the soil dilates at the angle psi."""
        return Face(
            "shear",
            lambda stress, _: self.mobilised(stress) - 1,
            lambda stress, _: shear_potential(stress, self.dilatancy),
        )

    @property
    def tension_face(self) -> Face:
        """The face of the yield surface that is the tension cut-off."""

        def excess(stress: Principal, _: Array) -> Array:
            return -(stress.minor + self.tension) / (stress.major + self.tension_shift)

        return Face("tension", excess, lambda stress, _: -stress.minor)

    @abstractmethod
    def strain_parts(self, sigma3: Array, deviator: Array) -> StrainParts:
        """Return the axial and the volumetric strain of each mechanism, by name. One of the names is `shear`."""

    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        axial, volumetric = zip(*self.strain_parts(sigma3, deviator).values(), strict=True)
        return sum(axial[1:], axial[0]), sum(volumetric[1:], volumetric[0])

    def elastic_strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        """Return the elastic axial and volumetric strain in drained triaxial compression."""
        modulus, poisson = self.elasticity(Principal.triaxial(sigma3, deviator))
        return deviator / modulus, (1 - 2 * poisson) * deviator / modulus

    def at_strain(self, sigma3: Array, axial_strain: Array) -> tuple[Array, StrainParts]:
        deviator = self.deviator(sigma3, axial_strain)
        parts = self.strain_parts(sigma3, deviator)
        flow, (axial, volumetric) = axial_strain - sum(part[0] for part in parts.values()), parts["shear"]
        return deviator, parts | {
            "shear": (axial + flow, volumetric - 2 * self.dilatancy / (1 - self.dilatancy) * flow)
        }

    def margins(self, sigma3: Array) -> dict[str, Array]:
        used = self.tension * jnp.tan(jnp.radians(self.phi)) / jnp.where(self.tension > 0, self.c, 1.0)
        return {
            "c or phi above 0": STEEP * (self.c + self.phi),
            "psi <= phi": self.phi - self.psi + ON_THE_LIMIT,
            "tension <= c cot(phi)": STEEP * (1 + ON_THE_LIMIT - used),
        }

    def margins_in_a_fit(self, sigma3: Array) -> dict[str, Array]:
        return {name: unless_fixed_there(each) for name, each in Frictional.margins(self, sigma3).items()}

    def cautions(self, sigma3: Array, plane_strain: bool = False) -> list[str]:
        return []

    @classmethod
    def refusal(cls, values: Mapping[str, float]) -> str | None:
        return cls.from_values(values).fault()

    def fault(self) -> str | None:
        """Return a message that says why this model's values cannot go together, or None if they can."""
        c, phi, psi, tension = (float(each) for each in (self.c, self.phi, self.psi, self.tension))
        if c == phi == 0:
            return "c and phi are both 0, so the soil has no strength. Give one of them a value above 0."
        if psi > phi:
            return f"psi is {psi:g} degrees, which is above phi. Give a dilatancy angle from 0 to {phi:g}."
        if tension * math.tan(math.radians(phi)) > c * (1 + ON_THE_LIMIT):
            apex = c / math.tan(math.radians(phi))
            return (
                f"tension is {tension:g} kPa, but the tensile strength cannot exceed c cot(phi), where the failure "
                f"envelope ends. Give a value from 0 to {apex:.4g}."
            )
        return None
