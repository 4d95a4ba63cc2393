"""Drained curves from a secant modulus that falls from its small-strain value (eq. 4 and 5 of Lee, Kim and Lee)."""

from collections.abc import Iterable
from typing import ClassVar

import jax
import jax.numpy as jnp
from jax import Array

from models.core.model import ClosedFormModel, SoilModel
from models.core.newton import newton_root
from models.core.parameter import parameter
from models.laws.silty.relations import (
    small_strain_modulus,
)
from models.laws.silty.sand import OwnSand, Sand, SiltySand

MIDDLE_DENSITY = 0.5
_BISECTIONS, _LOG_RANGE = 24, 40.0


class Degrading(Sand, ClosedFormModel):
    dilates = False
    gains_with_mean_stress: ClassVar[bool] = False

    Cg: Array = parameter("Hardin and Black's modulus number", group="stiffness", above=0, usual=(250, 1000))
    ng: Array = parameter("exponent of G0 on p'", group="stiffness", at_least=0, below=1, usual=(0.35, 0.75))
    nu: Array = parameter("Poisson's ratio", group="stiffness", at_least=0, below=0.5, usual=(0.1, 0.35))
    f: Array = parameter("share of G0 lost by failure", group="degradation", above=0, at_most=1, usual=(0.9, 0.995))
    g: Array = parameter(
        "exponent of the loss of G0 on the stress level", group="degradation", above=0, usual=(0.05, 0.5)
    )
    eg: Array = parameter(
        "void ratio of no stiffness, at which G0 is 0; 2.97 if the grains are angular",
        group="stiffness",
        above=0,
        default=2.17,
    )
    f_trend: Array = parameter(
        "rise of ln(1 - f) with Dr, from Dr = 0.5", group="degradation", default=0.0, usual=(-1, 4)
    )
    g_trend: Array = parameter("rise of ln g with Dr, from Dr = 0.5", group="degradation", default=0.0, usual=(-1, 3))

    def undegraded_modulus(self, sigma3: Array, deviator: Array) -> Array:
        """E0, with Lee and Salgado's gain from the mean stress if the model has it."""
        mean_stress = sigma3 + deviator / 3 if self.gains_with_mean_stress else sigma3
        return 2 * (1 + self.nu) * small_strain_modulus(self.Cg, self.eg, self.ng, self.void_ratio, mean_stress)

    def _secant_modulus(self, sigma3: Array, strength: Array, log_level: Array) -> Array:
        offset = self.Dr - MIDDLE_DENSITY
        f, g = 1 - (1 - self.f) * jnp.exp(self.f_trend * offset), self.g * jnp.exp(self.g_trend * offset)
        return self.undegraded_modulus(sigma3, strength * jnp.exp(log_level)) * (1 - f * jnp.exp(g * log_level))

    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        # With g below 1 the modulus has an infinite slope at no load, which must not reach the derivatives.
        strength, loaded = self.strength(sigma3), deviator > 0
        log_level = jnp.log(jnp.where(loaded, deviator / strength, 0.5))
        axial = deviator / self._secant_modulus(sigma3, strength, log_level)
        return axial, (1 - 2 * self.nu) * axial

    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        strength = self.strength(sigma3)
        failed = axial_strain * self._secant_modulus(sigma3, strength, jnp.zeros(())) >= strength
        rising = (axial_strain > 0) & ~failed
        strain = jnp.where(rising, axial_strain, 0.5 * strength / self.undegraded_modulus(sigma3, strength))

        def residual(log_level: Array) -> Array:
            return 1 - strain * self._secant_modulus(sigma3, strength, log_level) / (strength * jnp.exp(log_level))

        def halve(step: Array, upper: Array) -> Array:
            middle = upper - _LOG_RANGE / 2.0 ** (step + 1)
            return jax.lax.stop_gradient(jnp.where(residual(middle) > 0, middle, upper))

        log_level, found = newton_root(residual, jax.lax.fori_loop(0, _BISECTIONS, halve, jnp.zeros_like(strain)))
        return strength * jnp.where(rising, jnp.where(found, jnp.exp(log_level), jnp.nan), failed)

    def margins(self, sigma3: Array) -> dict[str, Array]:
        return {"eg above the void ratio": (self.eg - self.void_ratio) * jnp.ones_like(sigma3)}


class FaheyCarter(Degrading, OwnSand):
    name = "fahey-carter"
    title = "Fahey-Carter modulus degradation, with Bolton's strength"
    regression_pairs = (("Q", "R"), ("f", "g"))

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return cls if "silt" not in names else LeeSalgadoSilt if cls.gains_with_mean_stress else FaheyCarterSilt


class LeeSalgado(FaheyCarter):
    name = "lee-salgado"
    title = "Lee-Salgado modulus degradation, with Bolton's strength"
    gains_with_mean_stress = True


class FaheyCarterSilt(Degrading, SiltySand):
    name = "fahey-carter-silt"
    title = "Fahey-Carter modulus degradation for Jumunjin sand with silt"


class LeeSalgadoSilt(FaheyCarterSilt):
    name = "lee-salgado-silt"
    title = "Lee-Salgado modulus degradation for Jumunjin sand with silt"
    gains_with_mean_stress = True
