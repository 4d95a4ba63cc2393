"""NorSand (Jefferies and Been 2016), without yield in unloading or softening by rotation of the axes."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.model import SoilModel
from models.core.parameter import parameter
from models.core.state_model import CLEAR_OF_A_LIMIT, Element, StateModel, YieldSurface, hooke
from models.core.tensor import Tensor

# The surface has a tip, an edge and a kink. Each is rounded over this width, so that it has a gradient.
_ROUNDED = 1e-4
# Below this q/p' the plastic shear fades out, as it must at the tip for a specimen to stay isotropic.
_TIP = 0.01
_START_ROUNDS = 12


class _Image(NamedTuple):
    """What depends on the image state: p_i/p, chi_i psi_i / Mi_tc, Mi_tc and Mi."""

    pressure_ratio: Array
    dilatancy: Array
    triaxial_ratio: Array
    ratio: Array


class _Laws(StateModel, ABC):
    """NorSand without its critical state line. The one internal variable is the logarithm of the image pressure."""

    usually_fitted = ("OCR",)
    measured_by: ClassVar = {
        "critical state": laboratory.CRITICAL_STATE,
        "failure": laboratory.STRENGTH,
        "dilatancy": laboratory.DENSE,
        "hardening": laboratory.DENSITIES,
        "elastic": laboratory.UNLOADING,
    }

    M_tc: Array = parameter("critical q/p' in compression", group="failure", above=0, below=3, usual=(1.2, 1.5))
    N: Array = parameter("volumetric coupling", group="dilatancy", at_least=0, below=1, usual=(0.2, 0.5))
    chi_tc: Array = parameter("greatest dilatancy over the state parameter", group="dilatancy", above=0, usual=(2, 5))
    H0: Array = parameter("hardening modulus on the critical state line", group="hardening", above=0, usual=(40, 500))
    Hy: Array = parameter(
        "fall of the hardening modulus with the state parameter", group="hardening", at_least=0, usual=(50, 1500)
    )
    G_ref: Array = parameter("shear modulus at p_ref", unit="kPa", group="elastic", above=0, usual=(2e4, 1e5))
    m: Array = parameter("exponent of the shear modulus", group="elastic", at_least=0, at_most=1, usual=(0.4, 0.7))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.1, 0.3))
    OCR: Array = parameter(
        "image pressure over that of a normally consolidated soil at the starting stress",
        group="hardening",
        at_least=1,
        default=1.0,
        usual=(1.02, 1.5),
    )
    p_ref: Array = parameter("reference pressure", unit="kPa", group="reference", above=0, default=100.0)
    S: Array = parameter(
        "softening index in undrained loading; it is 0 in drained loading",
        group="reference",
        at_least=0,
        at_most=1,
        default=1.0,
        usual=(0.1, 0.9),
    )

    def margins(self, sigma3: Array) -> dict[str, Array]:
        room = 1 - self.critical_slope(sigma3) * self.chi_tc / self.M_tc
        return {"lambda < M_tc / chi_tc": 3 * room * jnp.ones_like(sigma3)}

    @abstractmethod
    def critical_slope(self, mean_stress: Array) -> Array:
        """Return the slope lambda of the critical state line, e on ln p', at this mean stress (kPa)."""

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, by Jaky's formula with the critical friction angle."""
        return 1 - 3 * self.M_tc / (6 + self.M_tc)

    def _chi_i(self, mean_stress: Array) -> Array:
        return self.chi_tc / (1 - self.critical_slope(mean_stress) * self.chi_tc / self.M_tc)

    def _hardening(self, element: Element) -> Array:
        return self.H0 - self.Hy * (element.void_ratio - self.critical_void_ratio(element.stress.mean))

    def _image(self, element: Element) -> _Image:
        stress, (log_image,) = element.stress, element.memory
        image_state, chi_i = element.void_ratio - self.critical_void_ratio(jnp.exp(log_image)), self._chi_i(stress.mean)
        triaxial = self.M_tc - self.N * chi_i * _rounded_root(image_state**2)
        # This is cos(3 theta / 2 + pi / 4).
        extension = _rounded_root((1 - (stress.deviator / stress.mean).lode(_ROUNDED)) / 2)
        ratio = triaxial * (1 - self.M_tc / (3 + self.M_tc) * extension)
        return _Image(jnp.exp(log_image) / stress.mean, chi_i * image_state / triaxial, triaxial, ratio)

    def state_margins(self, element: Element) -> dict[str, Array]:
        image, scale = self._image(element), self.chi_tc * CLEAR_OF_A_LIMIT
        return {
            "a hardening modulus H0 - Hy psi above 0, which a denser specimen has": 10
            * self._hardening(element)
            / self.H0,
            "a state near enough to the critical state line for Mi to be above 0": image.triaxial_ratio / scale,
        }

    def initial(self, element: Element, ocr: Array) -> Element:
        def onto_the_surface(_: Array, log_image: Array) -> Array:
            return log_image + self._excess(element._replace(memory=(log_image,)))

        least = jax.lax.fori_loop(0, _START_ROUNDS, onto_the_surface, jnp.log(element.stress.mean) - 1)
        return element._replace(memory=(least + jnp.log(ocr * self.OCR),))

    def shear_modulus(self, mean_stress: Array) -> Array:
        """Return the elastic shear modulus, in kPa, at this mean stress (kPa)."""
        return self.G_ref * power(mean_stress / self.p_ref, self.m)

    def softening_modulus(self, mean_stress: Array) -> Array:
        """Return the modulus in the undrained softening term, which is the elastic bulk modulus, in kPa."""
        return self.shear_modulus(mean_stress) * 2 * (1 + self.nu) / (3 - 6 * self.nu)

    def stiffness(self, element: Element, strain: Tensor) -> Tensor:
        return hooke(self.shear_modulus(element.stress.mean), self.nu, strain)

    def yield_surfaces(self) -> tuple[YieldSurface, ...]:
        return (YieldSurface("plastic", self._excess, self._flow),)

    def _excess(self, element: Element) -> Array:
        log_ratio = element.memory[0] - jnp.log(element.stress.mean)
        return _stress_ratio(element.stress) / self._image(element).ratio - 1 - log_ratio

    def _flow(self, element: Element) -> tuple[Tensor, tuple[Array]]:
        stress, image, eta = element.stress, self._image(element), _stress_ratio(element.stress)
        mean, dilatancy = stress.mean, image.ratio - eta
        distance = (jnp.exp(-image.dilatancy) - image.pressure_ratio) / image.pressure_ratio**2
        hardening = self._hardening(element) * image.ratio / image.triaxial_ratio * distance
        share_of_limit = eta / (image.ratio * (1 - image.dilatancy))
        softening = self.softening_modulus(mean) / mean * share_of_limit * dilatancy
        softening *= (
            self.S * element.undrained / (1 + self._chi_i(mean) * self.critical_slope(mean) / image.triaxial_ratio)
        )
        shear = 1.5 * stress.deviator / (mean * jnp.sqrt(jnp.sqrt(eta**4 + _TIP**4)))
        return shear + dilatancy / 3 * stress.identity, (hardening - softening,)


