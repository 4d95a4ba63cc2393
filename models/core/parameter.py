"""What a model parameter means, its unit and its admissible range."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

REFERENCE_GROUP = "reference"
"""Of a convention, such as a reference pressure. It has no scatter, and every export states it."""


@dataclass(frozen=True)
class Parameter:
    """The description of one parameter. `default` is None where the user must give a value."""

    meaning: str
    unit: str
    group: str
    lower: float
    upper: float
    lower_included: bool
    upper_included: bool
    default: float | None
    usual: tuple[float, float] | None

    def admits(self, value: Any) -> Any:
        """For a number, or an array of NumPy or JAX."""
        above = value >= self.lower if self.lower_included else value > self.lower
        return above & (value <= self.upper if self.upper_included else value < self.upper)

    def admissible_range(self, name: str) -> str:
        """The range as an inequality, such as `0 <= nu < 0.5`."""
        closed, top = ("=" if included else "" for included in (self.lower_included, self.upper_included))
        if math.isinf(self.lower):
            return "any" if math.isinf(self.upper) else f"{name} <{top} {self.upper:g}"
        if math.isinf(self.upper):
            return f"{name} >{closed} {self.lower:g}"
        return f"{self.lower:g} <{closed} {name} <{top} {self.upper:g}"


def parameter(
    meaning: str,
    *,
    unit: str = "-",
    group: str = "other",
    above: float = -math.inf,
    at_least: float | None = None,
    below: float = math.inf,
    at_most: float | None = None,
    default: float | None = None,
    usual: tuple[float, float] | None = None,
) -> Any:
    """Declare a field of a `SoilModel`. `group` names the part of the model that it belongs to.

    `usual` is the range in which most soils lie. A fit needs it, as the parameter's weak prior.
    """
    lower, upper = above if at_least is None else at_least, below if at_most is None else at_most
    about = Parameter(meaning, unit, group, lower, upper, at_least is not None, at_most is not None, default, usual)
    metadata = {"parameter": about}
    if default is None:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)
