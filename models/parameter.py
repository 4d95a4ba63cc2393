"""What a model parameter means, its unit and its admissible range."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


@dataclass(frozen=True)
class Parameter:
    """The description of one parameter. `default` is None where the user must give a value."""

    meaning: str
    unit: str
    group: str
    lower: float
    upper: float
    lower_included: bool
    default: float | None

    def admits(self, value: ArrayLike) -> Array:
        value = jnp.asarray(value)
        above = value >= self.lower if self.lower_included else value > self.lower
        return above & (value < self.upper)

    def admissible_range(self, name: str) -> str:
        """The range as an inequality, such as `0 <= nu < 0.5`."""
        closed = "=" if self.lower_included else ""
        if math.isinf(self.lower):
            return "any" if math.isinf(self.upper) else f"{name} < {self.upper:g}"
        if math.isinf(self.upper):
            return f"{name} >{closed} {self.lower:g}"
        return f"{self.lower:g} <{closed} {name} < {self.upper:g}"


def parameter(
    meaning: str,
    *,
    unit: str = "-",
    group: str = "other",
    above: float = -math.inf,
    at_least: float | None = None,
    below: float = math.inf,
    default: float | None = None,
) -> Any:
    """Declare a field of a `SoilModel`. `group` names the part of the model that it belongs to."""
    lower = above if at_least is None else at_least
    metadata = {"parameter": Parameter(meaning, unit, group, lower, below, at_least is not None, default)}
    if default is None:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)
