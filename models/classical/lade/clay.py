"""The classical determination of Lade's parameters for clay, from isotropic and undrained or drained tests."""

from typing import Any, NamedTuple

import numpy as np

from models.classical.curves.curve_set import ShearCurve
from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination, Regression
from models.classical.lade.common import eta2_from_flow, isotropic_work, regress_failure, running_integral
from models.classical.lade.elastic import determine_elasticity, modulus_at
from models.classical.procedure import Procedure
from models.core.errors import ModelError
from models.core.stress import PA

_HARDENING_LEVEL, _LOWEST_FLOW_LEVEL, _TOP_OF_CURVE = 0.6, 0.3, 0.99
_FLOW_INTERVALS = 20
_ROUNDS_FOR_M = 3


class _Path(NamedTuple):
    """Effective stresses and strains from the start of shear, as rows for the axial and the lateral direction."""

    curve: ShearCurve
    stress: np.ndarray
    strain: np.ndarray

    def size(self, m: float) -> np.ndarray:
        """The failure function."""
        total = _summed(self.stress)
        return (total**3 / (self.stress[0] * self.stress[1] ** 2) - 27) * (total / PA) ** m


def _summed(rows: np.ndarray) -> np.ndarray:
    """The sum over the three axes, from the axial and the lateral row."""
    return rows[0] + 2 * rows[1]


def determine_clay(steps: Determination) -> None:
    steps.use([*filter(_has_effective_stresses, steps.curves.shear), *steps.isotropic])
    if not steps.curves.shear:
        raise ModelError(
            "it needs a triaxial test with pore pressure or volume readings, whose effective stresses stay above 0"
        )
    determine_elasticity(steps)
    _determine_collapse(steps)
    paths = [_path(curve) for curve in steps.curves.shear]
    _determine_failure(steps, paths)
    cones = [_cone_alone(steps, path) for path in paths]
    _determine_potential(steps, cones)
    _determine_hardening(steps, cones)


def _has_effective_stresses(curve: ShearCurve) -> bool:
    if isinstance(curve, DrainedCurve):
        return curve.volumetric is not None
    return curve.pore_pressure is not None and (curve.lateral + np.minimum(curve.deviator, 0)).min() > 0


def _path(curve: ShearCurve) -> _Path:
    lateral: Any
    volumetric: Any
    if isinstance(curve, DrainedCurve):
        lateral, volumetric, initial = curve.sigma3, curve.volumetric, 0.0
    else:
        lateral, volumetric, initial = curve.lateral, 0.0, curve.initial_deviator
    rows = np.array(np.broadcast_arrays(lateral + curve.deviator, lateral, curve.axial, (volumetric - curve.axial) / 2))
    rows = np.column_stack([(curve.sigma3 + initial, curve.sigma3, 0, 0), rows[:, curve.axial != 0]])
    return _Path(curve, rows[:2], rows[2:])


def _determine_collapse(steps: Determination) -> None:
    """Wc = p sqrt(fc), and in isotropic compression fc is three times the square of the pressure."""
    points = [
        (curve.name, np.sqrt(3) * (curve.pressure - curve.pressure[0]) / PA, isotropic_work(steps, curve))
        for curve in steps.isotropic
    ]
    if points:
        steps.regress_through_origin(("p", "rise of sqrt(fc) / pa", "plastic work / pa"), points, "p")
    steps.assume("there is no isotropic test", "p")


def _determine_failure(steps: Determination, paths: list[_Path]) -> None:
    """Fit eta1 and m where the failure function is greatest.

    That point depends a little on m, so the fit is repeated.
    """
    given, assumed = dict(steps.values), dict(steps.assumed)
    for _ in range(_ROUNDS_FOR_M):
        peaks = [(path, path.size(steps.values.get("m", 0.0)).argmax()) for path in paths]
        points = [(path.curve.name, PA / _summed(path.stress)[row], path.size(0)[row]) for path, row in peaks]
        steps.values, steps.assumed = dict(given), dict(assumed)
        regress_failure(steps, points)
        regression = steps.regressions.pop()
    steps.regressions.append(regression)


