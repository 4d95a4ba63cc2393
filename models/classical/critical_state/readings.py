"""What the tests show of the critical state and of stiffness, whatever the model."""

from typing import NamedTuple

import numpy as np

from models.classical.curves.compression import IsotropicCurve
from models.classical.curves.curve_set import CompressionCurve, CurveSet, ShearCurve
from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination, Regression

# A test that ends while still changing volume is extrapolated to its critical state by Nova's rule, q/p' = M - 0.7 D,
# and D = 3.5 psi.
_RATIO_PER_DILATANCY, _DILATANCY_PER_STATE = 0.7, 3.5
_LAST_PART = 0.8
# A sand's critical state line has about this slope on ln p'. That prior has the weight of tests whose sum of squared
# deviations in ln p' is _WORTH_OF_USUAL.
_USUAL_SLOPE, _WORTH_OF_USUAL, _SLOPES = 0.03, 0.5, (0.005, 0.2)
_MEAN_OVER_VERTICAL = 2 / 3
ELASTIC_OVER_SECANT, USUAL_REFERENCE = 2, 100.0
NO_SHEAR = "there is no triaxial compression test with known effective stresses"
ONLY_BY_FITTING = "it cannot be read from a plot of the tests, so only a least-squares fit can find it"


class End(NamedTuple):
    """The critical state that one test was heading for."""

    name: str
    mean_stress: float
    ratio: float
    void_ratio: float


class Line(NamedTuple):
    """The critical state line where the tests show it."""

    mean_stress: float
    void_ratio: float
    slope: float
    """The fall of the void ratio, on ln p'."""


class Start(NamedTuple):
    mean_stress: float
    void_ratio: float


def ends_of(curves: CurveSet) -> list[End]:
    found = list(map(_drained_end, curves.drained))
    for curve in curves.undrained:
        if curve.pore_pressure is not None and curve.sign > 0 and min(curve.mean[-1], curve.mean[curve.peak]) > 0:
            ratio = curve.deviator[curve.peak] / curve.mean[curve.peak]
            found.append(End(curve.name, curve.mean[-1], ratio, curve.void_ratio))
    return found


def _drained_end(curve: DrainedCurve) -> End:
    volume = np.zeros_like(curve.axial) if curve.volumetric is None else curve.volumetric
    strains = curve.axial[-1] * np.array([_LAST_PART, 1])
    (axial,), (volumetric,) = np.diff(strains), np.diff(np.interp(strains, curve.axial, volume))
    dilatancy = np.clip(volumetric / axial, -2, 1) / (1 - np.clip(volumetric / axial, -2, 1) / 3)
    load = float(np.median(curve.deviator[curve.axial >= strains.mean()]))
    mean, void_ratio = curve.sigma3 + max(load, 0) / 3, curve.void_ratio - (1 + curve.void_ratio) * volume[-1]
    ratio = load / mean + _RATIO_PER_DILATANCY * dilatancy
    return End(curve.name, mean, ratio, void_ratio - dilatancy / _DILATANCY_PER_STATE)


def critical_ratio(curves: CurveSet) -> float | None:
    ends = ends_of(curves)
    return float(np.clip(np.median([end.ratio for end in ends]), 0.3, 2.5)) if ends else None


def settle_ratio(steps: Determination, name: str) -> None:
    """Set the critical stress ratio: as q/p', or as a friction angle if the parameter is in degrees."""
    if (ratio := critical_ratio(steps.curves)) is not None:
        is_angle = steps.parameters[name].unit == "deg"
        steps.settle(name, np.degrees(np.arcsin(3 * ratio / (6 + ratio))) if is_angle else ratio)
        points = [
            (e.name, np.array([e.mean_stress]), np.array([e.mean_stress * e.ratio])) for e in ends_of(steps.curves)
        ]
        steps.show_line((name, "p' at the end (kPa)", "q at the critical state (kPa)"), points, ratio)
    steps.assume(NO_SHEAR, name)


def critical_line(steps: Determination) -> Line:
    """The critical state line from the tests. With no triaxial test, it is taken through the loosest specimen."""
    if not (ends := ends_of(steps.curves)):
        return Line(*max(starts_of(steps.curves), key=lambda start: start.void_ratio), _USUAL_SLOPE)
    logs, voids = np.log([end.mean_stress for end in ends]), np.array([end.void_ratio for end in ends])
    across = logs - logs.mean()
    slope = np.clip((_WORTH_OF_USUAL * _USUAL_SLOPE - across @ voids) / (_WORTH_OF_USUAL + across @ across), *_SLOPES)
    points = [(end.name, np.log([end.mean_stress]), np.array([end.void_ratio])) for end in ends]
    plot = ("Critical state line", "ln p' at the end (kPa)", "void ratio that the test is heading for")
    steps.regressions.append(Regression(*plot, points, [(np.sort(logs), voids.mean() - slope * np.sort(across))]))
    return Line(float(np.exp(logs.mean())), float(voids.mean()), float(slope))


def starts_of(curves: CurveSet) -> list[Start]:
    starts = [Start(_initial_mean(curve), curve.void_ratio) for curve in curves.shear]
    return starts + [Start(first_loading(curve)[0][0], curve.void_ratio) for curve in curves.compression]


def _initial_mean(curve: ShearCurve) -> float:
    return curve.sigma3 if isinstance(curve, DrainedCurve) else curve.initial_mean


def first_loading(curve: CompressionCurve) -> tuple[np.ndarray, np.ndarray]:
    """The mean stress, roughly so in an oedometer, and the volumetric strain."""
    if isinstance(curve, IsotropicCurve):
        return curve.pressure, curve.volumetric
    strain = np.zeros_like(curve.vertical) if curve.axial is None else curve.axial
    return _MEAN_OVER_VERTICAL * curve.vertical[curve.first_loading], strain[curve.first_loading]


def shear_moduli(curves: CurveSet) -> list[tuple[Start, float]]:
    """For each triaxial test: its start, and its secant shear modulus at a quarter of its strength."""
    found = []
    for curve in curves.shear:
        load = np.abs(curve.deviator - getattr(curve, "initial_deviator", 0.0))
        row = int(np.argmax((load >= load.max() / 4) & (curve.axial != 0)))
        if load[row] > 0 and curve.axial[row]:
            found.append((Start(_initial_mean(curve), curve.void_ratio), load[row] / abs(curve.axial[row]) / 3))
    return found


def settle_typical(steps: Determination, name: str, values: list[float]) -> None:
    """Set the parameter to the median of the values that the tests give."""
    if values:
        steps.settle(name, float(np.median(values)))
    steps.assume("there is no triaxial test", name)


def limit_to(steps: Determination, name: str, greatest: float) -> None:
    """Assume the usual value, or `greatest` if that is lower, to keep the specimens in the model's range."""
    steps.assume(ONLY_BY_FITTING, name, value=min(steps.usual(name, steps.values), greatest))


def settle_power_law(steps: Determination, line: Line, names: tuple[str, str, str], reference: float) -> None:
    """The critical void ratio is a - b (p' / reference)^c, and `names` are those of a, b and c."""
    top, fall, exponent = names
    steps.assume(ONLY_BY_FITTING, exponent)
    share = (line.mean_stress / reference) ** steps.values[exponent]
    steps.settle(fall, line.slope / (steps.values[exponent] * share))
    steps.settle(top, line.void_ratio + steps.values[fall] * share)
