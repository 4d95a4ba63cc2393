"""The sources of error that the Bayesian fit allows for in each kind of reading, and the targets that it scores."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from studies.fitting.experiment import Experiment
from studies.fitting.targets import Target, targets_of
from uq.inference.curve_errors import SOURCES, stretching

READINGS = 16
EXTRAS = ("strength", "loops")
_DRIVEN_TOLERANCE = 1e-5
_LEAST_TAPER = 0.2
STRENGTH_LEFT = "strength_left"
_SINGLE = ("log_modulus", "poisson", "peak_angle", STRENGTH_LEFT)
_ON_STRAIN = ("deviator", "volumetric_strain", "pore_pressure")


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


def scored_targets(tests: Sequence[Experiment], softening: bool, extras: Collection[str]) -> list[Target]:
    """A reading counts once, and the strength is scored by how far it lies above the curve's end."""
    scored = []
    for test in tests:
        for target in targets_of(test, READINGS + len(test.turns), softening, _DRIVEN_TOLERANCE):
            if target.is_curve:
                curve = target.select(np.unique(target.rows, return_index=True)[1])
                scored.append(curve)
                if curve.strength and "strength" in extras and not softening:
                    end = curve.select(np.array([-1]))
                    scored.append(
                        replace(end, kind=STRENGTH_LEFT, part=curve.strength.part, less=end.part, observed=np.zeros(1))
                    )
            elif test.independent or "loops" in extras:
                scored.append(target)
    return scored
