"""What a family of models tells a fit: its regressions, and the values that it takes from outside the curves."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from models.classical.curves.curve_set import CurveSet
from models.classical.determination import Determination
from models.core.model import SoilModel

Held = dict[str, tuple[float, str]]
"""For each parameter, its value and where that comes from."""


class DrainedEnd(NamedTuple):
    """The last reading of a drained test."""

    sigma3: float
    axial_strain: float
    deviator: float


class Evidence(NamedTuple):
    curves: CurveSet
    void_ratios: tuple[float, ...]
    """The void ratio at the start of each test that gives one."""
    drained_ends: tuple[DrainedEnd, ...]
    usual: Callable[[str], float]
    """The middle of a parameter's usual range."""


class Procedure(NamedTuple):
    determine: Callable[[Determination], None]
    held: Callable[[type[SoilModel], Evidence, Mapping[str, float]], Held] | None = None
    """(model, evidence, what the user fixed) -> values for the parameters that the curves cannot separate from others.
    """
    estimators: tuple[str, ...] = ()
    """The values that its option `estimator` takes, if it has that option."""
