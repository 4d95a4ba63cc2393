"""Duncan and Chang's hyperbolic model, in its form with a bulk modulus."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import ClassVar

import jax
import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import power
from models.core.incremental import IncrementalModel, Surface
from models.core.model import SoilModel
from models.core.parameter import parameter
from models.core.stress import PA, Stress
from models.laws.duncan_chang.axial import DuncanChangAxial, Hyperbolic

# The bulk modulus is kept within these multiples of the tangent modulus: Poisson's ratios of 0 and 0.49.
_LEAST_BULK, _MOST_BULK = 1 / 3, 17
_AT_THE_GREATEST = 1e-7
# The modulus passes from Et to Eur as the loading measure falls to this share of its greatest value.
_FULLY_UNLOADED = 0.75


class DuncanChang(Hyperbolic, IncrementalModel):
    """Duncan and Chang's hyperbolic model, in its form with a bulk modulus.

    Unloading needs the optional parameter `Kur`. `parameters()` gives the meaning, unit and admissible range of each
    parameter.

    The internal variables are the greatest `loading_measure` so far, and a flag: 1 in first loading, 0 at the start of
    unloading, and -1 while the measure is below its greatest value.
    """

    name = "duncan-chang"
    title = "Duncan-Chang hyperbolic model"
    unloading_parameters = ("Kur",)
    regression_pairs = (("K", "n"), ("phi0", "dphi"), ("Kb", "m"))
    measured_by: ClassVar = {"stiffness": laboratory.CURVES, "failure": laboratory.STRENGTH, "bulk": laboratory.VOLUME}

    Kb: Array = parameter("bulk modulus number", group="bulk", above=0, usual=(30, 1000))
    m: Array = parameter("bulk modulus exponent", group="bulk", usual=(-0.1, 0.9))
    Kur: Array = parameter(
        "unloading modulus number; 0 if not known", group="stiffness", at_least=0, default=0.0, usual=(100, 3000)
    )

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return DuncanChangAxial if cls is DuncanChang and set(names) == DuncanChangAxial.parameters().keys() else cls

    def bulk_modulus(self, sigma3: Array) -> Array:
        """Return the bulk modulus, in kPa, at the cell pressure `sigma3` (kPa)."""
        return self.Kb * PA * power(sigma3 / PA, self.m)

    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        initial, ultimate = self.initial_modulus(sigma3), self.strength(sigma3) / self.Rf
        bulk, axial = self.bulk_modulus(sigma3), partial(self.axial_strain, sigma3)

        def load_where_bulk_is(multiple: float) -> Array:
            """The deviator, up to that applied, at which B is this multiple of Et = Ei (1 - q/ultimate)^2."""
            load = ultimate * (1 - jnp.sqrt(bulk / (multiple * initial)))
            return jnp.where(load < 0, 0.0, jnp.where(load > deviator, deviator, load))

        first, last = load_where_bulk_is(_LEAST_BULK), load_where_bulk_is(_MOST_BULK)
        volumetric = axial(first) / _LEAST_BULK + (last - first) / bulk + (axial(deviator) - axial(last)) / _MOST_BULK
        return axial(deviator), volumetric / 3

    def stress_level(self, stress: Stress) -> Array:
        """Return the deviator stress over the strength at the same minor principal stress."""
        return (stress.major - stress.minor) / self.strength(stress.minor)

    def loading_measure(self, stress: Stress) -> Array:
        """Return the stress level times (sigma3 / pa)^0.25.

        The soil is in first loading while this is at its greatest.
        """
        return self.stress_level(stress) * (stress.minor / PA) ** 0.25

    def moduli(self, stress: Stress, memory: Array) -> tuple[Array, Array]:
        tangent = (1 - self.Rf * self.stress_level(stress)) ** 2
        fall = 1 - self.loading_measure(stress) / jnp.maximum(memory[0], _AT_THE_GREATEST)
        passage = jnp.clip(fall / (1 - _FULLY_UNLOADED), 0, 1)
        # With no Kur the modulus is 0 as soon as unloading starts, which stops the test and names the cause.
        turned = jnp.where(self.Kur > 0, tangent + passage * (self.Kur / self.K - tangent), 0.0)
        modulus = jnp.where(memory[1] > 0, tangent, turned) * self.initial_modulus(stress.minor)
        return modulus, 0.5 - jnp.clip(modulus / self.bulk_modulus(stress.minor), 1 / _MOST_BULK, 1 / _LEAST_BULK) / 6

    def surfaces(self) -> tuple[Surface, ...]:
        """Return the failure surface, on which the soil flows at constant volume."""
        return (Surface("plastic", lambda stress, *_: self.stress_level(stress) - 1, lambda stress, _: stress.J2),)

    def consolidated(self, stress: Stress) -> tuple[Array, Array]:
        return jnp.zeros(1), jnp.array([self.loading_measure(stress), 1.0])

    def event(self, stress: Stress, memory: Array) -> Array:
        return jnp.where(memory[1] < 0, self.loading_measure(stress) - memory[0], -1.0)

    def steer(self, stress: Stress, memory: Array, heading: Callable[[Array], Stress]) -> Array:
        rate = heading(memory.at[1].set(1.0))
        measure, rise = jax.jvp(self.loading_measure, (stress,), (rate,))
        rising = rise >= -_AT_THE_GREATEST * jnp.abs(rate.I1) / stress.I1
        at_greatest = measure >= memory[0] - _AT_THE_GREATEST
        return jnp.where(at_greatest, jnp.array([measure, rising]), memory.at[1].set(-1.0))
