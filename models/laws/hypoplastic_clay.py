"""Clay hypoplasticity (Masin 2014), with its anisotropic stiffness, and without structure or intergranular strain."""

from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.model import Floor
from models.core.parameter import parameter
from models.core.state_model import Element, StateModel
from models.core.tensor import Tensor
from models.laws.hypoplastic_sand import shape_factor

_ISOTROPIC = 1e-16  # the powers of Fm have infinite slopes at 0
_LOOSER_THAN_FIRST_LOADING = 2.0


class HypoplasticClay(StateModel):
    """Clay hypoplasticity (Masin 2014), with anisotropic stiffness, and without structure or intergranular strain.

    A test needs either the specimen's void ratio or its overconsolidation ratio. `parameters()` gives the meaning, unit
    and admissible range of each parameter.
    """

    name = "hypoplastic-clay"
    is_for_clay = True
    title = "Clay hypoplasticity (Masin)"
    void_ratio_follows_from_ocr = True
    measured_by: ClassVar = {
        "failure": laboratory.STRENGTH,
        "compression": laboratory.OEDOMETER,
        "shear": laboratory.CURVES,
    }

    phi_c: Array = parameter("critical friction angle", unit="deg", group="failure", above=0, below=90, usual=(20, 35))
    kappa_star: Array = parameter(
        "slope of unloading, ln(1 + e) on ln p'", group="compression", above=0, usual=(0.003, 0.04)
    )
    lambda_star: Array = parameter(
        "slope of first loading, ln(1 + e) on ln p'", group="compression", above=0, usual=(0.03, 0.18)
    )
    N: Array = parameter("ln(1 + e) of first loading at 1 kPa", group="compression", above=0, usual=(0.6, 1.8))
    nu: Array = parameter("sets the shear stiffness", group="shear", at_least=0, below=0.5, usual=(0.1, 0.35))
    alpha_G: Array = parameter(
        "horizontal over vertical shear modulus", group="shear", above=0, default=1.0, usual=(1, 2)
    )
    OCR: Array = parameter(
        "overconsolidation of a specimen with no void ratio",
        group="compression",
        at_least=1,
        default=1.0,
        usual=(1.05, 5),
    )

    @classmethod
    def floors(cls) -> dict[str, Floor]:
        return {"lambda_star": Floor("lambda_star > kappa_star", lambda values: values["kappa_star"])}

    @property
    def _exponent(self) -> Array:
        """The exponent alpha_f, which sets how the nonlinear term fades with overconsolidation."""
        a, ratio = shape_factor(self.phi_c), (self.lambda_star - self.kappa_star) / (self.lambda_star + self.kappa_star)
        return jnp.log2(ratio * (3 + a**2) / (3**0.5 * a))

    def margins(self, sigma3: Array) -> dict[str, Array]:
        ones = jnp.ones_like(sigma3)
        return {
            "alpha_f > 0, which a lower kappa_star gives": 3 * self._exponent * ones,
            "a positive shear stiffness, which a lower nu gives": 3 * (1 - self.nu - 2 * self._cross) * ones,
        }

    @property
    def _cross(self) -> Array:
        """The term B v^2 of the anisotropic stiffness, with B and v as in `stiffness`."""
        return power(self.alpha_G, -0.75) * self.nu**2

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, by Jaky's formula with the critical friction angle."""
        return 1 - jnp.sin(jnp.radians(self.phi_c))

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return jnp.expm1(self.N - self.lambda_star * jnp.log(2 * mean_stress))

    def _mobilised(self, stress: Tensor) -> Array:
        """Matsuoka and Nakai's Fm, from the deviator, in which it loses no digits near isotropy."""
        deviator = stress.deviator / stress.trace
        second, third = deviator.dot(deviator) / 2, deviator.product(deviator).dot(deviator) / 3
        return (2 * second - 9 * third) / (8 / 27 - 2 * second / 3 - third) + _ISOTROPIC

    def _log_boundary(self, stress: Tensor) -> Array:
        """ln pe of the state boundary surface that passes through this stress."""
        square, mobilised = jnp.sin(jnp.radians(self.phi_c)) ** 2, self._mobilised(stress)
        return jnp.log(stress.mean) - jnp.log1p(-mobilised) / (0.3 * (mobilised - square) - jnp.log2(1 - square))

    def _log_overconsolidation(self, element: Element) -> Array:
        return (self.N - jnp.log1p(element.void_ratio)) / self.lambda_star - self._log_boundary(element.stress)

    def initial(self, element: Element, ocr: Array) -> Element:
        log_equivalent = self._log_boundary(element.stress) + jnp.log(ocr * self.OCR)
        implied = jnp.expm1(self.N - self.lambda_star * log_equivalent)
        return element._replace(void_ratio=jnp.where(jnp.isnan(element.void_ratio), implied, element.void_ratio))

    def state_margins(self, element: Element) -> dict[str, Array]:
        margin = self._log_overconsolidation(element) + jnp.log(_LOOSER_THAN_FIRST_LOADING)
        return {"a void ratio below that of first loading to half the stress": 3 * margin}

    def stiffness(self, element: Element, strain: Tensor) -> Tensor:
        nu, A, B = self.nu, self.alpha_G, power(self.alpha_G, 1.25)
        v, one, up = nu / A, strain.identity, strain.vertical
        a1, a2, a3 = B * (1 - nu - 2 * self._cross), B * v * (A + B * v), B * v * (1 + nu - A - B * v)
        a5 = B * (1 - self._cross) + 1 - nu**2 - 2 * B * v * (1 + nu) - 2 * a1 / A
        Am = v**2 * (4 * A * B - 2 * A**2 * B**2 + 2 * B**2 - A**2) + v * (4 * B + 2 * A * B) + 1 + 2 * B
        volume, axial = strain.trace, up.dot(strain)
        shape = a1 * strain + (a2 * volume + a3 * axial) * one + (a3 * volume + a5 * axial) * up
        shape += 2 * a1 * (1 - A) / A * up.product(strain)
        return 4.5 * element.stress.mean / Am * (1 / self.lambda_star + 1 / self.kappa_star) * shape

    def relaxation(self, element: Element) -> Tensor:
        stress, sine = element.stress, jnp.sin(jnp.radians(self.phi_c))
        deviator, mobilised, xi = stress.deviator / stress.trace, self._mobilised(stress), 1.7 + 3.9 * sine**2
        by_lode = 2 / 3 - (1 - deviator.lode()) * jnp.sqrt(jnp.sqrt(mobilised)) / 4
        volume = by_lode * (power(sine, xi) - power(mobilised, xi / 2)) / (1 - power(sine, xi))
        direction = deviator + volume * stress.identity
        direction /= direction.norm()
        nearness = jnp.exp(-self._exponent * self._log_overconsolidation(element))
        return nearness * (self.stiffness(element, direction) - direction.trace / self.lambda_star * stress)
