"""Lade's (1977) double-surface model: a cap for collapse and a cone for expansion."""

import jax.numpy as jnp
from jax import Array

from models.core.elementary import power
from models.core.parameter import parameter
from models.core.stress import PA, Stress
from models.laws.lade.two_surfaces import TwoSurfaces


class LadeDouble(TwoSurfaces):
    """Lade's (1977) double-surface model for sand.

    A cap gives the plastic collapse strain under compression, and a cone gives the plastic expansive strain in shear.
    Each hardens with its own plastic work, and the cone softens after the peak. `parameters()` gives the meaning, unit
    and admissible range of each parameter.
    """

    name = "lade-double"
    title = "Lade double surface (1977)"
    regression_pairs = (("Kur", "n"), ("eta1", "m"), ("S", "t"), ("gamma", "delta"))
    margin_wordings = (
        "alpha + beta sigma3/pa > 0",
        "(3 - m)(R sqrt(sigma3/pa) + t) < 0",
        "(3 - m)(S eta1 + R sqrt(sigma3/pa) + t) < 3 eta1",
    )

    C: Array = parameter("collapse modulus", group="collapse", at_least=0, usual=(5e-5, 2e-3))
    p: Array = parameter("collapse exponent", group="collapse", above=0, usual=(0.6, 1.2))
    R: Array = parameter("rise of eta2 with sqrt(sigma3/pa)", group="potential", usual=(-1.5, 0.5))
    S: Array = parameter("rise of eta2 with the yield function", group="potential", usual=(0.25, 0.7))
    t: Array = parameter("constant term of eta2, in the plastic potential", group="potential", usual=(-5, 0))
    alpha: Array = parameter("hardening exponent q at zero cell pressure", group="hardening", usual=(1.2, 4.5))
    beta: Array = parameter("rise of q with sigma3/pa", group="hardening", usual=(-0.3, 0.3))
    gamma: Array = parameter("peak plastic work over pa, at sigma3 = pa", group="hardening", above=0, usual=(0.03, 0.5))
    delta: Array = parameter("exponent of peak plastic work on sigma3/pa", group="hardening", usual=(0.8, 1.6))

    def cap_work(self, stress: Stress) -> Array:
        return self.C * PA * power(self.cap(stress) / PA**2, self.p)

    def eta2(self, cone_size: Array | float, sigma3: Array) -> Array:
        return self.S * cone_size + self.R * jnp.sqrt(sigma3 / PA) + self.t

    def hardening_exponent(self, sigma3: Array) -> Array:
        return self.alpha + self.beta * sigma3 / PA

    def peak_work(self, sigma3: Array) -> Array:
        return self.gamma * PA * power(sigma3 / PA, self.delta)
