"""c and phi from the envelope, and psi from the curve of volume change."""

import math
from typing import Any

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.classical.curves.peaks import Peak
from models.classical.determination import Determination, Regression, pressure_groups

# A cohesion below this share of the least shear strength, and an angle below this, count as none.
_NO_COHESION, _NO_ANGLE = 1e-3, 0.1
# The steepest dilation is sought over this much axial strain, or over this share of a shorter test.
_WINDOW, _SHARE_OF_THE_TEST, _WINDOWS = 0.02, 0.2, 60


def _failure_points(steps: Determination) -> list[tuple[str, np.ndarray, np.ndarray]]:
    """The centre and the radius of each Mohr circle at failure, in effective stress."""
    curves = steps.curves
    drained: list[DrainedCurve | Peak] = [*curves.drained, *curves.peaks]
    found = [(each.name, each.sigma3, each.strength) for each in drained]
    found += [(c.name, c.lateral[c.peak], c.deviator[c.peak]) for c in curves.undrained if c.pore_pressure is not None]
    return [(name, np.array([lateral + load / 2]), np.array([abs(load) / 2])) for name, lateral, load in found]


def _radius(values: dict[str, float], centre: np.ndarray) -> np.ndarray:
    angle = math.radians(values["phi"])
    return values["c"] * math.cos(angle) + centre * math.sin(angle)


def _envelope(centre: np.ndarray, radius: np.ndarray, given: dict[str, float]) -> dict[str, float]:
    from scipy.optimize import least_squares

    free = [name for name in ("c", "phi") if name not in given]

    def misfit(values: Any) -> np.ndarray:
        return _radius(given | dict(zip(free, values, strict=True)), centre) - radius

    found = least_squares(misfit, [30.0 * (name == "phi") for name in free], method="lm").x if free else []
    return given | dict(zip(free, map(float, found), strict=True))


def determine_envelope(steps: Determination) -> None:
    """Find c and phi from the line through the tops of the Mohr circles."""
    if not (points := _failure_points(steps)):
        steps.assume("there is no triaxial test with known effective stresses", "phi")
        steps.hold("there is no triaxial test with known effective stresses", "c")
        return
    centre, radius = (np.concatenate([each[axis] for each in points]) for axis in (1, 2))

    def fitted() -> dict[str, float]:
        return _envelope(centre, radius, {name: steps.values[name] for name in ("c", "phi") if name in steps.values})

    if "phi" not in steps.values and (len(points) < 2 or len(pressure_groups(steps.curves.specimens)) < 2):
        steps.hold("the tests are at one cell pressure", "c")
    if (found := fitted())["c"] < _NO_COHESION * radius.min():
        steps.hold(f"the envelope gives a cohesion of {round(found['c'], 1) + 0.0:g} kPa", "c")
    elif found["phi"] < _NO_ANGLE:
        steps.hold("the strength does not rise with pressure", "phi")
    for name, value in fitted().items():
        steps.settle(name, value)
    ends = np.array([0, centre.max()])
    labels = ("(sigma1 + sigma3) / 2 at failure (kPa)", "(sigma1 - sigma3) / 2 (kPa)")
    steps.regressions.append(Regression("c and phi", *labels, points, [(ends, _radius(steps.values, ends))]))


def _steepest_dilation(curve: DrainedCurve) -> tuple[np.ndarray, np.ndarray]:
    """The axial and the volumetric strain at the two ends of the stretch in which the specimen dilates fastest."""
    assert curve.volumetric is not None
    width = min(_WINDOW, _SHARE_OF_THE_TEST * curve.axial[-1])
    stretches = np.linspace(curve.axial[0], curve.axial[-1] - width, _WINDOWS)[:, None] + [0, width]
    volumes = np.interp(stretches, curve.axial, curve.volumetric)
    steepest = np.diff(volumes).argmin()
    return stretches[steepest], volumes[steepest]


def determine_dilatancy(steps: Determination) -> None:
    if steps.values["phi"] == 0:
        steps.hold("phi is 0", "psi")
    if not (curves := [curve for curve in steps.drained if curve.volumetric is not None]):
        steps.assume("there is no drained test with volume readings", "psi")
        return
    lines = list(map(_steepest_dilation, curves))
    rates = np.array([max(-np.diff(volume).item() / np.diff(axial).item(), 0) for axial, volume in lines])
    if (angle := float(np.degrees(np.arcsin(rates / (2 + rates))).mean())) < _NO_ANGLE:
        steps.hold("the specimens do not dilate", "psi")
    steps.settle_ratio("psi", angle)
    points = [(c.name, 100 * c.axial, 100 * c.volumetric) for c in curves if c.volumetric is not None]
    lines = [(100 * axial, 100 * volume) for axial, volume in lines]
    steps.regressions.append(Regression("psi", "axial strain (%)", "volumetric strain (%)", points, lines))
