"""What a fitted soil remembers of its fit."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class FitRecord:
    method: str = ""
    tests: tuple[str, ...] = ()
    sigma3: tuple[float, ...] = ()
    """The cell pressures tested, kPa."""
    assumed: tuple[str, ...] = ()
    """Parameters that rest on priors or assumptions more than on the tests."""
    misfit: dict[str, float] = field(default_factory=dict)
    """The sd of a reading about the model's curve: for `deviator` as a share of the strength, else a strain."""
    notes: tuple[str, ...] = ()
