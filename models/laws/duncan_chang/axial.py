"""Duncan and Chang's curve of deviator on axial strain, which needs no bulk modulus."""

from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.model import ClosedFormModel
from models.core.parameter import parameter
from models.core.stress import PA
from models.laws.duncan_chang.strength import mohr_coulomb_deviator


class Hyperbolic(ClosedFormModel):
    """The parts of Duncan and Chang's model that need neither the change of volume nor unloading."""

    dilates = False

    K: Array = parameter("initial modulus number", group="stiffness", above=0, usual=(50, 1500))
    n: Array = parameter("modulus exponent", group="stiffness", usual=(0.1, 1.0))
    Rf: Array = parameter("failure ratio", group="stiffness", above=0, at_most=1, usual=(0.55, 0.97))
    c: Array = parameter("cohesion", unit="kPa", group="failure", at_least=0, usual=(1, 100))
    phi0: Array = parameter(
        "friction angle at sigma3 = pa", unit="deg", group="failure", at_least=0, below=90, usual=(20, 50)
    )
    dphi: Array = parameter(
        "fall of the friction angle for ten times sigma3", unit="deg", group="failure", usual=(-4, 10)
    )

    def friction_angle(self, sigma3: Array) -> Array:
        """Return the friction angle, in degrees, at the cell pressure `sigma3` (kPa)."""
        return self.phi0 - self.dphi * jnp.log10(sigma3 / PA)

    def strength(self, sigma3: Array) -> Array:
        return mohr_coulomb_deviator(self.c, jnp.sin(jnp.radians(self.friction_angle(sigma3))), sigma3)

    def initial_modulus(self, sigma3: Array) -> Array:
        """Return the initial tangent modulus Ei, in kPa, at the cell pressure `sigma3` (kPa)."""
        return self.K * PA * power(sigma3 / PA, self.n)

    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        strength = self.strength(sigma3)
        hyperbola = axial_strain / (1 / self.initial_modulus(sigma3) + self.Rf * axial_strain / strength)
        return jnp.minimum(hyperbola, strength)

    def axial_strain(self, sigma3: Array, deviator: Array) -> Array:
        """Return the axial strain (a fraction) on the hyperbola, at this cell pressure and deviator stress (kPa)."""
        return deviator / (self.initial_modulus(sigma3) * (1 - self.Rf * deviator / self.strength(sigma3)))

    def margins(self, sigma3: Array) -> dict[str, Array]:
        angle = self.friction_angle(sigma3)
        return {
            "a strength above 0": self.strength(sigma3),
            "phi0 - dphi log10(sigma3/pa) < 90": 90 - angle,
        }


class DuncanChangAxial(Hyperbolic):
    """Duncan and Chang's hyperbola for a soil whose bulk modulus is not known.

    It describes drained compression alone.
    """

    name = "duncan-chang-axial"
    close_form_of = "duncan-chang"
    title = "Duncan-Chang hyperbola with no bulk modulus, and so no volumetric strain"
    regression_pairs = (("K", "n"), ("phi0", "dphi"))
    measured_by: ClassVar = {"stiffness": laboratory.CURVES, "failure": laboratory.STRENGTH}
    predicts_volume = False

    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        """The axial strain, and zeros for the volumetric strain, since NaN would invalidate the axial strain too."""
        axial = self.axial_strain(sigma3, deviator)
        return axial, jnp.zeros_like(axial)
