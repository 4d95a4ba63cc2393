"""The classical determination of Lade and Kim's single-surface parameters."""

from dataclasses import replace
from typing import Any

import numpy as np

from models.classical.curves.curve_set import CurveSet
from models.classical.determination import Coefficient, Determination, Regression
from models.classical.lade.common import (
    PlasticPath,
    determine_failure,
    determine_isotropic_work,
    failure_function,
    regress_work,
    stress_of,
    without_elastic_strain,
)
from models.classical.lade.elastic import determine_elasticity
from models.classical.procedure import Procedure
from models.core.errors import ModelError
from models.core.stress import PA
from models.laws.lade.single import psi1_of

_SHAPE_LEVEL = 0.8


def determine_single(steps: Determination) -> None:
    steps.use_drained(*steps.isotropic)
    measured = steps.curves
    steps.curves = _shifted(measured, PA * steps.values.get("a", 0.0))
    determine_elasticity(steps)
    determine_failure(steps)
    psi1 = psi1_of(steps.values["m"])
    paths = [without_elastic_strain(steps, curve, curve.peak) for curve in steps.drained]
    for path in paths:
        if path.work[-1] <= 0:
            raise ModelError(
                f"in {path.curve.name}, subtracting the elastic strain leaves no plastic work. Set a larger modulus "
                "number with --fix, or fit by least squares"
            )
    _determine_potential(steps, paths, psi1)
    _determine_hardening(steps, paths, psi1)
    _determine_alpha(steps, paths, psi1)
    steps.curves = measured


def _shifted(curves: CurveSet, shift: float) -> CurveSet:
    """The curves with the tension shift added to their stresses, as the model's equations take them."""

    def loops(curve: Any) -> Any:
        return tuple(loop._replace(sigma3=loop.sigma3 + shift) for loop in curve.loops)

    return curves._replace(
        drained=tuple(replace(c, sigma3=c.sigma3 + shift, loops=loops(c)) for c in curves.drained),
        isotropic=tuple(replace(c, pressure=c.pressure + shift, loops=loops(c)) for c in curves.isotropic),
    )


def _shape(psi1: float, stress: Any) -> Any:
    return psi1 * stress.I1**3 / stress.I3 - stress.I1**2 / stress.I2


def _log_shape_ratio(psi1: float, stress: Any) -> Any:
    return np.log(_shape(psi1, stress) / (27 * psi1 + 3))


def _determine_potential(steps: Determination, paths: list[PlasticPath], psi1: float) -> None:
    points = []
    for path in (path for path in paths if path.curve.volumetric is not None):
        deviator, poisson = path.flow()
        s3, s1 = path.curve.sigma3, path.curve.sigma3 + deviator
        stress = stress_of(s3, deviator)
        i1, i2, i3 = stress.I1, stress.I2, stress.I3
        flow = i1**3 / i2**2 * (s1 + s3 + 2 * poisson * s3) + psi1 * i1**4 / i3**2 * (s1 * s3 + poisson * s3**2)
        x = flow / (1 + poisson) - 3 * psi1 * i1**3 / i3 + 2 * i1**2 / i2
        points.append((path.curve.name, x, _shape(psi1, stress)))
    if sum(len(x) for _, x, _ in points) < 3:
        steps.assume("there are no volume readings", "psi2", "mu")
        return
    x, y = (np.concatenate([each[axis] for each in points]) for axis in (1, 2))
    slope = 1 / steps.values["mu"] if "mu" in steps.values else np.polyfit(x, y, 1)[0]
    if (psi2 := np.mean(slope * x - y)) <= (floor := -27 * psi1 - 3):
        steps.assume(f"the tests give {psi2:.4g}, below its limit of {floor:.4g}", "psi2")
    inverse = Coefficient("mu", np.reciprocal, np.reciprocal)
    plot = ("psi2 and mu", "x, from the plastic strain ratio", "psi1 I1^3/I3 - I1^2/I2")
    steps.regress(plot, points, slope=inverse, intercept=Coefficient("psi2", np.negative, np.negative))


def _total_work(steps: Determination, path: PlasticPath) -> np.ndarray:
    """The plastic work over pa, including that of consolidation."""
    return path.work / PA + steps.values["C"] * (3 * path.curve.sigma3 / PA) ** steps.values["p"]


def _determine_hardening(steps: Determination, paths: list[PlasticPath], psi1: float) -> None:
    peaks = [stress_of(path.curve.sigma3, path.curve.strength) for path in paths]
    rises = np.array([1 + _log_shape_ratio(psi1, peak) for peak in peaks])
    at_failure = np.array([peak.I1 / PA for peak in peaks])

    if not determine_isotropic_work(steps, "I1 / pa", lambda pressure: 3 * pressure / PA) and not (
        steps.values.keys() >= {"C", "p"}
    ):
        # Of C, p and h, soils differ least in h. With it, each failure point stands for an isotropic stress.
        steps.assume("no isotropic test shows plastic work", "h")
        steps.across_pressures(steps.drained, "p")
        equivalent = at_failure * np.exp(rises / steps.values["h"])
        tests = [
            (path.curve.name, size, path.work[-1] / PA, 3 * path.curve.sigma3 / PA)
            for path, size in zip(paths, equivalent, strict=True)
        ]
        regress_work(
            steps, ("C and p", "I1 / pa in isotropic compression, at equal work", "plastic work at failure / pa"), tests
        )
        return

    work = np.array([_total_work(steps, path)[-1] for path in paths])
    spans = np.log(work / steps.values["C"]) / steps.values["p"] - np.log(at_failure)
    steps.settle("h", float(rises.sum() / spans.sum()))
    points = [(path.curve.name, spans[[index]], rises[[index]]) for index, path in enumerate(paths)]
    ends = np.array([0, spans.max()])
    labels = ("h", "ln(I1 isotropic / I1 at failure), at equal work", "ln(e y at failure / y isotropic)")
    steps.regressions.append(Regression(*labels, points, [(ends, steps.values["h"] * ends)]))


def _determine_alpha(steps: Determination, paths: list[PlasticPath], psi1: float) -> None:
    v, points, at_level = steps.values, [], []
    for path in paths:
        stress, work = stress_of(path.curve.sigma3, path.deviator), _total_work(steps, path)
        level = failure_function(steps, stress) / failure_function(steps, stress)[-1]
        size = np.log(np.maximum(work, 1e-300) / v["C"]) * v["h"] / v["p"]
        q = size - _log_shape_ratio(psi1, stress) - v["h"] * np.log(stress.I1 / PA)
        points.append((path.curve.name, level[work > 0], q[work > 0]))
        at_level.append(path.at_level(level, _SHAPE_LEVEL, q))
    mean_q = np.mean(at_level)
    steps.settle("alpha", float(mean_q * (1 - _SHAPE_LEVEL) / (_SHAPE_LEVEL * (1 - mean_q))))
    levels = np.linspace(0, 1, 101)
    fitted = v["alpha"] * levels / (1 - (1 - v["alpha"]) * levels)
    steps.regressions.append(Regression("alpha", "stress level S", "exponent q", points, [(levels, fitted)]))


LADE_SINGLE = Procedure(determine_single)
