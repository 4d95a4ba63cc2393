"""The readings that a posterior rests on, as curves with the shapes of their errors."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from studies.fitting import responses
from studies.fitting.experiment import Experiment
from studies.fitting.responses import Prediction
from studies.fitting.targets import Part, loop_readings
from uq.inference.curve_errors import SOURCES, stretching

READINGS = 16
EXTRAS = ("strength", "loops")
_DRIVEN_TOLERANCE = 1e-5
_FIRST = np.zeros(1, dtype=int)
_LEAST_TAPER = 0.2
STRENGTH_LEFT = "strength_left"
_SINGLE = ("log_modulus", "poisson", "peak_angle", STRENGTH_LEFT)
_ON_STRAIN = ("deviator", "volumetric_strain", "pore_pressure")


class Series(NamedTuple):
    test: str
    kind: str
    part: Part
    at: np.ndarray
    observed: np.ndarray
    """In shares of the part's scale."""
    position: np.ndarray
    less: Part | None = None
    """What is taken from `part`."""


def sources_of(kind: str) -> tuple[str, ...]:
    """A single value cannot tell its errors apart, and only a curve on strain can be stretched."""
    if kind == STRENGTH_LEFT:  # were its sd learnt, the posterior would have a second peak where that is zero
        return ()
    if kind in _SINGLE:
        return SOURCES[:1]
    return SOURCES if kind in _ON_STRAIN else tuple(source for source in SOURCES if source != "specimen_stretch")


class ErrorShapes(NamedTuple):
    """A specimen departs by `factor` times the curve plus `slope`, and by `stretch` times the curve."""

    factor: float
    slope: np.ndarray
    stretch: np.ndarray
    taper: np.ndarray
    """Of the misfit."""


def error_shapes(kind: str, position: np.ndarray) -> ErrorShapes:
    """A specimen is stronger by a factor, and softer by a stretch of its strains.

    Volume change passes through zero, so there it differs in slope, and not by a factor.
    """
    stretch = stretching(position) * (kind in _ON_STRAIN)
    if kind in _SINGLE:
        return ErrorShapes(0.0, np.ones_like(position), stretch, np.zeros_like(position))
    if kind == "volumetric_strain":
        return ErrorShapes(0.0, position, stretch, np.maximum(np.sqrt(position), _LEAST_TAPER))
    return ErrorShapes(1.0, np.zeros_like(position), stretch, np.ones_like(position))


def series_of(tests: Sequence[Experiment], softening: bool, extras: Collection[str]) -> list[Series]:
    found: list[Series] = []
    for test in tests:
        found += _points(test) if test.independent else _curves(test, softening, "strength" in extras)
        for kind, value, part in loop_readings(test) if "loops" in extras else ():
            found.append(Series(test.name, kind, part, np.full(1, np.nan), np.array([value]), np.ones(1)))
    return found


def _points(test: Experiment) -> Iterator[Series]:
    prediction = test.predict(np.arange(len(test.at)))
    for output, (values, kind, scale) in test.readings.items():
        for row in np.arange(len(values))[:, None]:
            part = Part(prediction, output, row, scale)
            yield Series(f"point {row[0] + 1}", kind, part, test.at[row], values[row] / scale, np.ones(1))


def _curves(test: Experiment, softening: bool, with_strength: bool) -> Iterator[Series]:
    rows = test.rows(READINGS + len(test.turns), len(test.at) - 1 if softening else test.peak)
    response, loads = test.predict(rows)
    prediction = Prediction(response, (*loads, _DRIVEN_TOLERANCE) if response is responses.driven else loads)
    distinct, first = np.unique(rows, return_index=True)
    position = test.progress[distinct] / test.progress[rows[-1]]
    for output, (values, kind, scale) in test.readings.items():
        part = Part(prediction, output, first, scale)
        yield Series(test.name, kind, part, test.at[distinct], values[distinct] / scale, position)
        # Readings up to the peak do not say that it is the peak, and a model could go on rising.
        if output == "deviator" and with_strength and test.failed and test.strength and not softening:
            strength, reached = Part(test.strength, output, _FIRST, scale), part._replace(rows=first[-1:])
            yield Series(test.name, STRENGTH_LEFT, strength, test.at[rows[-1:]], np.zeros(1), np.ones(1), reached)
