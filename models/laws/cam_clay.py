"""Modified Cam-Clay (Roscoe and Burland 1968), circular in the deviatoric plane and at small strains."""

from dataclasses import replace
from typing import ClassVar, Self

import jax.numpy as jnp
from jax import Array

from models.core import laboratory
from models.core.incremental import IncrementalModel, Surface
from models.core.model import Floor
from models.core.parameter import parameter
from models.core.stress import Stress


class CamClay(IncrementalModel):
    """Modified Cam-Clay (Roscoe and Burland 1968), for normally consolidated and lightly overconsolidated clay.

    The yield surface is circular in the deviatoric plane, and strains are small. The one internal variable is the
    logarithm of the preconsolidation pressure. `parameters()` gives the meaning, unit and admissible range of each
    parameter.
    """

    name = "cam-clay"
    is_for_clay = True
    title = "Modified Cam-Clay"
    assumes_normal_consolidation = True
    dilates_only_if_overconsolidated = True
    measured_by: ClassVar = {
        "failure": laboratory.STRENGTH,
        "elastic": laboratory.UNLOADING,
        "compression": laboratory.COMPRESSION,
    }

    M: Array = parameter("stress ratio q/p' at the critical state", group="failure", above=0, below=3, usual=(0.7, 1.6))
    kappa: Array = parameter("slope of unloading, e on ln p'", group="elastic", above=0, usual=(0.004, 0.08))
    lambda_: Array = parameter("slope of first loading, e on ln p'", group="compression", above=0, usual=(0.03, 0.4))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.1, 0.38))
    e0: Array = parameter("void ratio at the start", group="compression", above=0, usual=(0.5, 2.0))
    OCR: Array = parameter(
        "preconsolidation pressure over that of a normally consolidated soil at the starting stress",
        group="compression",
        at_least=1,
        default=1.0,
        usual=(1.05, 5),
    )

    @classmethod
    def floors(cls) -> dict[str, Floor]:
        return {"lambda": Floor("lambda > kappa", lambda values: values["kappa"])}

    def log_size(self, stress: Stress) -> Array:
        """Return ln of the preconsolidation pressure (kPa) whose yield ellipse passes through this stress."""
        mean = stress.I1 / 3
        return jnp.log(mean + 3 * stress.J2 / (self.M**2 * mean))

    def moduli(self, stress: Stress, memory: Array) -> tuple[Array, Array]:
        return (1 - 2 * self.nu) * (1 + self.e0) * stress.I1 / self.kappa, self.nu

    def surfaces(self) -> tuple[Surface, ...]:
        def excess(stress: Stress, work: Array, memory: Array) -> Array:
            return self.log_size(stress) - memory[0]

        return (Surface("plastic", excess, lambda stress, _: self.log_size(stress)),)

    def consolidated(self, stress: Stress) -> tuple[Array, Array]:
        return jnp.zeros(1), (self.log_size(stress) + jnp.log(self.OCR))[None]

    def normally_consolidated(self) -> Self:
        return replace(self, OCR=jnp.ones_like(self.OCR))

    def hardening(self, memory: Array, volumetric: Array) -> Array:
        return ((1 + self.e0) * volumetric / (self.lambda_ - self.kappa))[None]

    def strength(self, sigma3: Array) -> Array:
        """Return the drained peak deviator stress (kPa): at the critical state, or at first yield if that is higher."""
        a, b, c = 1 / self.M**2 + 1 / 9, (2 - self.OCR) / 3, 1 - self.OCR
        return sigma3 * jnp.maximum(3 * self.M / (3 - self.M), (jnp.sqrt(b**2 - 4 * a * c) - b) / (2 * a))
