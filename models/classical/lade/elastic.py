"""The classical determination of the elasticity of Lade's models."""

from typing import Any

import numpy as np

from models.classical.curves.curve_set import Curve, ShearCurve
from models.classical.curves.drained import DrainedCurve, Loop
from models.classical.determination import Determination, same_pressure
from models.core.stress import PA

# Without a loop, the unloading modulus is taken as this multiple of the secant modulus at half the strength.
_UNLOADING_OVER_SECANT = 3


def modulus_at(steps: Determination, sigma3: Any, deviator: Any) -> Any:
    """Young's modulus, kPa. `sigma3` is the lateral stress."""
    number, exponent = _names(steps)
    return steps.values[number] * PA * _measure(steps, sigma3, deviator) ** steps.values[exponent]


def _names(steps: Determination) -> tuple[str, str]:
    return ("Kur", "n") if "Kur" in steps.parameters else ("M", "lambda")


def _measure(steps: Determination, sigma3: Any, deviator: Any) -> Any:
    """The dimensionless stress of which the modulus is a power."""
    if "Kur" in steps.parameters:
        return (sigma3 + np.minimum(deviator, 0)) / PA
    nu = steps.values["nu"]
    return ((3 * sigma3 + deviator) ** 2 + 2 * (1 + nu) / (1 - 2 * nu) * deviator**2) / PA**2


def determine_elasticity(steps: Determination) -> None:
    loops = [(curve, loop) for curve in (*steps.curves.shear, *steps.isotropic) for loop in curve.loops]
    _determine_poisson(steps, loops)
    (number, exponent), nu, looped = _names(steps), steps.values["nu"], bool(loops)
    open_before = {number, exponent} - steps.values.keys()
    loops = loops or [(curve, _from_secant(curve)) for curve in steps.curves.shear]
    if same_pressure([loop.sigma3 for _, loop in loops]):
        steps.assume("the tests are at one cell pressure", exponent)
    to_young = {"drained": 1, "undrained": 2 * (1 + nu) / 3, "isotropic": 3 * (1 - 2 * nu)}
    steps.regress(
        (
            f"{number} and {exponent}",
            "sigma3 / pa" if number == "Kur" else "(I1^2 + 6 J2 (1 + nu)/(1 - 2 nu)) / pa^2",
            "Eur / pa" if looped else f"{_UNLOADING_OVER_SECANT} E50 / pa",
        ),
        [
            (c.name, _measure(steps, loop.sigma3, loop.deviator), to_young[c.kind] * loop.modulus / PA)
            for c, loop in loops
        ],
        slope=exponent,
        intercept=number,
        log=True,
    )
    if not looped:
        reason = f"there is no unload-reload loop, so Eur is taken as {_UNLOADING_OVER_SECANT} E50"
        steps.assumed = dict.fromkeys(sorted(open_before), reason) | steps.assumed


def _from_secant(curve: ShearCurve) -> Loop:
    if isinstance(curve, DrainedCurve):
        half, strain = curve.strength / 2, curve.strain_at(0.5)
    else:
        load = np.maximum.accumulate(curve.sign * (curve.deviator - curve.initial_deviator))
        half = load[-1] / 2
        strain = float(np.interp(half, np.append(0, load), np.append(0, np.abs(curve.axial))))
    return Loop(_UNLOADING_OVER_SECANT * np.divide(half, strain), None, curve.sigma3, 0.0)


def _determine_poisson(steps: Determination, loops: list[tuple[Any, Loop]]) -> None:
    bulk = np.array([curve.kind == "isotropic" for curve, _ in loops])
    sheared: list[Curve] = [curve for curve, _ in loops if curve.kind == "undrained"]
    if ratios := [loop.poisson for _, loop in loops if loop.poisson is not None]:
        steps.settle("nu", float(np.mean(ratios)))
    elif sheared and bulk.sum() > 1 and bulk.sum() + len(sheared) == len(loops):
        # 3 G and K follow parallel lines on the minor stress, and the gap between them gives nu.
        minor, moduli = np.log([(loop.sigma3 + min(loop.deviator, 0), loop.modulus) for _, loop in loops]).T
        ratio = np.exp(np.linalg.lstsq(np.column_stack([~bulk, minor, np.ones(len(bulk))]), moduli)[0][0])
        steps.settle("nu", poisson_from(ratio))
    steps.assume("there is no unload-reload loop with volume readings", "nu")


def poisson_from(ratio: float) -> float:
    """Poisson's ratio from the ratio 3 G / K."""
    return (9 - 2 * ratio) / (18 + 2 * ratio)
