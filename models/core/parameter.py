"""What a model parameter means, its unit and its admissible range."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

REFERENCE_GROUP = "reference"
"""The group of parameters that are conventions, such as a reference pressure.

They have no scatter, and are exported.
"""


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
        """Whether a number, or each entry of a NumPy or JAX array, lies in the admissible range."""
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
    """Declare a parameter of a `SoilModel`, as in `nu: Array = parameter("Poisson's ratio", at_least=0, below=0.5)`.

    Args:
        meaning: A few words that say what the parameter is, for tables and messages.
        unit: `kPa` for a stress, `deg` for an angle, or `-` for a pure number.
        group: The part of the model to which it belongs, such as `elastic` or `failure`.
        above: A lower bound that the value must exceed.
        at_least: A lower bound that the value may equal, in place of `above`.
        below: An upper bound that the value must stay under.
        at_most: An upper bound that the value may equal, in place of `below`.
        default: The value to use if none is given. Without one, the parameter is required.
        usual: The range (low, high) in which most soils lie. A fit needs it, as the parameter's weak prior.

    Returns:
        A dataclass field that carries this description.
    """
    lower, upper = above if at_least is None else at_least, below if at_most is None else at_most
    about = Parameter(meaning, unit, group, lower, upper, at_least is not None, at_most is not None, default, usual)
    metadata = {"parameter": about}
    if default is None:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)
