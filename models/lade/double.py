"""Lade's (1977) double-surface model: a cap for collapse and a cone for expansion."""

from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from models import laboratory
from models.base import Mechanism
from models.classical.determination import Determination
from models.elementary import log, power
from models.lade.classical_double import determine_double
from models.lade.common import LadeModel
from models.lade.lambert import lambert_root
from models.parameter import parameter
from models.stress import PA, Stress

# Closer to the peak than this, the distance to it is rounding error, and its square root is noise.
_AT_PEAK = 1e-12


class LadeDouble(LadeModel):
    name = "lade-double"
    title = "Lade double surface (1977)"
    rounded_peak = True
    regression_pairs = (("Kur", "n"), ("eta1", "m"), ("S", "t"), ("gamma", "delta"))
    measured_by: ClassVar = {
        "elastic": laboratory.UNLOADING,
        "failure": laboratory.STRENGTH,
        "collapse": laboratory.ISOTROPIC,
        "potential": laboratory.VOLUME,
        "hardening": laboratory.CURVES,
    }

    C: Array = parameter("collapse modulus", group="collapse", at_least=0, usual=(5e-5, 2e-3))
    p: Array = parameter("collapse exponent", group="collapse", above=0, usual=(0.6, 1.2))
    R: Array = parameter("rise of eta2 with sqrt(sigma3/pa)", group="potential", usual=(-1.5, 0.5))
    S: Array = parameter("rise of eta2 with the yield function", group="potential", usual=(0.25, 0.7))
    t: Array = parameter("constant term of eta2", group="potential", usual=(-5, 0))
    alpha: Array = parameter("hardening exponent q at zero cell pressure", group="hardening", usual=(1.2, 4.5))
    beta: Array = parameter("rise of q with sigma3/pa", group="hardening", usual=(-0.3, 0.3))
    gamma: Array = parameter("peak plastic work over pa, at sigma3 = pa", group="hardening", above=0, usual=(0.03, 0.5))
    delta: Array = parameter("exponent of peak plastic work on sigma3/pa", group="hardening", usual=(0.8, 1.6))

    @classmethod
    def determine(cls, steps: Determination) -> None:
        determine_double(steps)

    def mechanisms(self) -> tuple[Mechanism, ...]:
        return (
            Mechanism("collapse", lambda stress, _: self.cap(stress), self.cap_work),
            Mechanism(
                "expansive",
                self.cone_potential,
                lambda stress: self.cone_work(stress, softening=False),
                lambda stress, _: self.cone_work(stress, softening=True),
            ),
        )

    def cap(self, stress: Stress) -> Array:
        """The cap's yield function, which is also its potential."""
        return stress.I1**2 + 2 * stress.I2

    def cap_work(self, stress: Stress) -> Array:
        return self.C * PA * power(self.cap(stress) / PA**2, self.p)

    def eta2(self, cone_size: Array | float, sigma3: Array) -> Array:
        return self.S * cone_size + self.R * jnp.sqrt(sigma3 / PA) + self.t

    def cone_potential(self, stress: Stress, state: Stress) -> Array:
        """I1^3 - (27 + eta2 (pa/I1)^m) I3, with eta2 taken from `state`."""
        eta2 = self.eta2(self.failure_function(state), state.minor)
        return stress.distortion - eta2 * stress.I3 * power(stress.I1 / PA, -self.m)

    def hardening_exponent(self, sigma3: Array) -> Array:
        return self.alpha + self.beta * sigma3 / PA

    def cone_work(self, stress: Stress, softening: bool) -> Array:
        """The inverse of the hardening law, stress level = (w exp(1 - w))^(1/q), with w = Wp/Wpeak."""
        level = self.stress_level(stress)
        sheared = level > 0
        distance = -self.hardening_exponent(stress.minor) * log(jnp.where(sheared, level, 0.5))
        off_peak = distance > _AT_PEAK
        w = jnp.where(off_peak, lambert_root(jnp.where(off_peak, distance, 1.0), softening), 1.0)
        peak_work = self.gamma * PA * power(stress.minor / PA, self.delta)
        return peak_work * jnp.where(sheared, w, 0.0)

    def margins(self, sigma3: Array) -> dict[str, Array]:
        # On the cone, stress : flow has the sign of 3 F - (3 - m) eta2. That is linear in F, so its ends decide.
        def dissipation(cone_size: Array | float) -> Array:
            return 3 * cone_size - (3 - self.m) * self.eta2(cone_size, sigma3)

        return {
            "alpha + beta sigma3/pa > 0": self.hardening_exponent(sigma3),
            "(3 - m)(R sqrt(sigma3/pa) + t) < 0": dissipation(0.0),
            "(3 - m)(S eta1 + R sqrt(sigma3/pa) + t) < 3 eta1": dissipation(self.eta1),
        }
