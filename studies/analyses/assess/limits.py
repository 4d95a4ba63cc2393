"""Where the recommended soil should not be trusted, and what these tests cannot say."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from studies.analyses.assess.aim import PATHS
from studies.analyses.assess.candidates import is_dilating
from studies.analyses.assess.choice import can_dilate
from studies.analyses.assess.trial import Trial
from studies.common.units import stress_range
from studies.common.words import listed
from studies.fitting.errors.departures import COMPRESSION
from studies.soils.error_model import ErrorModel

if TYPE_CHECKING:
    from studies.analyses.assess.result import Assessment

# Of the strength. The specimens of few single soils differ by more.
_WIDE_SCATTER = 0.15
_POOR = 0.15
_MOST_NAMED = 4
_LOADING = {
    "drained": "drained shear",
    "undrained": "undrained shear",
    "oedometer": "one-dimensional compression",
    "isotropic": "isotropic compression",
}


def limits_of(assessment: "Assessment", unit: str) -> Iterator[str]:
    """Sentences on where not to trust the recommended soil, the most serious first."""
    best = assessment.trials[assessment.recommended]
    errors = best.mode.outcome.errors
    assert errors is not None
    yield from _of_the_tests(assessment, best, errors)
    yield from _of_the_readings(assessment, best)
    yield _range_tested(best, errors, unit)
    if assumed := best.mode.outcome.assumed:
        one = len(assumed) == 1
        yield (
            f"The tests do not determine {listed(assumed)}, which {'stays' if one else 'stay'} near the usual "
            f"{'value' if one else 'values'} for soils. That matters most under other kinds of loading."
        )


def _of_the_tests(assessment: "Assessment", best: Trial, errors: ErrorModel) -> Iterator[str]:
    if layers := assessment.layers:
        by_density = layers.sign != "depth" and best.model.follows_void_ratio
        yield (
            f"{layers.finding}. They are assessed as one, so the result "
            + ("holds only if they are one soil at several densities" if by_density else "may not suit any of them")
            + f". To assess a group alone, select it, as with {layers.options[0]}"
        )
    elif (scatter := errors.sd("strength")) > _WIDE_SCATTER:
        yield (
            f"The specimens differ by {scatter:.0%} in strength, which is a lot for one soil. If they are of several "
            "soils or densities, select each group with --test and assess it alone."
        )
    if odd := best.fit.disagreement:
        yield (
            f"{odd.test} disagrees with the other tests: {odd.how}. It is kept in the fit. To leave it out, use "
            "--exclude."
        )
    curves = best.request.task.programme.curves
    if curves.peaks and not (curves.shear or curves.compression):
        yield "The files hold failure points alone, which give the strength. Stiffness and dilatancy are not measured."
    elif len(curves.shear) == 1:
        yield "One triaxial test shows neither how specimens differ nor how the soil changes with pressure."
    elif len(curves.shear) == 2:
        yield "Two triaxial tests say little of how specimens differ, or of which model is best."
    elif not (curves.specimens):
        yield "There is no triaxial test, so the strength is not measured."


def _of_the_readings(assessment: "Assessment", best: Trial) -> Iterator[str]:
    tests = best.request.task.programme.experiments
    for kind, output, what in (
        ("drained", "volumetric_strain", "volume readings, so the volume change and the dilatancy are"),
        ("undrained", "pore_pressure", "pore pressure readings, so the effective stresses are"),
    ):
        own = [test for test in assessment.tests if test.kind == kind]
        if own and not any(output in test.readings and test.readings[output].notna().any() for test in own):
            yield (
                f"The {kind} tests have no {what} neither fitted nor checked. Do not use the model's predictions of "
                "them."
            )
    if is_dilating(assessment.tests) and not can_dilate(best.model):
        yield (
            f"This soil dilates, which {best.model.name} cannot follow. Try a model that can dilate before you use "
            "this one."
        )
    if used := best.mode.outcome.used:
        dropped = [test.name for test in tests if test.name not in used]
        yield (
            f"The model cannot match {_some(dropped)} and the triaxial tests together, so do not use it for "
            "compression."
        )
    bands = [
        *best.left_out,
        *(band for band in best.fit.validation.bands if band.test not in assessment.choice.scores.index),
    ]
    poor = {
        band.test: share
        for band in bands
        if band.readings.kind not in ("volumetric_strain", "peak_angle")
        and not (share := band.scores()["rmse"] / band.readings.scale) <= _POOR
    }
    if poor:
        worst = f", by up to {np.nanmax(list(poor.values())):.0%}" * bool(np.isfinite(list(poor.values())).any())
        yield f"The model misses {_some(list(poor))} badly{worst}. Look at the curves before you rely on it there."


def _some(names: list[str]) -> str:
    return listed(names if len(names) <= _MOST_NAMED else [*names[:2], f"{len(names) - 2} other tests"])


def _range_tested(best: Trial, errors: ErrorModel, unit: str) -> str:
    paths = [path for path in PATHS if any(test.path.startswith(path) for test in errors.tested)]
    covered = []
    if cells := [test.sigma3 for test in errors.tested if test.sigma3]:
        covered.append(f"cell pressures of {stress_range(cells, unit)}")
    if strains := [test.strain for test in errors.tested if test.strain]:
        covered.append(f"axial strains up to {max(strains):.0%}")
    experiments = best.mode.likelihood.task.programme.experiments
    if loads := [float(test.at.max()) for test in experiments if test.path in COMPRESSION]:
        covered.append(f"loads in compression up to {stress_range([max(loads)], unit)}")
    if ratios := [test.void_ratio for test in errors.tested if test.void_ratio]:
        ends = dict.fromkeys(f"{end(ratios):.2f}" for end in (min, max))
        covered.append(f"{'void ratios' if len(ends) > 1 else 'a void ratio'} of {' to '.join(ends)}")
    density = "" if best.model.follows_void_ratio else " The parameters hold for the density of these specimens alone."
    return (
        f"The fit covers {listed(_LOADING[path] for path in paths)}, with {listed(covered)}. Outside that range, and "
        f"under other loading, the model is unchecked.{density} Nothing here covers the step from the laboratory to "
        "the field."
    )