class NorSand(_Laws):
    """NorSand (Jefferies and Been 2016), with a critical state line that is straight on ln p'.

    It has no yield in unloading, and no softening by rotation of the principal axes. One set of parameters describes
    the sand at any density, so a test needs the specimen's void ratio. `parameters()` gives the meaning, unit and
    admissible range of each parameter.
    """

    name = "norsand"
    title = "NorSand"

    Gamma: Array = parameter("critical void ratio at 1 kPa", group="critical state", above=0, usual=(0.8, 1.4))
    lambda_: Array = parameter(
        "slope of the critical state line, e on ln p'", group="critical state", above=0, usual=(0.01, 0.07)
    )

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return (
            NorSandCurved
            if cls is NorSand and {"Ca", "Cb", "Cc"} <= (given := set(names)) and "Gamma" not in given
            else cls
        )

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return self.Gamma - self.lambda_ * jnp.log(mean_stress)

    def critical_slope(self, mean_stress: Array) -> Array:
        return self.lambda_


class NorSandCurved(_Laws):
    name = "norsand-curved"
    close_form_of = NorSand.name
    title = "NorSand, with a curved critical state line"

    Ca: Array = parameter("critical void ratio at no stress", group="critical state", above=0, usual=(0.6, 1.3))
    Cb: Array = parameter(
        "fall of the critical void ratio up to a p' of p_ref", group="critical state", above=0, usual=(0.01, 0.15)
    )
    Cc: Array = parameter(
        "exponent of the fall of the critical void ratio with p'", group="critical state", above=0, usual=(0.2, 1.0)
    )

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return self.Ca - self.Cb * power(mean_stress / self.p_ref, self.Cc)

    def critical_slope(self, mean_stress: Array) -> Array:
        return self.Cb * self.Cc * power(mean_stress / self.p_ref, self.Cc)


def _rounded_root(square: Array) -> Array:
    return jnp.sqrt(square + _ROUNDED**2) - _ROUNDED


def _stress_ratio(stress: Tensor) -> Array:
    ratio = stress.deviator / stress.mean
    return _rounded_root(1.5 * ratio.dot(ratio))
