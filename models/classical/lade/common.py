"""The steps of the classical determination that Lade's models share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from models.classical.curves.compression import IsotropicCurve
from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination
from models.classical.lade.elastic import modulus_at
from models.core.errors import ModelError, UnsuitableModelError
from models.core.stress import PA, Stress

_FLOW_INTERVALS = 20
# Below this share of the strength, plastic strain is a small difference of measured and elastic strain.
_LOWEST_FLOW_LEVEL = 0.4
_MOST_ITERATIONS = 200


class PlasticPath(NamedTuple):
    """A drained test up to its peak, with the strains of one yield surface alone."""

    curve: DrainedCurve
    total_axial: np.ndarray
    deviator: np.ndarray
    axial: np.ndarray
    volumetric: np.ndarray

    @property
    def work(self) -> np.ndarray:
        return self.curve.sigma3 * self.volumetric + running_integral(self.deviator, self.axial)

    def at_level(self, levels: np.ndarray, level: float, values: np.ndarray) -> float:
        """`values` where `levels` first reaches `level`."""
        after = max(int(np.argmax(levels >= level)), 1)
        return float(np.interp(level, levels[after - 1 : after + 1], values[after - 1 : after + 1]))

    def flow(self) -> tuple[np.ndarray, np.ndarray]:
        """Over intervals of strain: the mean deviator, and the plastic Poisson's ratio -d e3 / d e1."""
        start, end = self.curve.strain_at(_LOWEST_FLOW_LEVEL), self.total_axial[-1]
        stations = start + (end - start) * np.linspace(0, 1, _FLOW_INTERVALS + 1) ** 1.5
        rows = np.unique(np.searchsorted(self.total_axial, stations).clip(max=len(self.axial) - 1))
        shear_work = running_integral(self.deviator, self.axial)
        axial, volumetric, work = (np.diff(values[rows]) for values in (self.axial, self.volumetric, shear_work))
        flowing = (axial > 0) & (work > 0)
        return work[flowing] / axial[flowing], (1 - volumetric[flowing] / axial[flowing]) / 2


def stress_of(sigma3: Any, deviator: Any) -> Any:
    """`Stress` is plain arithmetic, so it serves NumPy too."""
    return Stress.triaxial(sigma3, deviator)


def running_integral(rate: np.ndarray, over: np.ndarray) -> np.ndarray:
    return np.append(0.0, np.cumsum((rate[1:] + rate[:-1]) / 2 * np.diff(over)))


def failure_function(steps: Determination, stress: Any) -> Any:
    return stress.distortion / stress.I3 * (stress.I1 / PA) ** steps.values["m"]


def eta2_from_flow(m: float, sigma3: Any, deviator: np.ndarray, poisson: np.ndarray) -> np.ndarray:
    """eta2 from the cone's plastic strain ratio, in compression or extension. `sigma3` is the lateral stress."""
    stress, mixed = stress_of(sigma3, deviator), sigma3 * (sigma3 + deviator + poisson * sigma3)
    top = 3 * (1 + poisson) * stress.I1**2 - 27 * mixed
    return top / ((PA / stress.I1) ** m * (mixed - m * (1 + poisson) * stress.I3 / stress.I1))


def determine_failure(steps: Determination) -> None:
    peaks = [(curve.name, stress_of(curve.sigma3, curve.strength)) for curve in steps.drained]
    regress_failure(steps, [(name, PA / stress.I1, stress.distortion / stress.I3) for name, stress in peaks])


def _is_clearly_convex(x: np.ndarray, y: np.ndarray) -> bool:
    """Whether the slope is negative by Student's test at 95%. If not, scatter may explain it, and least squares goes
    on.
    """
    if len(x) < 3:
        return False
    line = np.polyfit(x, y, 1)
    error = np.sqrt(np.sum((y - np.polyval(line, x)) ** 2) / (len(x) - 2) / np.sum((x - x.mean()) ** 2))
    return bool(line[0] + stdtrit(len(x) - 2, 0.95) * error <= 0)


