"""The classical determination of Modified Cam-Clay's parameters."""

from collections.abc import Mapping

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination
from models.classical.lade.elastic import poisson_from
from models.classical.procedure import Evidence, Held, Procedure
from models.core.model import SoilModel

_KAPPA_OVER_LAMBDA = 0.2


def determine_cam_clay(steps: Determination) -> None:
    # Undrained tests reach the critical state at a small strain, and drained ones seldom do.
    undrained = [curve for curve in steps.curves.undrained if curve.pore_pressure is not None]
    looped = [curve for curve in steps.drained if curve.loops]
    oedometer = [curve for curve in steps.curves.oedometer if curve.axial is not None]
    if steps.isotropic:
        oedometer = [] if any(curve.loops for curve in steps.isotropic) else [c for c in oedometer if c.loops]
    steps.use([*(looped if undrained else steps.drained), *undrained, *steps.isotropic, *oedometer])
    steps.assume("measured strains cannot separate its effect from that of lambda and kappa", "e0")
    _determine_critical_state(steps)
    _determine_swelling(steps)
    _determine_compression(steps)
    _complete_slopes(steps)
    _determine_poisson(steps)


def _determine_critical_state(steps: Determination) -> None:
    points = [
        (c.name, c.sigma3 + c.strength / 3, c.strength)
        if isinstance(c, DrainedCurve)
        else (c.name, c.mean[c.peak], abs(c.deviator[c.peak]))
        for c in steps.curves.undrained or steps.drained
    ]
    if points:
        steps.regress_through_origin(("M", "p' at failure (kPa)", "q at failure (kPa)"), points, "M")
    steps.assume("there is no triaxial test with known effective stresses", "M")


def _determine_swelling(steps: Determination) -> None:
    """The bulk modulus is (1 + e0) p' / kappa. In an oedometer, p' is taken to follow the vertical stress."""
    volume = 1 + steps.values["e0"]
    points = [
        (curve.name, loop.modulus / volume, loop.sigma3) for curve in steps.curves.compression for loop in curve.loops
    ]
    if points and "kappa" not in steps.values:
        slope = float(np.mean([stress / modulus for _, modulus, stress in points]))
        if slope < steps.values.get("lambda", np.inf):
            steps.settle("kappa", slope)
    if points and "kappa" in steps.values:
        steps.regress_through_origin(("kappa", "unloading modulus / (1 + e0) (kPa)", "stress (kPa)"), points, "kappa")


def _determine_compression(steps: Determination) -> None:
    lines = [(curve.name, curve.pressure, curve.volumetric) for curve in steps.isotropic] or [
        (curve.name, curve.vertical[curve.first_loading], curve.axial[curve.first_loading])
        for curve in steps.curves.oedometer
        if curve.axial is not None
    ]
    volume = 1 + steps.values["e0"]
    points = [
        (name, np.log(stress) - np.log(stress).mean(), volume * (strain - strain.mean()))
        for name, stress, strain in lines
    ]
    if points:
        plot = ("lambda", "ln stress, less its mean in the test", "fall of void ratio, less its mean")
        steps.regress_through_origin(plot, points, "lambda")


def _plastic_share(steps: Determination) -> float | None:
    """1 - kappa/lambda, from the fall of p' in undrained tests: p'f / p'0 = (pc / 2 p'0) to that power."""
    x, y = [], []
    for curve in (curve for curve in steps.curves.undrained if curve.mean[curve.peak] > 0):
        size = 1 + (curve.initial_deviator / (steps.values["M"] * curve.initial_mean)) ** 2
        x.append(np.log(size * steps.values.get("OCR", 1.0) / 2))
        y.append(np.log(curve.mean[curve.peak] / curve.initial_mean))
    share = np.dot(x, y) / np.dot(x, x) if np.any(x) else 0.0
    return float(share) if 0 < share < 1 else None


def _complete_slopes(steps: Determination) -> None:
    values, share = steps.values, _plastic_share(steps)
    if "lambda" not in values and "kappa" not in values:
        steps.assume("there is no isotropic or oedometer test", "kappa")
    if "kappa" not in values:
        if share:
            steps.settle("kappa", (1 - share) * values["lambda"])
        reason = f"there is no unloading, so it is taken as {_KAPPA_OVER_LAMBDA:g} lambda"
        steps.assume(reason, "kappa", value=_KAPPA_OVER_LAMBDA * values["lambda"])
    if share:
        steps.settle("lambda", values["kappa"] / (1 - share))
    steps.assume(
        "there is no isotropic or oedometer test, and it cannot be found from the fall of p' in undrained tests",
        "lambda",
    )


def _determine_poisson(steps: Determination) -> None:
    stiffness = (1 + steps.values["e0"]) / steps.values["kappa"]
    ratios = [loop.poisson for curve in steps.drained for loop in curve.loops if loop.poisson is not None] + [
        poisson_from(loop.modulus / (stiffness * (loop.sigma3 + loop.deviator / 3)))
        for curve in steps.curves.undrained
        for loop in curve.loops
    ]
    if ratios:
        steps.settle("nu", float(np.mean(ratios)))
    steps.assume("there is no unload-reload loop in a triaxial test", "nu")


def _held_void_ratio(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    """The value at which e0 is held, since strains show only the ratios of lambda and kappa to 1 + e0."""
    if "e0" in fixed:
        return {}
    if evidence.void_ratios:
        return {"e0": (float(np.mean(evidence.void_ratios)), "the mean void ratio at the start of the tests")}
    why = "no test gives a void ratio. Lambda and kappa scale with 1 + e0, so give it with --fix if you know it"
    return {"e0": (evidence.usual("e0"), why)}


CAM_CLAY = Procedure(determine_cam_clay, _held_void_ratio)
