"""The classical determination of Lade's double-surface parameters."""

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination, Regression
from models.classical.lade.common import (
    PlasticPath,
    determine_failure,
    determine_isotropic_work,
    eta2_from_flow,
    failure_function,
    running_integral,
    stress_of,
    without_elastic_strain,
)
from models.classical.lade.elastic import determine_elasticity
from models.classical.procedure import Procedure
from models.core.errors import ModelError
from models.core.stress import PA

_HARDENING_LEVEL = 0.6
_TOP_OF_CURVE = 0.98


def determine_double(steps: Determination) -> None:
    steps.use_drained(*steps.isotropic)
    determine_elasticity(steps)
    determine_failure(steps)
    determine_isotropic_work(steps, "fc / pa^2", lambda pressure: 3 * (pressure / PA) ** 2)
    steps.assume("no isotropic test shows plastic work", "C", "p")
    paths = [_cone_path(steps, curve) for curve in steps.drained]
    _determine_potential(steps, paths)
    _determine_hardening(steps, paths)


def _smooth_peak(curve: DrainedCurve) -> int:
    """On a rounded peak the highest reading is set by noise, so take the top of a cubic through those near it."""
    top = np.flatnonzero(curve.deviator >= _TOP_OF_CURVE * curve.strength)
    rows = np.arange(top[0], top[-1] + 1)
    if len(rows) < 8:
        return curve.peak
    cubic = np.polynomial.Polynomial.fit(curve.axial[rows], curve.deviator[rows], 3)
    return int(rows[cubic(curve.axial[rows]).argmax()])


def _cone_path(steps: Determination, curve: DrainedCurve) -> PlasticPath:
    path = without_elastic_strain(steps, curve, _smooth_peak(curve))
    sigma1 = curve.sigma3 + path.deviator
    cap = sigma1**2 + 2 * curve.sigma3**2
    work = np.maximum.accumulate(steps.values["C"] * PA * (cap / PA**2) ** steps.values["p"])
    return path._replace(
        axial=path.axial - running_integral(sigma1 / cap, work),
        volumetric=path.volumetric - running_integral((sigma1 + 2 * curve.sigma3) / cap, work),
    )


def _eta2(steps: Determination, path: PlasticPath) -> tuple[str, np.ndarray, np.ndarray]:
    deviator, poisson = path.flow()
    size = failure_function(steps, stress_of(path.curve.sigma3, deviator))
    return path.curve.name, size, eta2_from_flow(steps.values["m"], path.curve.sigma3, deviator, poisson)


def _determine_potential(steps: Determination, paths: list[PlasticPath]) -> None:
    measured = [(path.curve, _eta2(steps, path)) for path in paths if path.curve.volumetric is not None]
    measured = [(curve, points) for curve, points in measured if len(points[1]) >= 2]
    if not measured:
        steps.assume("there are no volume readings", "S", "R", "t")
        return
    series = [points for _, points in measured]
    size, eta2 = np.hstack([[x - x.mean(), y - y.mean()] for _, x, y in series])
    steps.settle("S", float(size @ eta2 / (size @ size)))
    slope = steps.values["S"]
    offsets = [np.mean(y - slope * x) for _, x, y in series]
    lines = [(np.sort(x), offset + slope * np.sort(x)) for (_, x, _), offset in zip(series, offsets, strict=True)]
    steps.regressions.append(Regression("S", "yield function fp", "eta2", series, lines))

    roots = np.sqrt([curve.sigma3 / PA for curve, _ in measured])
    steps.across_pressures([curve for curve, _ in measured], "R")
    if (np.polyval(np.polyfit(roots, offsets, int("R" not in steps.values)), roots) >= 0).any():
        steps.assume(
            "the tests give eta2 an intercept above 0, at which plastic flow would do negative work", "R", value=0.0
        )
        if np.mean(offsets) >= 0:
            steps.assume(steps.assumed.get("R", "the tests give eta2 an intercept above 0"), "t", value=-0.5)
    points = [(curve.name, root, offset) for (curve, _), root, offset in zip(measured, roots, offsets, strict=True)]
    steps.regress(("R and t", "sqrt(sigma3 / pa)", "intercept of eta2"), points, slope="R", intercept="t")


def _determine_hardening(steps: Determination, paths: list[PlasticPath]) -> None:
    peak_work, exponents = [], []
    for path in paths:
        curve, work = path.curve, path.work
        if work[-1] <= 0:
            raise ModelError(
                f"in {curve.name}, subtracting the elastic and collapse strains leaves no plastic work for the "
                "conical (shear) yield surface. Set a larger Kur or a smaller C with --fix, or fit by least squares"
            )
        peak_work.append((curve.name, curve.sigma3 / PA, work[-1] / PA))
        sizes = failure_function(steps, stress_of(curve.sigma3, path.deviator))
        w = path.at_level(sizes / sizes[-1], _HARDENING_LEVEL, work) / work[-1]
        if 0 < w < 1:
            exponents.append((curve, (np.log(w) + 1 - w) / np.log(_HARDENING_LEVEL)))

    steps.across_pressures(steps.drained, "delta")
    plot = ("gamma and delta", "sigma3 / pa", "plastic work at the peak / pa")
    steps.regress(plot, peak_work, slope="delta", intercept="gamma", log=True)
    if exponents:
        steps.across_pressures([curve for curve, _ in exponents], "beta")
        points = [(curve.name, curve.sigma3 / PA, exponent) for curve, exponent in exponents]
        steps.regress(("alpha and beta", "sigma3 / pa", "exponent q"), points, slope="beta", intercept="alpha")
    steps.assume(f"no test shows plastic work at {_HARDENING_LEVEL:.0%} of its peak", "alpha", "beta")


LADE_DOUBLE = Procedure(determine_double)
