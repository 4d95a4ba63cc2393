"""The classical determination of Duncan and Chang's parameters.

Its options are `estimator`, one of `ESTIMATORS`, and `middle`, which maps a test's name to its straight range.
"""

from typing import Any

import numpy as np

from models.classical.curves.drained import DrainedCurve
from models.classical.determination import Determination, Regression, pressure_groups
from models.classical.duncan_chang.hyperbola import ESTIMATORS, estimate, transformed_readings
from models.classical.procedure import Procedure
from models.core.errors import ModelError
from models.core.stress import PA
from models.laws.duncan_chang.strength import mohr_coulomb_deviator

_BULK_LEVEL = 0.7
_ENVELOPE = ("c", "phi0", "dphi")
# A third constant of the envelope must cut the residual by this factor. Relative residuals under _NO_MISFIT count as
# equal.
_WORTH_A_CONSTANT, _NO_MISFIT = 3, 1e-5


def determine_hyperbola(steps: Determination) -> None:
    steps.use_drained()
    _determine_stiffness(steps)
    _determine_strength(steps)


def determine_duncan_chang(steps: Determination) -> None:
    determine_hyperbola(steps)
    _determine_bulk(steps)
    ratios = [loop.modulus / (PA * (c.sigma3 / PA) ** steps.values["n"]) for c in steps.drained for loop in c.loops]
    if ratios:
        steps.settle("Kur", float(np.exp(np.mean(np.log(ratios)))))


def _determine_stiffness(steps: Determination) -> None:
    options: Any = steps.options
    chosen, rows, moduli, ratios = options.get("estimator", ESTIMATORS[0]), [], [], []
    for curve in steps.drained:
        for estimator in ESTIMATORS:
            a, b, start, end = estimate(curve, estimator, options.get("middle", {}).get(curve.name))
            figures = {"from": start, "to": end, "Ei": 1 / b, "q_ult": 1 / a, "Rf": a * curve.strength}
            rows.append({"test": curve.name, "estimator": estimator, **figures})
        a, b, start, end = estimate(curve, chosen, options.get("middle", {}).get(curve.name))
        if a <= 0 or b <= 0:
            raise ModelError(
                f"{curve.name} is not hyperbolic between axial strains of {start:.2%} and {end:.2%}: its "
                f"{'stiffness rises with load' if a <= 0 else 'initial modulus comes out negative'}. "
                "Choose another --estimator, or leave the test out"
            )
        moduli.append((curve.name, curve.sigma3 / PA, 1 / (b * PA)))
        ratios.append(a * curve.strength)
        ends = np.array([start, end])
        points = [(curve.name, *transformed_readings(curve))]
        steps.regressions.append(
            Regression(f"Hyperbola, {chosen}", "e1", "e1 / q (1/kPa)", points, [(ends, a * ends + b)])
        )
    steps.tables["Hyperbolas by each estimator (strains as fractions, stresses in kPa)"] = rows
    steps.across_pressures(steps.drained, "n")
    steps.regress(("K and n", "sigma3 / pa", "Ei / pa"), moduli, slope="n", intercept="K", log=True)
    steps.settle("Rf", float(np.mean(ratios)))


def _strengths(envelope: dict[str, float], sigma3: np.ndarray) -> np.ndarray:
    angle = np.radians(envelope["phi0"] - envelope["dphi"] * np.log10(sigma3 / PA))
    return mohr_coulomb_deviator(envelope["c"], np.sin(angle), sigma3)


def _fit_envelope(steps: Determination, given: dict[str, float]) -> tuple[float, dict[str, float]]:
    """The relative residual of the peak deviators, and the constants that make it least."""
    from scipy.optimize import least_squares

    sigma3, measured = np.array([(curve.sigma3, curve.strength) for curve in steps.drained]).T
    free = [name for name in _ENVELOPE if name not in given]

    def misfit(values: Any) -> np.ndarray:
        return _strengths(given | dict(zip(free, values, strict=True)), sigma3) / measured - 1

    found = least_squares(misfit, [30.0 * (name == "phi0") for name in free], method="lm").x if free else []
    return float(np.linalg.norm(misfit(found))), given | dict(zip(free, map(float, found), strict=True))


def _determine_strength(steps: Determination) -> None:
    """Fit the envelope. Cohesion and curvature act alike, so one is held at 0 unless the tests need both."""
    given = {name: steps.values[name] for name in _ENVELOPE if name in steps.values}
    pressures = len(pressure_groups(steps.drained))
    forms = [{"c": 0.0, "dphi": 0.0}]
    if pressures > 1:
        forms = [{}] if given.keys() & {"c", "dphi"} else [{"dphi": 0.0}, {"c": 0.0}]
    fits = [(*_fit_envelope(steps, form | given), form) for form in forms]
    misfit, envelope, form = min(fits, key=lambda fit: (fit[1]["c"] < 0, round(fit[0] / _NO_MISFIT)))
    if pressures > 3 and form:
        full_misfit, full = _fit_envelope(steps, given)
        if min(full["c"], full["dphi"]) > 0 and _WORTH_A_CONSTANT * full_misfit + _NO_MISFIT < misfit:
            envelope, form = full, {}
    if envelope["c"] < 0:
        form = {"c": 0.0}
        envelope = _fit_envelope(steps, given | form)[1]

    reason = (
        "the tests are at one cell pressure"
        if pressures == 1
        else ("the failure envelope is fitted well enough with only one of c and dphi")
    )
    for name in form.keys() - given.keys():
        steps.values[name], steps.held[name] = 0.0, reason
    for name, value in envelope.items():
        steps.settle(name, value)
    points = [(c.name, np.array([c.sigma3]), np.array([c.strength])) for c in steps.drained]
    sigma3 = np.linspace(0.2 * min(x[0] for _, x, _ in points), max(x[0] for _, x, _ in points), 50)
    line = (sigma3, _strengths(steps.values, sigma3))
    steps.regressions.append(Regression("c, phi0 and dphi", "sigma3 (kPa)", "peak deviator (kPa)", points, [line]))


def _bulk_modulus(curve: DrainedCurve) -> float:
    """At 70% of the strength, or where the volume curve flattens if that is earlier. NaN with no compression."""
    if curve.volumetric is None:
        return np.nan
    strain = curve.strain_at(_BULK_LEVEL)
    if (flat := curve.axial[curve.volumetric.argmax()]) < strain:
        strain = flat
    deviator, volumetric = (np.interp(strain, curve.axial, values) for values in (curve.deviator, curve.volumetric))
    return float(deviator / (3 * volumetric)) if volumetric > 0 and deviator > 0 else np.nan


def _determine_bulk(steps: Determination) -> None:
    moduli = [(curve, bulk) for curve in steps.drained if (bulk := _bulk_modulus(curve)) > 0]
    if moduli:
        steps.across_pressures([curve for curve, _ in moduli], "m")
        points = [(curve.name, curve.sigma3 / PA, bulk / PA) for curve, bulk in moduli]
        steps.regress(("Kb and m", "sigma3 / pa", "B / pa"), points, slope="m", intercept="Kb", log=True)
    steps.assume("no test shows a decrease in volume", "Kb", "m")


HYPERBOLA = Procedure(determine_hyperbola)
DUNCAN_CHANG = Procedure(determine_duncan_chang, estimators=ESTIMATORS)
