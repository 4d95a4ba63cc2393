"""Sand hypoplasticity (von Wolffersdorff 1996), without intergranular strain."""

from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.model import Floor
from models.core.parameter import parameter
from models.core.state_model import CLEAR_OF_A_LIMIT, Element, StateModel
from models.core.tensor import Tensor

_DENSEST = 1e-12  # fd has an infinite slope at e = ed


def shape_factor(phi_c: Array) -> Array:
    """The constant a, which sets the size of the critical cone."""
    sine = jnp.sin(jnp.radians(phi_c))
    return 3**0.5 * (3 - sine) / (8**0.5 * sine)


class HypoplasticSand(StateModel):
    """Sand hypoplasticity (von Wolffersdorff 1996), without intergranular strain.

    One set of parameters describes the sand at any density, so a test needs the specimen's void ratio. `parameters()`
    gives the meaning, unit and admissible range of each parameter.
    """

    name = "hypoplastic-sand"
    title = "Sand hypoplasticity (von Wolffersdorff)"
    ratchets = True
    measured_by: ClassVar = {
        "failure": laboratory.CRITICAL_STATE,
        "compression": laboratory.OEDOMETER,
        "limits": laboratory.DENSITIES,
        "density": laboratory.DENSE,
    }

    phi_c: Array = parameter("critical friction angle", unit="deg", group="failure", above=0, below=90, usual=(28, 38))
    hs: Array = parameter("granular hardness", unit="kPa", group="compression", above=0, usual=(1e5, 3e7))
    n: Array = parameter("exponent of the compression curve", group="compression", above=0, below=1, usual=(0.18, 0.5))
    ed0: Array = parameter("densest void ratio at no stress", group="limits", above=0, usual=(0.35, 0.8))
    ec0: Array = parameter("critical void ratio at no stress", group="limits", above=0, usual=(0.25, 0.55))
    ei0: Array = parameter("loosest void ratio at no stress", group="limits", above=0, usual=(0.06, 0.3))
    alpha: Array = parameter("effect of density on the peak", group="density", at_least=0, usual=(0.05, 0.3))
    beta: Array = parameter("effect of density on the stiffness", group="density", at_least=0, usual=(0.5, 3))

    @classmethod
    def floors(cls) -> dict[str, Floor]:
        return {
            "ec0": Floor("ec0 > ed0", lambda values: values["ed0"]),
            "ei0": Floor("ei0 > ec0", lambda values: values["ec0"]),
        }

    @property
    def _divisor(self) -> Array:
        a = shape_factor(self.phi_c)
        return 3 + a**2 - 3**0.5 * a * power((self.ei0 - self.ed0) / (self.ec0 - self.ed0), self.alpha)

    def margins(self, sigma3: Array) -> dict[str, Array]:
        return {"a positive stiffness, which a lower alpha or ei0 gives": self._divisor * jnp.ones_like(sigma3)}

    def _compression(self, mean_stress: Array) -> Array:
        """Bauer's curve: each limiting void ratio over its value at no stress."""
        return jnp.exp(-power(3 * mean_stress / self.hs, self.n))

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return self.ec0 * self._compression(mean_stress)

    def state_margins(self, element: Element) -> dict[str, Array]:
        share, e = self._compression(element.stress.mean), element.void_ratio
        return {
            "a void ratio above ed, the densest at that stress": (e - self.ed0 * share) / CLEAR_OF_A_LIMIT,
            "a void ratio below ei, the loosest at that stress": (self.ei0 * share - e) / CLEAR_OF_A_LIMIT,
        }

    @property
    def at_rest_ratio(self) -> Array:
        """K0 in first loading, by Jaky's formula with the critical friction angle."""
        return 1 - jnp.sin(jnp.radians(self.phi_c))

    def _factors(self, element: Element) -> tuple[Tensor, Array, Array]:
        """The normalised stress T, the Lode-angle factor F, and the stiffness factor fs / (T:T)."""
        stress, mean = element.stress, element.stress.mean
        ratio = stress / stress.trace
        t = 3**0.5 * ratio.deviator.norm()
        lode = jnp.sqrt(t**2 / 8 + (2 - t**2) / (2 - 2**0.5 * t * ratio.deviator.lode())) - t / 8**0.5
        loosest = self.ei0 * self._compression(mean)
        stiffness = 3 * mean / (self.n * power(3 * mean / self.hs, self.n)) * (1 + loosest) / loosest / self._divisor
        return ratio, lode, stiffness * power(loosest / element.void_ratio, self.beta) / ratio.dot(ratio)

    def stiffness(self, element: Element, strain: Tensor) -> Tensor:
        ratio, lode, scale = self._factors(element)
        return scale * (lode**2 * strain + shape_factor(self.phi_c) ** 2 * ratio.dot(strain) * ratio)

    def relaxation(self, element: Element) -> Tensor:
        ratio, lode, scale = self._factors(element)
        looseness = (element.void_ratio / self._compression(element.stress.mean) - self.ed0) / (self.ec0 - self.ed0)
        density_factor = power(jnp.maximum(looseness, _DENSEST), self.alpha)
        return scale * density_factor * shape_factor(self.phi_c) * lode * (ratio + ratio.deviator)
