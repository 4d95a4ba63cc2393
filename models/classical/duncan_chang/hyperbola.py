"""Yoo's four estimates of the hyperbola e1/q = a e1 + b, where a = 1/q_ult and b = 1/Ei."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.core.errors import ModelError

ESTIMATORS = ("70-95", "68-95", "middle", "whole")
_STATIONS = 40
_SHORTEST_MIDDLE = 0.4
# A range is straight if its points lie within this share of e1/q from their line, in the root mean square.
_STRAIGHT = 0.01


class Hyperbola(NamedTuple):
    a: float
    b: float
    start: float
    """The axial strains between which it was fitted."""
    end: float


@lru_cache(maxsize=1024)
def estimate(curve: DrainedCurve, estimator: str, middle: tuple[float, float] | None = None) -> Hyperbola:
    """`middle` sets the middle range by hand, as two axial strains."""
    if estimator in ("70-95", "68-95"):
        levels = np.array([int(percent) / 100 for percent in estimator.split("-")])
        strains = np.array([curve.strain_at(level) for level in levels])
        return _line(strains, strains / (levels * curve.strength))
    strain, transformed = transformed_readings(curve)
    if estimator == "middle":
        start, end = middle or _straight_range(strain, transformed)
        inside = (strain >= start) & (strain <= end)
        strain, transformed = strain[inside], transformed[inside]
    if len(strain) < 2:
        raise ModelError(
            f"{curve.name} has under two readings before its peak in the range of strain chosen for the hyperbola. "
            "Widen the range"
        )
    return _line(strain, transformed)


def transformed_readings(curve: DrainedCurve) -> tuple[np.ndarray, np.ndarray]:
    """e1 and e1/q, up to the peak."""
    rows = curve.rows_until(curve.peak)
    rows = rows[(curve.axial[rows] > 0) & (curve.deviator[rows] > 0)]
    return curve.axial[rows], curve.axial[rows] / curve.deviator[rows]


def _line(strain: np.ndarray, transformed: np.ndarray) -> Hyperbola:
    a, b = np.polyfit(strain, transformed, 1)
    return Hyperbola(a, b, strain[0], strain[-1])


def _straight_range(strain: np.ndarray, transformed: np.ndarray) -> tuple[float, float]:
    """The longest straight range, or failing that the straightest of the shortest allowed.

    Length is measured along the stress-strain curve, so that neither its steep nor its flat part rules.
    """
    deviator = np.maximum.accumulate(strain / transformed)
    along = strain / strain[-1] + deviator / deviator[-1]
    rows = np.unique(np.searchsorted(along, np.linspace(along[0], along[-1], _STATIONS)).clip(max=len(along) - 1))
    x, y = strain[rows], transformed[rows]

    def crookedness(first: int, count: int) -> float:
        part = slice(first, first + count)
        return float(np.sqrt(np.mean((np.polyval(np.polyfit(x[part], y[part], 1), x[part]) / y[part] - 1) ** 2)))

    first, count = 0, len(rows)
    for count in range(len(rows), max(int(_SHORTEST_MIDDLE * len(rows)), 3) - 1, -1):
        least, first = min((crookedness(start, count), start) for start in range(len(rows) - count + 1))
        if least < _STRAIGHT:
            break
    return x[first], x[first + count - 1]
