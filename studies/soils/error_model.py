"""What a fit has learnt of the ways in which a new specimen departs from the soil's mean curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

MISFITS = ("deviator", "volumetric_strain", "pore_pressure", "isotropic", "oedometer", "lateral_stress", "peak_angle")
"""The kinds of reading that a model can miss."""
DIRECTIONS = ("strength", "stiffness", "dilatancy")
EVERY_DIRECTION = (*DIRECTIONS, "void_ratio")
"""The last is the error of a measured void ratio, for a model that follows that."""
SIZES = (*EVERY_DIRECTION, *(f"{kind}_misfit" for kind in (*MISFITS, "dilation")))
PATHS = ("drained", "undrained", "undrained-extension", "isotropic", "oedometer")


class Size(NamedTuple):
    sd: float
    """The root mean square over all the values that the tests leave possible."""
    doubt: float = 0.0
    """The sd of the logarithm of those values."""


class FittedTest(NamedTuple):
    """A test that was fitted. A test in compression has its path alone, and a failure point has no strain."""

    path: str
    sigma3: float = 0.0
    strain: float = 0.0
    """The size of the last axial strain fitted."""
    strength: float = 0.0
    """The size of the largest deviator, kPa."""
    void_ratio: float = 0.0
    """At the start, if the model follows it."""


@dataclass(frozen=True)
class ErrorModel:
    """docs/reference/specimens.md gives the meaning and the unit of each size."""

    sizes: Mapping[str, Size]
    directions: Mapping[str, Mapping[str, float]]
    """How the free coordinate of each parameter changes for a unit of strength, stiffness, and so on."""
    tested: tuple[FittedTest, ...]

    def sd(self, name: str) -> float:
        return self.sizes[name].sd if name in self.sizes else 0.0