def _cone_alone(steps: Determination, path: _Path) -> _Path:
    """The path less its elastic and collapse strains. Undrained, the plastic volume change is minus the elastic."""
    stress, nu = path.stress, steps.values["nu"]
    compliance = 1 / modulus_at(steps, stress[1], stress[0] - stress[1])
    elastic = [running_integral(compliance, (1 + nu) * row - nu * _summed(stress)) for row in stress]
    cap = _summed(stress**2)
    work = steps.values["p"] * np.sqrt(np.maximum.accumulate(cap))
    return path._replace(strain=path.strain - elastic - [running_integral(row / cap, work) for row in stress])


def _determine_potential(steps: Determination, cones: list[_Path]) -> None:
    points = []
    for cone in cones:
        size, shear = cone.size(steps.values["m"]), cone.strain[0] - cone.strain[1]
        first, last = np.argmax(size >= _LOWEST_FLOW_LEVEL * size.max()), size.argmax()
        rows = np.unique(np.linspace(first, last, _FLOW_INTERVALS + 1).round().astype(int))
        axial, lateral = np.diff(cone.strain[:, rows])
        sheared = np.diff(shear[rows])
        flowing = (sheared * shear[last] > 0) & (axial * shear[last] > 0)
        # The means over each interval, weighted by the plastic shear strain.
        s1, s3, mean_size = (
            np.diff(running_integral(values, shear)[rows])[flowing] / sheared[flowing]
            for values in (*cone.stress, size)
        )
        eta2 = eta2_from_flow(steps.values["m"], s3, s1 - s3, -lateral[flowing] / axial[flowing])
        points.append((cone.curve.name, mean_size, eta2))
    if sum(len(x) for _, x, _ in points) >= 3:
        x, y = (np.concatenate([each[axis] for each in points]) for axis in (1, 2))
        if "S" not in steps.values and (intercept := np.polyfit(x, y, 1)[1]) >= 0:
            steps.settle("t", intercept)  # it is assumed, and first, so that S still takes the line through the points
        steps.regress(("S and t", "yield function fp", "eta2"), points, slope="S", intercept="t")
    steps.assume("no plastic shear strain is left once the elastic and collapse strains are subtracted", "S", "t")


def _determine_hardening(steps: Determination, cones: list[_Path]) -> None:
    peak_work, exponents, hardening = [], [], []
    # The work that anisotropic consolidation did on the cone was not measured.
    for cone in (cone for cone in cones if cone.stress[0, 0] == cone.stress[1, 0]):
        size, minor = cone.size(steps.values["m"]), cone.stress.min(axis=0)
        work = _summed(np.array([running_integral(*pair) for pair in zip(cone.stress, cone.strain, strict=True)]))
        level, peak = size / size.max(), size.argmax()
        if (at_peak := _smooth_peak(work / minor, level)) <= 0:
            continue
        peak_work.append((cone.curve.name, minor[peak] / PA, at_peak * minor[peak] / PA))
        shares, after = work / minor / at_peak, max(int(np.argmax(level >= _HARDENING_LEVEL)), 1)
        hardening.append((cone.curve.name, shares[: peak + 1], level[: peak + 1]))
        if 0 < (w := np.interp(_HARDENING_LEVEL, level[after - 1 : after + 1], shares[after - 1 : after + 1])) < 1:
            exponents.append((np.log(w) + 1 - w) / np.log(_HARDENING_LEVEL))
    if peak_work:
        plot = ("gamma", "sigma3 at failure / pa", "plastic work at failure / pa")
        steps.regress_through_origin(plot, peak_work, "gamma")
    if exponents:
        steps.settle("alpha", float(np.mean(exponents)))
        shares = np.linspace(0, 1, 101) ** 2
        fitted = (shares * np.exp(1 - shares)) ** (1 / steps.values["alpha"])
        steps.regressions.append(Regression("alpha", "Wp / Wpeak", "fp / eta1", hardening, [(shares, fitted)]))
    steps.assume(
        "no isotropically consolidated test shows plastic work on the conical (shear) yield surface", "gamma", "alpha"
    )


def _smooth_peak(work: np.ndarray, level: np.ndarray) -> float:
    """On a rounded peak the highest reading is set by noise, so take the top of a cubic through those near it."""
    top = np.flatnonzero(level >= _TOP_OF_CURVE)
    rows = np.arange(top[0], top[-1] + 1)
    if len(rows) < 8:
        return float(work[level.argmax()])
    grid = np.linspace(work[rows].min(), work[rows].max(), 201)
    return float(grid[np.polynomial.Polynomial.fit(work[rows], level[rows], 3)(grid).argmax()])


LADE_CLAY = Procedure(determine_clay)