def regress_failure(steps: Determination, points: list[tuple[str, Any, Any]]) -> None:
    steps.across_pressures(steps.curves.shear, "m")
    if "m" not in steps.values:
        x, y = np.log([point[1:] for point in points]).T
        slope = np.polyfit(x, y, 1)[0]
        if slope <= steps.parameters["m"].lower == 0:
            raise (UnsuitableModelError if _is_clearly_convex(x, y) else ModelError)(
                "the failure envelope is flat or convex: the friction angle does not fall as the pressure rises, "
                f"which gives m = {slope:.3g}, and this model needs {steps.parameters['m'].admissible_range('m')}. "
                "Use lade-double or duncan-chang, or set the curvature yourself, as in --fix m=0.02"
            )
    steps.regress(("eta1 and m", "pa / I1", "I1^3/I3 - 27 at failure"), points, slope="m", intercept="eta1", log=True)


def without_elastic_strain(steps: Determination, curve: DrainedCurve, peak: int) -> PlasticPath:
    """The plastic strains of a test up to its peak. With no volume readings, the volume is taken as constant."""
    rows = curve.rows_until(peak)
    volumetric = np.zeros(len(rows)) if curve.volumetric is None else curve.volumetric[rows]
    axial, deviator = curve.axial[rows], curve.deviator[rows]
    if axial[0] > 0:
        axial, deviator, volumetric = (np.append(0.0, values) for values in (axial, deviator, volumetric))
    deviator = np.maximum(deviator, 0)
    elastic = running_integral(1 / modulus_at(steps, curve.sigma3, deviator), deviator)
    return PlasticPath(curve, axial, deviator, axial - elastic, volumetric - (1 - 2 * steps.values["nu"]) * elastic)


def determine_isotropic_work(steps: Determination, label: str, measure: Callable[[np.ndarray], np.ndarray]) -> bool:
    """C and p of Wp = C pa measure(pressure)^p. False if no isotropic test shows plastic work."""
    tests = []
    for curve in steps.isotropic:
        work = isotropic_work(steps, curve)
        usable = (work > 0) & (curve.pressure >= np.sqrt(curve.pressure[0] * curve.pressure[-1]))
        if usable.sum() >= 2:
            tests.append((curve.name, measure(curve.pressure[usable]), work[usable], measure(curve.pressure[0])))
    if tests:
        regress_work(steps, ("C and p", label, "plastic work / pa"), tests)
    return bool(tests)


def isotropic_work(steps: Determination, curve: IsotropicCurve) -> np.ndarray:
    """The plastic work over pa, from the first reading.

    The logarithmic mean suits steps in which the pressure doubles.
    """
    pressure = curve.pressure
    fine = np.geomspace(pressure[:-1], pressure[1:], 9, axis=1)
    elastic = np.trapezoid(3 * (1 - 2 * steps.values["nu"]) / modulus_at(steps, fine, 0.0), fine)
    mean_pressure = (np.diff(pressure) / np.diff(np.log(pressure)) + (pressure[1:] + pressure[:-1]) / 2) / 2
    return np.append(0.0, np.cumsum(mean_pressure * (np.diff(curve.volumetric) - elastic))) / PA


def regress_work(steps: Determination, plot: tuple[str, str, str], tests: list[tuple[str, Any, Any, Any]]) -> None:
    """C and p from (name, measure, work done in the test over pa, measure at its start).

    The work done before a test began follows from the law being fitted, so the regression is repeated.
    """
    given, assumed, earlier = dict(steps.values), dict(steps.assumed), np.zeros(len(tests))
    for _ in range(_MOST_ITERATIONS):
        steps.values, steps.assumed = dict(given), dict(assumed)
        points = [(name, x, work + before) for (name, x, work, _), before in zip(tests, earlier, strict=True)]
        steps.regress(plot, points, slope="p", intercept="C", log=True)
        last, earlier = earlier, steps.values["C"] * np.array([test[3] for test in tests]) ** steps.values["p"]
        regression = steps.regressions.pop()
        if np.allclose(earlier, last, rtol=1e-6, atol=0):
            break
    steps.regressions.append(regression)
