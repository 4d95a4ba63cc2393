"""SANISAND (Dafalias and Manzari 2004)."""

from typing import ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.parameter import parameter
from models.core.state_model import CLEAR_OF_A_LIMIT, Element, StateModel, YieldSurface, hooke
from models.core.tensor import Tensor

_ROOT = (2 / 3) ** 0.5
HARDIN = 2.97


class Memory(NamedTuple):
    back_stress: Tensor
    at_reversal: Tensor
    """The back stress when the load last turned."""
    fabric: Tensor


class Sanisand(StateModel):
    """SANISAND (Dafalias and Manzari 2004), a bounding-surface model of sand with a fabric that evolves in cycles.

    One set of parameters describes the sand at any density, so a test needs the specimen's void ratio. `parameters()`
    gives the meaning, unit and admissible range of each parameter.
    """

    name = "sanisand"
    title = "SANISAND (Dafalias and Manzari)"
    strain_measure = "small"
    measured_by: ClassVar = {
        "elastic": laboratory.UNLOADING,
        "failure": laboratory.STRENGTH,
        "extension": "triaxial extension tests",
        "critical state": laboratory.CRITICAL_STATE,
        "hardening": laboratory.DENSITIES,
        "dilatancy": laboratory.VOLUME,
        "fabric": "cyclic undrained tests",
    }

    G0: Array = parameter("shear modulus number", group="elastic", above=0, usual=(50, 300))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.03, 0.3))
    Mc: Array = parameter("critical q/p' in compression", group="failure", above=0, below=3, usual=(1.15, 1.55))
    c: Array = parameter(
        "critical q/p' in extension, over Mc", group="extension", at_least=0.5, at_most=1, usual=(0.66, 0.85)
    )
    m: Array = parameter("size of the elastic cone, in q/p'", group="elastic", above=0, usual=(0.005, 0.07))
    ec0: Array = parameter("critical void ratio at no stress", group="critical state", above=0, usual=(0.6, 1.3))
    lambda_c: Array = parameter(
        "fall of the critical void ratio up to a p' of pa", group="critical state", above=0, usual=(0.01, 0.15)
    )
    xi: Array = parameter(
        "exponent of the fall of the critical void ratio with p'", group="critical state", above=0, usual=(0.2, 1.0)
    )
    h0: Array = parameter("hardening number", group="hardening", above=0, usual=(1, 12))
    ch: Array = parameter("fall of the hardening with the void ratio", group="hardening", at_least=0, usual=(0.4, 1.1))
    nb: Array = parameter("effect of the state on the peak", group="hardening", at_least=0, usual=(0.6, 2.5))
    A0: Array = parameter("dilatancy number", group="dilatancy", at_least=0, usual=(0.3, 1.1))
    nd: Array = parameter(
        "effect of the state on the onset of dilation", group="dilatancy", at_least=0, usual=(0.6, 3.5)
    )
    z_max: Array = parameter("limit of the fabric", group="fabric", at_least=0, usual=(2, 30))
    cz: Array = parameter("rate at which the fabric forms", group="fabric", at_least=0, usual=(100, 3000))
    pa: Array = parameter("reference pressure", unit="kPa", group="reference", above=0, default=100.0)

    def margins(self, sigma3: Array) -> dict[str, Array]:
        return {"m < c Mc": 5 * (self.c * self.Mc - self.m) * jnp.ones_like(sigma3)}

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return self.ec0 - self.lambda_c * power(mean_stress / self.pa, self.xi)

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, by Jaky's formula with the critical friction angle."""
        return 1 - 3 * self.Mc / (6 + self.Mc)

    def state_margins(self, element: Element) -> dict[str, Array]:
        return {
            "a void ratio below 1 / ch": (1 - self.ch * element.void_ratio) / CLEAR_OF_A_LIMIT,
            f"a void ratio below {HARDIN}": (HARDIN - element.void_ratio) / CLEAR_OF_A_LIMIT,
        }

    def initial(self, element: Element, ocr: Array) -> Element:
        ratio = element.stress.deviator / element.stress.mean
        return element._replace(memory=Memory(ratio, ratio, 0 * ratio))

    def shear_modulus(self, element: Element) -> Array:
        """Return the elastic shear modulus, in kPa, at the element's void ratio and mean stress."""
        e = element.void_ratio
        return self.G0 * (HARDIN - e) ** 2 / (1 + e) * jnp.sqrt(self.pa * element.stress.mean)

    def stiffness(self, element: Element, strain: Tensor) -> Tensor:
        return hooke(self.shear_modulus(element), self.nu, strain)

    def yield_surfaces(self) -> tuple[YieldSurface, ...]:
        return (YieldSurface("plastic", lambda element: _offset(element).norm() - _ROOT * self.m, self._flow),)

    def _flow(self, element: Element) -> tuple[Tensor, Memory]:
        """The flow and hardening. The multiplier is the paper's L over the distance from the last reversal.

        That keeps them finite at a reversal, where h is infinite.
        """
        (back, _, fabric), mean, e = element.memory, element.stress.mean, element.void_ratio
        normal, one = _normal(element), back.identity
        distance, lode = jnp.maximum(_since_reversal(element), 0), 6**0.5 * normal.product(normal).dot(normal)
        g, state = 2 * self.c / (1 + self.c - (1 - self.c) * lode), e - self.critical_void_ratio(mean)
        to_bound = _ROOT * (g * self.Mc * jnp.exp(-self.nb * state) - self.m) * normal - back
        to_dilation = _ROOT * (g * self.Mc * jnp.exp(self.nd * state) - self.m) - back.dot(normal)
        dilatancy = self.A0 * (1 + jnp.maximum(fabric.dot(normal), 0)) * to_dilation
        skew = g * (1 - self.c) / self.c
        strain = (1 + 1.5 * skew * lode) * normal - 3 * 1.5**0.5 * skew * normal.product(normal).deviator
        hardening = 2 / 3 * self.G0 * self.h0 * (1 - self.ch * e) / jnp.sqrt(mean / self.pa)
        forming = -self.cz * distance * jnp.maximum(-dilatancy, 0) * (self.z_max * normal + fabric)
        return distance * (strain + dilatancy / 3 * one), Memory(hardening * to_bound, 0 * back, forming)

    def remembering(self, element: Element) -> Memory:
        memory, has_turned = element.memory, _since_reversal(element) < 0
        turn = jax.tree.map(lambda now, old: jnp.where(has_turned, now, old), memory.back_stress, memory.at_reversal)
        return memory._replace(at_reversal=turn)


def _offset(element: Element) -> Tensor:
    """The offset of the stress ratio from the axis of the yield cone."""
    return (element.stress / element.stress.mean - element.memory.back_stress).deviator


def _normal(element: Element) -> Tensor:
    return _offset(element) / _offset(element).norm(1e-12)


def _since_reversal(element: Element) -> Array:
    return (element.memory.back_stress - element.memory.at_reversal).dot(_normal(element))
