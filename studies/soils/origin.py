"""What a fitted soil remembers of its fit."""

from dataclasses import dataclass, field

from studies.soils.error_model import ErrorModel
from uq.distributions.ranges import Ridge


@dataclass(frozen=True)
class FitRecord:
    method: str = ""
    tests: tuple[str, ...] = ()
    sigma3: tuple[float, ...] = ()
    """The cell pressures tested, kPa."""
    assumed: tuple[str, ...] = ()
    """Parameters that rest on priors or assumptions more than on the tests."""
    misfit: dict[str, float] = field(default_factory=dict)
    """The sd of a reading about the model's curve. `volumetric_strain`, in drained shear, is a strain, and
    `peak_angle` is in degrees.

    The others are shares: `deviator` of the strength, `pore_pressure` of p' at the start, `isotropic` and
    `oedometer` of the test's largest strain, and `lateral_stress` of its largest vertical stress.
    """
    notes: tuple[str, ...] = ()
    errors: ErrorModel | None = None
    """The same errors, by their sources. The classical method and files of format 1 record the misfit alone."""
    ridge: Ridge | None = field(default=None, compare=False)
    """How the draws of the parameters curve, so that their predictions stay near the tests."""
