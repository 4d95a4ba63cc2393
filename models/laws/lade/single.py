"""Lade and Kim's (1988) single-surface model."""

from collections.abc import Iterable
from typing import Any, ClassVar

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.elementary import log
from models.core.model import Floor, SoilModel
from models.core.parameter import parameter
from models.core.stress import PA, Stress
from models.core.work_hardening import Mechanism
from models.laws.lade.common import LadeFailure, MinorStressElasticity, NelsonElasticity


def psi1_of(m: Any) -> Any:
    return 0.00155 * m**-1.27


class SingleSurface(LadeFailure):
    """Lade and Kim's single-surface model without its elasticity, which a subclass adds."""

    measured_by: ClassVar = {
        "elastic": laboratory.UNLOADING,
        "failure": laboratory.STRENGTH,
        "hardening": laboratory.COMPRESSION,
        "potential": laboratory.VOLUME,
        "yield": laboratory.CURVES,
        "softening": laboratory.SOFTENING,
    }

    m: Array = parameter("curvature of the failure envelope", group="failure", above=0, usual=(0.02, 0.4))
    C: Array = parameter(
        "plastic work over pa in isotropic compression to I1 = pa", group="hardening", above=0, usual=(4e-5, 3e-3)
    )
    p: Array = parameter("exponent of isotropic plastic work on I1/pa", group="hardening", above=0, usual=(0.9, 2.1))
    psi2: Array = parameter("intercept of the plastic potential", group="potential", usual=(0.03, 0.6))
    mu: Array = parameter("curvature of the plastic potential", group="potential", above=0, usual=(1.7, 2.8))
    h: Array = parameter("exponent of the yield function on I1/pa", group="yield", above=0, usual=(0.4, 1.0))
    alpha: Array = parameter("shape of the yield function in shear", group="yield", above=0, usual=(0.1, 1.0))
    b: Array = parameter("rate of softening after the peak", group="softening", above=0, default=1.0, usual=(0.3, 2.0))
    a: Array = parameter(
        "tension shift: a pa is added to each normal stress", group="failure", at_least=0, default=0.0, usual=(0.01, 1)
    )

    @classmethod
    def floors(cls) -> dict[str, Floor]:
        wording = "psi2 > -(27 psi1 + 3), with psi1 = 0.00155 m^-1.27"
        return {"psi2": Floor(wording, lambda values: -(27 * psi1_of(values["m"]) + 3))}

    @property
    def tension_shift(self) -> Array:
        return self.a * PA

    def mechanisms(self) -> tuple[Mechanism, ...]:
        return (Mechanism("plastic", self.potential, self.hardening_work, self.softening_work),)

    @property
    def psi1(self) -> Array:
        """The constant psi1 = 0.00155 m^-1.27, which sets the shape of the surfaces in the deviatoric plane."""
        return psi1_of(self.m)

    @property
    def isotropic_shape(self) -> Array:
        """The value of `shape` under isotropic stress, which is 27 psi1 + 3."""
        return 27 * self.psi1 + 3

    def shape(self, stress: Stress) -> Array:
        """Return psi1 I1^3/I3 - I1^2/I2, the factor common to the plastic potential and the yield function."""
        return self.psi1 * (stress.I1**3 / stress.I3) - stress.I1**2 / stress.I2

    def potential(self, stress: Stress, state: Stress) -> Array:
        """Return a plastic potential with the same flow direction as (shape + psi2)(I1/pa)^mu.

        It is proportional to the logarithm of that, to first order in the shape, and so has no power to evaluate.
        """
        return self.shape(stress) + (self.shape(state) + self.psi2) * self.mu * log(stress.I1 / PA)

    def log_yield_size(self, stress: Stress) -> Array:
        """Return the logarithm of the yield function, shape (I1/pa)^h exp(q), over its isotropic value at I1 = pa."""
        level = self.stress_level(stress)
        # q has a pole past failure, so there it goes on with the same slope, and levels off.
        past, beyond = level > 1, level - 1
        top = jnp.where(past, self.alpha + 1.1 * beyond, self.alpha * level)
        q = top / (self.alpha + beyond * jnp.where(past, 0.1, self.alpha - 1))
        return log(self.shape(stress) / self.isotropic_shape) + self.h * log(stress.I1 / PA) + q

    def hardening_work(self, stress: Stress) -> Array:
        """Return the plastic work (kPa) at which the yield surface passes through this stress, before the peak."""
        return self.C * PA * jnp.exp(self.p / self.h * self.log_yield_size(stress))

    def softening_work(self, stress: Stress, peak: Stress) -> Array:
        """Return the plastic work (kPa) at which the yield surface has shrunk from `peak` to this stress.

        It is the inverse of f = A exp(-B Wp/pa), continuous at the peak, with B = b pa h / (p Wpeak).
        """
        shrinkage = self.log_yield_size(peak) - self.log_yield_size(stress)
        return self.hardening_work(peak) * (1 + self.p / (self.h * self.b) * shrinkage)


class LadeSingle(SingleSurface, MinorStressElasticity):
    """Lade and Kim's (1988) single-surface model, with a Young's modulus that is a power of the minor principal stress.

    One yield surface hardens with plastic work in both compression and shear, and softens after the peak.
    `parameters()` gives the meaning, unit and admissible range of each parameter.
    """

    name = "lade-single"
    title = "Lade-Kim single surface (1988)"
    regression_pairs = (("Kur", "n"), ("eta1", "m"), ("C", "p"))

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return LadeSingleNelson if cls is LadeSingle and {"M", "lambda"} <= set(names) else cls


class LadeSingleNelson(SingleSurface, NelsonElasticity):
    """Lade and Kim's (1988) single-surface model, with the elastic modulus of Lade and Nelson (1987).

    That modulus depends on both the mean and the deviator stress, and conserves energy. Its parameters `M` and `lambda`
    replace the `Kur` and `n` of `LadeSingle`.
    """

    name = "lade-single-nelson"
    close_form_of = LadeSingle.name
    title = "Lade-Kim single surface with the Lade-Nelson modulus"
    regression_pairs = (("M", "lambda"), ("eta1", "m"), ("C", "p"))
