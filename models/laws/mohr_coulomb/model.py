"""The Mohr-Coulomb model: linear elastic, and perfectly plastic."""

from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.faceted import Face, Principal
from models.core.model import SoilModel, StrainParts
from models.core.parameter import parameter
from models.laws.mohr_coulomb.envelope import Frictional


class _Stiffness(SoilModel):
    """The stiffness parameters, in a class of their own so that they are listed first."""

    E: Array = parameter("Young's modulus", unit="kPa", group="elastic", above=0, usual=(2e3, 2e5))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.2, 0.4))


class MohrCoulomb(Frictional, _Stiffness):
    """The Mohr-Coulomb model: linear elastic and perfectly plastic, with a dilatancy angle and a tension cut-off.

    `parameters()` gives the meaning, unit and admissible range of each parameter.
    """

    name = "mohr-coulomb"
    title = "Mohr-Coulomb"
    regression_pairs = (("c", "phi"),)
    measured_by: ClassVar = {
        "elastic": laboratory.CURVES,
        "failure": laboratory.STRENGTH,
        "dilatancy": laboratory.VOLUME,
    }

    def elasticity(self, stress: Principal) -> tuple[Array, Array]:
        return self.E, self.nu

    def faces(self) -> tuple[Face, ...]:
        return self.failure_face, self.tension_face

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, which is the elastic nu / (1 - nu), or the active ratio if that is higher."""
        return jnp.maximum(self.nu / (1 - self.nu), (1 - self.friction) / (1 + self.friction))

    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        return jnp.minimum(self.E * axial_strain, self.strength(sigma3))

    def strain_parts(self, sigma3: Array, deviator: Array) -> StrainParts:
        none = jnp.zeros_like(deviator)
        return {"elastic": self.elastic_strains(sigma3, deviator), "shear": (none, none)}
