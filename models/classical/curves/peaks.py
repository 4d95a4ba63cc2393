"""The failure point of a drained test."""

import math
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, eq=False)
class Peak:
    kind: ClassVar = "peaks"
    loops: ClassVar = ()
    name: str
    sigma3: float
    strength: float
    void_ratio: float
    """At the start. NaN if it is not known."""


def friction_angle(sigma3: float, deviator: float) -> float:
    return math.degrees(math.asin(deviator / (deviator + 2 * sigma3)))
