"""Lade's double-surface model for normally consolidated clay, as Lee, Lee and Oh use it."""

import jax.numpy as jnp
from jax import Array

from models.core.parameter import parameter
from models.core.stress import Stress
from models.laws.lade.two_surfaces import TwoSurfaces


class LadeClay(TwoSurfaces):
    """Lade's double-surface model for normally consolidated clay, as Lee, Lee and Oh use it.

    It is `LadeDouble` with R = 0, beta = 0 and delta = 1, and with a cap whose plastic work is proportional to stress.
    `parameters()` gives the meaning, unit and admissible range of each parameter.
    """

    name = "lade-clay"
    is_for_clay = True
    title = "Lade double surface for normally consolidated clay"
    assumes_normal_consolidation = True
    regression_pairs = (("Kur", "n"), ("eta1", "m"), ("S", "t"))
    margin_wordings = ("alpha > 0", "(3 - m) t < 0", "(3 - m)(S eta1 + t) < 3 eta1")

    Kur: Array = parameter("unloading modulus number", group="elastic", above=0, usual=(30, 600))
    n: Array = parameter("modulus exponent", group="elastic", at_least=0, usual=(0.5, 1.2))
    eta1: Array = parameter("failure constant", group="failure", above=0, usual=(5, 60))
    p: Array = parameter("collapse constant", group="collapse", above=0, usual=(0.005, 0.1))
    S: Array = parameter("rise of eta2 with the yield function", group="potential", usual=(0.2, 0.9))
    t: Array = parameter(
        "constant term of eta2, in the plastic potential", group="potential", below=0, usual=(-6, -0.2)
    )
    alpha: Array = parameter("hardening exponent q", group="hardening", above=0, usual=(1.0, 4.5))
    gamma: Array = parameter("peak plastic work over sigma3", group="hardening", above=0, usual=(0.05, 0.8))

    def cap_work(self, stress: Stress) -> Array:
        return self.p * jnp.sqrt(self.cap(stress))

    def eta2(self, cone_size: Array | float, sigma3: Array) -> Array:
        return self.S * cone_size + self.t + jnp.zeros_like(sigma3)

    def hardening_exponent(self, sigma3: Array) -> Array:
        return self.alpha + jnp.zeros_like(sigma3)

    def peak_work(self, sigma3: Array) -> Array:
        return self.gamma * sigma3
