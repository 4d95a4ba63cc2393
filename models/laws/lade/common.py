"""The elasticity and the failure criterion that Lade's models share."""

from jax import Array

from models.core.elementary import power
from models.core.parameter import parameter
from models.core.stress import PA, Stress
from models.core.work_hardening import WorkHardeningModel


class LadeFailure(WorkHardeningModel):
    """Lade's failure criterion. A subclass declares `m` again where its own equations narrow the range."""

    eta1: Array = parameter("failure constant", group="failure", above=0, usual=(12, 150))
    # Below -1 the failure function no longer rises steadily with the deviator.
    m: Array = parameter("curvature of the failure envelope", group="failure", above=-1, usual=(-0.1, 0.4))

    def failure_function(self, stress: Stress) -> Array:
        """Return F = (I1^3/I3 - 27)(I1/pa)^m, which reaches eta1 at failure."""
        return stress.distortion / stress.I3 * power(stress.I1 / PA, self.m)

    def stress_level(self, stress: Stress) -> Array:
        return self.failure_function(stress) / self.eta1


class MinorStressElasticity(WorkHardeningModel):
    Kur: Array = parameter("unloading modulus number", group="elastic", above=0, usual=(150, 2000))
    n: Array = parameter("modulus exponent", group="elastic", at_least=0, usual=(0.3, 1.0))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.1, 0.35))

    def elasticity(self, stress: Stress) -> tuple[Array, Array]:
        return self.Kur * PA * power(stress.minor / PA, self.n), self.nu


class NelsonElasticity(WorkHardeningModel):
    """Lade and Nelson's (1987) modulus, which conserves energy."""

    modulus_follows_shear = True

    M: Array = parameter("modulus number", group="elastic", above=0, usual=(150, 1500))
    lambda_: Array = parameter("modulus exponent", group="elastic", at_least=0, usual=(0.15, 0.45))
    nu: Array = parameter("Poisson's ratio", group="elastic", at_least=0, below=0.5, usual=(0.1, 0.35))

    def elasticity(self, stress: Stress) -> tuple[Array, Array]:
        measure = stress.I1**2 + 6 * (1 + self.nu) / (1 - 2 * self.nu) * stress.J2
        return self.M * PA * power(measure / PA**2, self.lambda_), self.nu
