"""What a fit's tests cannot show, and where its model does not suit them."""

import numpy as np

import models
from models.classical.curves.curve_set import CurveSet
from models.classical.curves.drained import DrainedCurve
from models.classical.determination import pressure_groups
from studies.analyses.validate.study import Validation
from studies.fitting.outcome import Outcome, Task

# Beyond this error, as a share of its scale, a curve is plainly not the measured one.
_POOR_FIT = 0.08
_MISSED = {
    "deviator": "the deviator by over {:.0%} of the peak",
    "pore_pressure": "the pore pressure by over {:.0%} of p' at the start",
    "oedometer": "the oedometer strain by over {:.0%} of its largest",
}
_DILATION = 0.001
_ONE_DENSITY = 0.05
# Normally consolidated specimens have about one ratio of strength to consolidation pressure.
_STRONGER = 1.5


def fit_cautions(task: Task, outcome: Outcome, validation: Validation) -> list[str]:
    cautions, curves = [], task.programme.curves
    if outcome.assumed:
        cautions.append(
            f"These tests do not determine {', '.join(outcome.assumed)}, so the fit relies on priors or assumptions "
            "there. That matters little for these curves, and more for predictions on other loading paths."
        )
    if (curves.peaks or curves.k0) and not (curves.shear or curves.compression):
        return cautions + ([_too_few("tests", outcome)] if len(curves.specimens) < 3 else [])
    lacking = {"unload-reload loop": not any(c.loops for c in curves.every), "isotropic test": not curves.compression}
    if task.model.follows_void_ratio:
        cautions += _one_density(task.programme.starts)
    elif task.model.matches_loops() and any(lacking.values()):
        cautions.append(
            f"There is no {' and no '.join(what for what, lacks in lacking.items() if lacks)}, so the split of strain "
            "into elastic and plastic parts is inferred, not measured."
        )
    if not task.model.dilates and any(_dilates(curve) for curve in curves.drained):
        cautions.append(f"The soil dilates before its peak, which {task.model.name} cannot follow.")
    if outcome.values.get("OCR", 1) == 1:
        cautions += _overconsolidation(task.model, curves)
    if not curves.specimens:
        cautions.append("There is no triaxial test, so the strength is not measured. Do not rely on it.")
    elif len(pressure_groups(curves.specimens)) == 1:
        cautions.append(
            "The tests are at one cell pressure, so they say nothing of how the soil changes with pressure."
        )
    if len(curves.specimens or curves.compression) < 3:
        cautions.append(_too_few("triaxial tests" if curves.specimens else "tests", outcome))
    return cautions + _poor_curves(validation)


def _one_density(starts: np.ndarray) -> list[str]:
    void_ratios = starts[~np.isnan(starts[:, 1:]).any(axis=1), 2]
    if not len(void_ratios) or np.ptp(void_ratios) > _ONE_DENSITY:
        return []
    return [
        f"The specimens all have void ratios near {void_ratios.mean():.2f}, so a prediction at another density comes "
        "from the model's equations, and these tests cannot check it."
    ]


def _too_few(tests: str, outcome: Outcome) -> str:
    result = (
        "that part of the bands is taken from experience with other soils"
        if outcome.errors
        else "the bands are too narrow"
    )
    return f"Fewer than three {tests} cannot show the scatter between specimens, so {result}."


def _dilates(curve: DrainedCurve) -> bool:
    volume = curve.volumetric
    return volume is not None and volume[: curve.peak + 1].max() - volume[curve.peak] > _DILATION


def _overconsolidation(model: type[models.SoilModel], curves: CurveSet) -> list[str]:
    if not model.assumes_normal_consolidation:
        return []
    names, sign, remedy = (
        [],
        ("it is much stronger, relative to its consolidation pressure, than at the highest pressure tested"),
        "Fit the other tests alone",
    )
    for curve in curves.undrained:
        highest = max((other for other in curves.undrained if other.sign == curve.sign), key=lambda c: c.initial_mean)
        if curve.strength / curve.initial_mean > _STRONGER * highest.strength / highest.initial_mean:
            names.append(curve.name)
    if model.dilates_only_if_overconsolidated:
        names += [curve.name for curve in curves.drained if _dilates(curve)]
        names += [c.name for c in curves.undrained if c.pore_pressure is not None and c.mean[c.peak] > c.initial_mean]
        sign += ", or it dilates"
    if "OCR" in model.parameters():
        remedy += ", or set OCR with --fix or --free: it is one value for all tests"
    caution = (
        f"The soil behaves as overconsolidated in {', '.join(dict.fromkeys(names))}: {sign}. The fit takes it as "
        f"normally consolidated. {remedy}."
    )
    return [caution] if names else []


def _poor_curves(validation: Validation) -> list[str]:
    cautions = []
    for kind, wording in _MISSED.items():
        bands = [band for band in validation.bands if band.readings.kind == kind]
        if poor := [each.test for each in bands if not each.scores()["rmse"] <= _POOR_FIT * each.readings.scale]:
            cautions.append(
                f"The fitted curve misses {wording.format(_POOR_FIT)} in {', '.join(poor)}. "
                "Look at the curves in the report before you use this soil."
            )
    return cautions
