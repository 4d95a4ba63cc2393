"""The order in which the parameters of Mohr-Coulomb and Hardening Soil are found."""

import math

import numpy as np

from models.classical.determination import Determination, Regression, same_pressure
from models.classical.duncan_chang.hyperbola import estimate
from models.classical.mohr_coulomb.moduli import (
    Moduli,
    oedometer_moduli,
    secant_moduli,
    secant_poisson_ratios,
    unloading_moduli,
    young_over_confined,
)
from models.classical.mohr_coulomb.strength import determine_dilatancy, determine_envelope
from models.classical.procedure import Procedure

_NO_CURVE = "there is no triaxial or oedometer curve"
# An exponent or a failure ratio beyond its range is taken this far inside it.
_INSIDE = 0.01
_NO_EXPONENT = 0.1


def determine_mohr_coulomb(steps: Determination) -> None:
    steps.use([*steps.curves.specimens, *(() if steps.curves.shear else steps.curves.oedometer)])
    determine_envelope(steps)
    determine_dilatancy(steps)
    if ratios := secant_poisson_ratios(steps):
        steps.settle("nu", float(np.mean(ratios)))
    steps.assume("there is no drained test with volume readings", "nu")
    poisson = steps.values["nu"]
    confined = young_over_confined(poisson)
    moduli = secant_moduli(steps, poisson) or [
        m._replace(modulus=confined * m.modulus) for m in oedometer_moduli(steps)
    ]
    if moduli:
        stress, modulus = (np.concatenate([each[axis] for each in moduli]) for axis in (1, 2))
        steps.settle("E", math.exp(np.log(modulus).mean()))
        level = (np.array([stress.min(), stress.max()]), np.full(2, steps.values["E"]))
        title = "E: one modulus for all pressures"
        steps.regressions.append(Regression(title, "stress (kPa)", "modulus (kPa)", list(moduli), [level], True))
    steps.assume(_NO_CURVE, "E")


def determine_hardening_soil(steps: Determination) -> None:
    determine_envelope(steps)
    determine_dilatancy(steps)
    _determine_loading_constants(steps)
    secants, tangents = secant_moduli(steps, steps.values["nu_ur"]), oedometer_moduli(steps)
    _determine_exponent(steps, secants, tangents)
    oedometer = _at_reference(steps, "Eoed_ref", "sigma1", tangents, own_slope=True)
    if secant := _at_reference(steps, "E50_ref and m", "sigma3", secants):
        steps.settle("E50_ref", secant)
    elif oedometer:
        steps.assume("there is no triaxial curve, so it is taken as Eoed_ref", "E50_ref", value=oedometer)
    steps.assume(_NO_CURVE, "E50_ref")
    _determine_at_rest(steps)
    at_rest = steps.values["K0_nc"] or 1 - math.sin(math.radians(steps.values["phi"]))
    unloading = _at_reference(steps, "Eur_ref", "sigma3", unloading_moduli(steps, steps.values["nu_ur"], at_rest))
    steps.settle_ratio("Eur_ref", unloading, "there is no unloading")
    steps.settle_ratio("Eoed_ref", oedometer, "there is no oedometer test")


def _default(steps: Determination, name: str) -> float:
    return steps.values.get(name, steps.parameters[name].default or math.nan)


def _determine_loading_constants(steps: Determination) -> None:
    if ratios := [loop.poisson for curve in steps.drained for loop in curve.loops if loop.poisson is not None]:
        steps.settle("nu_ur", float(np.mean(ratios)))
    steps.assume("there is no unload-reload loop in a drained test", "nu_ur", value=_default(steps, "nu_ur"))
    if steps.drained:
        ratio = np.mean([estimate(curve, "70-95").a * curve.strength for curve in steps.drained])
        steps.settle("Rf", min(float(ratio), 1 - _INSIDE))
    steps.assume("there is no drained test", "Rf", value=_default(steps, "Rf"))


def _levels(steps: Determination, stress: np.ndarray) -> np.ndarray:
    """(stress + c cot(phi)) / (p_ref + c cot(phi))."""
    cohesion, slope = steps.values["c"], math.tan(math.radians(steps.values["phi"]))
    return (cohesion + stress * slope) / (cohesion + _default(steps, "p_ref") * slope)


def _logarithms(steps: Determination, moduli: list[Moduli]) -> tuple[np.ndarray, np.ndarray]:
    stress, modulus = (np.concatenate([each[axis] for each in moduli]) for axis in (1, 2))
    return np.log(_levels(steps, stress)), np.log(modulus)


def _slope(steps: Determination, moduli: list[Moduli]) -> float | None:
    if not moduli:
        return None
    levels, logs = _logarithms(steps, moduli)
    return None if same_pressure(np.exp(levels).tolist()) else float(np.polyfit(levels, logs, 1)[0])


def _determine_exponent(steps: Determination, secants: list[Moduli], tangents: list[Moduli]) -> None:
    slope = next((each for each in (_slope(steps, secants), _slope(steps, tangents)) if each is not None), None)
    if slope is not None and slope < _NO_EXPONENT:
        steps.hold("the moduli hardly rise with pressure", "m")
    elif slope is not None:
        steps.settle("m", min(slope, 1 - _INSIDE))
    steps.assume("the tests are at one cell pressure" if secants else _NO_CURVE, "m")


def _at_reference(
    steps: Determination, title: str, stress: str, moduli: list[Moduli], own_slope: bool = False
) -> float | None:
    """The modulus at p_ref, on a line of slope m or of the points' own slope, with its plot."""
    if not moduli:
        return None
    (levels, logs), slope = _logarithms(steps, moduli), _slope(steps, moduli) if own_slope else None
    slope = steps.values["m"] if slope is None else slope
    found, ends = math.exp(np.mean(logs - slope * levels)), np.exp([min(levels.min(), 0), max(levels.max(), 0)])
    points = [(each.name, _levels(steps, each.stress), each.modulus) for each in moduli]
    label = f"({stress} + c cot phi) / (p_ref + c cot phi)"
    steps.regressions.append(Regression(title, label, "modulus (kPa)", points, [(ends, found * ends**slope)], True))
    return found


def _determine_at_rest(steps: Determination) -> None:
    lines = [
        (curve.name, curve.vertical[curve.first_loading], curve.lateral[curve.first_loading])
        for curve in steps.curves.oedometer
        if curve.lateral is not None
    ]
    ratio = sum(x @ y for _, x, y in lines) / sum(x @ x for _, x, _ in lines) if lines else None
    steps.settle_ratio("K0_nc", ratio, "no test gives the horizontal stress")
    if lines:
        steps.show_line(("K0_nc", "vertical stress (kPa)", "horizontal stress (kPa)"), lines, steps.values["K0_nc"])


MOHR_COULOMB = Procedure(determine_mohr_coulomb)
HARDENING_SOIL = Procedure(determine_hardening_soil)
