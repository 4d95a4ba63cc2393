"""Lee, Kim and Lee's determination: Q and R by eq. 9, f and g from each curve, and their trends with density."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.classical.curves.peaks import Peak, friction_angle
from models.classical.determination import Coefficient, Determination
from models.classical.procedure import Procedure
from models.classical.silty.held import held_for_sand, void_ratio_limits
from models.core.errors import ModelError
from models.laws.silty import jumunjin
from models.laws.silty.degradation import MIDDLE_DENSITY
from models.laws.silty.relations import ANGLE_PER_DILATANCY, REFERENCE, dilatancy_per_index, skeleton_void_ratio

_DENSITY_SPAN = 0.1
_LEVELS = np.linspace(0.2, 1, 17)
_PER_INDEX = ANGLE_PER_DILATANCY * dilatancy_per_index(plane_strain=False)


def _densities(steps: Determination, tests: Sequence[Peak | DrainedCurve]) -> np.ndarray:
    least, most = void_ratio_limits(steps.values)
    found = (most - np.array([test.void_ratio for test in tests])) / ((most - least) or np.nan)
    return np.where(np.isnan(found), steps.values["Dr"], np.clip(found, 0, 1))


def _determine_strength(steps: Determination, tests: Sequence[Peak | DrainedCurve]) -> None:
    density, angles = _densities(steps, tests), np.array([friction_angle(t.sigma3, t.strength) for t in tests])
    pressure = density * np.log([100 * (test.sigma3 + test.strength / 3) / REFERENCE for test in tests])
    if "silt" in steps.parameters:
        Q, R = (float(jumunjin.at_silt(name, steps.values["silt"])) for name in "QR")
        steps.settle("phi_crit", np.mean(angles - _PER_INDEX * np.clip(density * Q - pressure - R, 0, 4)))
        return
    if np.ptp(density) < _DENSITY_SPAN and "Q" not in steps.values:
        steps.assume("the tests are at about one density", "R")
    left_side = (angles - steps.values["phi_crit"]) / _PER_INDEX + pressure
    steps.regress(
        ("Bolton's constants (eq. 9)", "relative density", "I_R + I_D ln(100 p'/pA)"),
        [(test.name.partition(" #")[0], x, y) for test, x, y in zip(tests, density, left_side, strict=True)],
        "Q",
        Coefficient("R", lambda value: -value, lambda value: -value),
    )


def determine_peak(steps: Determination) -> None:
    steps.use(steps.curves.peaks)
    _determine_strength(steps, steps.curves.peaks)


def _shape(model: Any, curve: DrainedCurve) -> tuple[float, float]:
    """f puts the failure point on the curve, and g is the least-squares fit of the secant moduli before it."""
    from scipy.optimize import brentq

    deviator = np.maximum.accumulate(curve.deviator[: curve.peak + 1])
    strain = np.interp(_LEVELS * curve.strength, deviator, curve.axial[: curve.peak + 1])
    if strain[0] <= 0:
        raise ModelError(
            f"{curve.name} shows no axial strain at 20% of its peak deviator stress. Check its strain readings"
        )
    loads = _LEVELS * curve.strength
    lost = 1 - loads / strain / np.asarray(model.undegraded_modulus(curve.sigma3, loads))
    if lost.min() <= 0:
        raise ModelError(
            f"{curve.name} is stiffer than its small-strain modulus G0 allows. Give a larger Cg with --fix"
        )

    def slope(g: float) -> float:
        return float((lost[-1] * _LEVELS**g - lost) @ (_LEVELS**g * np.log(_LEVELS)))

    if slope(1e-4) * slope(20) >= 0:
        raise ModelError(f"the secant modulus of {curve.name} does not fall as it is loaded")
    return float(lost[-1]), brentq(slope, 1e-4, 20)


def determine_degradation(steps: Determination) -> None:
    steps.use_drained()
    curves, density = steps.drained, _densities(steps, steps.drained)
    _determine_strength(steps, curves)
    steps.assume("a triaxial test does not show G0; give it from resonant-column tests with --fix", "Cg", "ng")
    steps.assume("the model's volume change is too crude for it to be found from the tests", "nu")
    sand: Any = steps.model.from_values({"f": 1.0, "g": 1.0} | steps.values)
    sand = dataclasses.replace(
        sand, **{field.name: float(getattr(sand, field.name)) for field in dataclasses.fields(sand)}
    )
    specimens = [dataclasses.replace(sand, Dr=each) for each in density]
    f, g = np.transpose([_shape(each, curve) for each, curve in zip(specimens, curves, strict=True)])
    skeleton = np.array([float(skeleton_void_ratio(s.void_ratio, steps.values.get("silt", 0.0))) for s in specimens])
    steps.tables["f and g of each test"] = [
        {"test": curve.name, "Dr": row[0], "skeleton void ratio": row[1], "f": row[2], "g": row[3]}
        for curve, row in zip(curves, np.column_stack([density, skeleton, f, g]), strict=True)
    ]
    if np.ptp(density) < _DENSITY_SPAN:
        steps.hold("the tests are at about one density", "f_trend", "g_trend")
    else:
        steps.tables["Straight trends of f and g"] = [
            {"of": name, "on": label, **dict(zip(("slope", "intercept"), np.polyfit(x, y, 1), strict=True))}
            for name, y in (("f", f), ("g", g))
            for label, x in (("Dr", density), ("skeleton void ratio", skeleton))
        ]
    of_f = Coefficient("f", lambda value: np.log(max(1 - value, 1e-300)), lambda value: 1 - np.exp(value))
    for label, values, intercept in (("1 - f", 1 - f, of_f), ("g", g, Coefficient.logarithmic("g"))):
        steps.regress(
            (f"Trend of {intercept.name}", f"relative density - {MIDDLE_DENSITY}", f"ln({label})"),
            list(zip([curve.name for curve in curves], density - MIDDLE_DENSITY, np.log(values), strict=True)),
            f"{intercept.name}_trend",
            intercept,
        )


PEAK = Procedure(determine_peak, held_for_sand)
DEGRADATION = Procedure(determine_degradation, held_for_sand)
