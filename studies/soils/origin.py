"""The record of the fit that gave a soil."""

from dataclasses import dataclass, field

from studies.soils.error_model import ErrorModel
from uq.distributions.ranges import Ridge


@dataclass(frozen=True)
class FitRecord:
    """How a soil was fitted, and how far the tests lie from the model. It is the table [fit] of a soil file."""

    method: str = ""
    """The method of fitting, such as `least-squares`."""
    tests: tuple[str, ...] = ()
    """The names of the tests that were fitted."""
    sigma3: tuple[float, ...] = ()
    """The cell pressures tested, kPa."""
    assumed: tuple[str, ...] = ()
    """The parameters whose values come more from priors or assumptions than from the tests."""
    misfit: dict[str, float] = field(default_factory=dict)
    """For each kind of reading, the standard deviation of a reading about the model's curve.

    `volumetric_strain` (in drained shear) is a strain, and `peak_angle` is in degrees. The others are fractions:
    `deviator` of the peak deviator, `pore_pressure` of p' at the start, `isotropic` and `oedometer` of the test's
    largest strain, and `lateral_stress` of the test's largest vertical stress.
    """
    notes: tuple[str, ...] = ()
    """The fit's remarks and warnings."""
    errors: ErrorModel | None = None
    """The same errors, split into the scatter between specimens and the model error. It is None for the classical
    method and for files of format 1, which record `misfit` alone.
    """
    ridge: Ridge | None = field(default=None, compare=False)
    """The curved dependence between the parameters, which keeps the predictions of random draws close to the tests."""
