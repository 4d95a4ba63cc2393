"""What a fit estimates of the scatter between specimens, and of the model error (the misfit)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

MISFITS = ("deviator", "volumetric_strain", "pore_pressure", "isotropic", "oedometer", "lateral_stress", "peak_angle")
"""The kinds of reading that each have a model error of their own."""
DIRECTIONS = ("strength", "stiffness", "dilatancy")
"""The ways in which one specimen can differ from the soil's mean."""
EVERY_DIRECTION = (*DIRECTIONS, "void_ratio")
"""`void_ratio` is the error of a measured void ratio, for a model whose response depends on it."""
SIZES = (*EVERY_DIRECTION, *(f"{kind}_misfit" for kind in (*MISFITS, "dilation")))
PATHS = ("drained", "undrained", "undrained-extension", "isotropic", "oedometer")


class Size(NamedTuple):
    """The standard deviation of one source of error, and how uncertain that standard deviation is."""

    sd: float
    """The root mean square of the standard deviation over its posterior."""
    doubt: float = 0.0
    """The posterior standard deviation of its logarithm."""


class FittedTest(NamedTuple):
    """A test that was fitted. A compression test has no `sigma3` or `strength`, and a failure point has no `strain`."""

    path: str
    sigma3: float = 0.0
    strain: float = 0.0
    """The size of the last axial strain fitted."""
    strength: float = 0.0
    """The size of the largest deviator, kPa."""
    void_ratio: float = 0.0
    """The void ratio at the start of the test, if the model uses it."""


@dataclass(frozen=True)
class ErrorModel:
    """The sizes of a fitted soil's errors. docs/reference/specimens.md gives the meaning and the unit of each."""

    sizes: Mapping[str, Size]
    directions: Mapping[str, Mapping[str, float]]
    """How the free coordinate of each parameter changes for a unit of strength, stiffness, and so on."""
    tested: tuple[FittedTest, ...]

    def sd(self, name: str) -> float:
        return self.sizes[name].sd if name in self.sizes else 0.0
