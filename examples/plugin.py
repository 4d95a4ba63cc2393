"""A model of your own for the command line: a cone whose strength and dilatancy follow the state parameter."""

import jax.numpy as jnp
from jax import Array

import models


class StateCone(models.StateModel):
    """Its memory is the share of the peak stress ratio that is mobilised."""

    name = "state-cone"
    title = "A cone that knows the density"

    G: Array = models.parameter("shear modulus at 100 kPa", unit="kPa", group="elastic", above=0, usual=(1e4, 1e5))
    M: Array = models.parameter("critical q/p'", group="failure", above=0, below=3, usual=(1.1, 1.6))
    Gamma: Array = models.parameter("critical void ratio at 1 kPa", group="state", above=0, usual=(0.8, 1.3))
    slope: Array = models.parameter("slope of that line on ln p'", group="state", above=0, usual=(0.01, 0.07))
    k: Array = models.parameter("effect of the state on the peak", group="state", above=0, usual=(0.5, 3))
    h: Array = models.parameter("hardening with plastic shear", group="hardening", above=0, usual=(20, 300))

    def critical_void_ratio(self, mean_stress: Array) -> Array:
        return self.Gamma - self.slope * jnp.log(mean_stress)

    def stiffness(self, element: models.Element, strain: models.Tensor) -> models.Tensor:
        return models.hooke(self.G * jnp.sqrt(element.stress.mean / 100), jnp.array(0.2), strain)

    def ratio(self, element: models.Element) -> Array:
        return 1.5**0.5 * element.stress.deviator.norm() / element.stress.mean

    def mobilised(self, element: models.Element) -> Array:
        state = element.void_ratio - self.critical_void_ratio(element.stress.mean)
        return self.ratio(element) / (self.M * jnp.exp(-self.k * state))

    def initial(self, element: models.Element, ocr: Array) -> models.Element:
        return element._replace(memory=(self.mobilised(element) + 0.01,))

    def yield_surfaces(self) -> tuple[models.YieldSurface, ...]:
        def flow(element: models.Element) -> tuple[models.Tensor, tuple[Array]]:
            shear = 1.5**0.5 * element.stress.deviator / element.stress.deviator.norm()
            return shear + (self.M - self.ratio(element)) / 3 * shear.identity, (self.h * (1 - element.memory[0]),)

        return (models.YieldSurface("plastic", lambda element: self.mobilised(element) - element.memory[0], flow),)
