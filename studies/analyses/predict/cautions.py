"""Why a result needs care, in terms of soil and loads."""

from typing import Any

import numpy as np

import uq
from models.paths.loading import Loading
from studies.analyses.predict.unreachable import unreachable_points
from studies.common.units import stress_text
from studies.fitting.errors.cautions import NEAR_TESTED, beyond_the_tests, missing_record
from studies.fitting.scope import curves_of
from studies.soils.soil import Soil
from uq.moments import MEAN_NEAR_ZERO, Moments
from uq.sampling.result import FEW_DRAWS, UNSTABLE_SD, MonteCarloResult
from uq.sensitivity.ranking import NO_SCATTER
from uq.sensitivity.tally import LEAST_SD_KEPT, TAIL_LEFT_OUT, WIDE_INTERVALS, WIDEST_MARGIN
from uq.taylor.adequacy import DRAWS_FAIL, FAILED_TOLERANCE, MEAN_TOLERANCE, SD_TOLERANCE

METHOD_NAMES = {
    "fosm": "FOSM",
    "sosm": "SOSM",
    "mc": "Monte Carlo",
    "shapley": "Shapley effects",
    "sobol": "Sobol' indices",
    "morris": "Morris",
    "dgsm": "DGSM",
    "local": "Local sensitivity",
}
_REMEDY = "rely on Monte Carlo (--method mc)"
_MISSES = (
    f"a check with random draws shows that it misses the sd by over {SD_TOLERANCE:.0%} or the mean by over "
    f"{MEAN_TOLERANCE} sd"
)
FLAG_MEANINGS = {
    MEAN_NEAR_ZERO: "the mean is within one sd of zero, which makes the COV meaningless, so read the sd",
    "first order inadequate": f"first order is inadequate: {_MISSES}, so {_REMEDY}",
    "second order inadequate": f"second order is inadequate: {_MISSES}, so {_REMEDY}",
    DRAWS_FAIL: f"over {FAILED_TOLERANCE:.0%} of the random draws in a check fail before the load "
    "is reached, and only a sampling method allows for that",
    FEW_DRAWS: "few draws gave a valid result, so raise --samples or lower the load",
    UNSTABLE_SD: "a few extreme draws dominate the sd, so read the quantiles or raise --samples",
    NO_SCATTER: "the output does not scatter, so there is no variance to share among the parameters",
    WIDE_INTERVALS: f"a 95% confidence interval is wider than +-{WIDEST_MARGIN:.0%}, so raise --samples",
    TAIL_LEFT_OUT: f"the runs that could be used show under {LEAST_SD_KEPT:.0%} of the full sd, so the "
    "shares leave out the most extreme draws",
}


def flag_cautions(method: str, flags: dict[str, np.ndarray], remedy: str = _REMEDY) -> list[str]:
    return [
        f"{METHOD_NAMES[method]}, at {on.sum()} of {on.size} results: {FLAG_MEANINGS[flag].replace(_REMEDY, remedy)}."
        for flag, on in flags.items()
        if on.any()
    ]


def soil_cautions(soil: Soil, test: Loading, status_at_means: np.ndarray, unit: str, scope: str = "mean") -> list[str]:
    """The warnings about the soil and the loads, which hold for every method."""
    return [
        *standing_cautions(soil, test, unit, scope),
        *unreachable_points(soil, test, status_at_means, unit),
    ]


def standing_cautions(soil: Soil, test: Loading, unit: str, scope: str) -> list[str]:
    """The warnings about the soil's scatter, its fit and the ranges in which its model holds."""
    messages = [*soil.warnings, *map(str, soil.parameters.repairs)]
    if not soil.parameters.names:
        messages.append(
            "No scatter is stated for the parameters, so every sd is 0. State one with --cov, such as --cov 0.1."
        )
    messages += stated_cov_caution(soil)
    messages += fit_cautions(soil, test, unit, scope) + (specimen_cautions(soil, test) if scope == "specimen" else [])
    model = soil.model.from_values(soil.parameters.means)
    return messages + _beyond_its_densities(model, test) + test.cautions(model)


def stated_cov_caution(soil: Soil) -> list[str]:
    if not soil.stated_cov:
        return []
    return [
        f"The scatter of {', '.join(soil.stated_cov)} is your own, from --cov, and was not measured. It is taken as "
        "normal and independent."
    ]


def assumed_caution(soil: Soil) -> list[str]:
    assumed = [name for name in soil.fit.assumed if name in soil.parameters.means] if soil.fit else []
    return (
        [f"The tests did not determine {', '.join(assumed)}, so the fit relied on priors or assumptions there."]
        if assumed
        else []
    )


def _beyond_its_densities(model: Any, test: Loading) -> list[str]:
    """A model that takes a relative density holds that between 0 and 1."""
    given = dict.fromkeys(test.void_ratio or () if model.needs_void_ratio else ())
    taken = {each: float(getattr(model.at_void_ratio(np.float64(each)), "void_ratio", each)) for each in given}
    return [
        f"A void ratio of {each:g} is outside the range of {model.name}, which takes it as {instead:.3f}."
        for each, instead in taken.items()
        if not np.isclose(each, instead)
    ]


def result_cautions(result: Moments) -> list[str]:
    method, rows = METHOD_NAMES[result.method], result.layout.size
    messages = flag_cautions(result.method, result.flags())
    if isinstance(result, MonteCarloResult):
        lost = [
            f"up to {100 * share:.3g}% {code.phrase}"
            for code in uq.Status
            if code != uq.Status.OK and (share := result.share(code).flat.max()) > 0
        ]
        if lost:
            messages.append(f"Of the draws, {' and '.join(lost)}. The statistics leave those draws out.")
    elif underived := np.sum(result.status.flat == uq.Status.NOT_FINITE):
        messages.append(f"{method}, at {underived} of {rows} results: a derivative is not finite, so use Monte Carlo.")
    return messages


def fit_cautions(soil: Soil, test: Loading, unit: str, scope: str) -> list[str]:
    """Warnings of where a prediction goes beyond what the soil's tests showed."""
    if not soil.fit:
        return []
    messages = assumed_caution(soil)
    if scope == "mean" and (misfit := soil.fit.misfit.get("deviator")):
        messages.append(
            "This is the scatter of the parameters alone. A single specimen also departs from the model's curve, by "
            f"about {misfit:.1%} of its strength (one sd)."
        )
    errors = soil.fit.errors
    if test.void_ratio and soil.model.follows_void_ratio and errors and not any(t.void_ratio for t in errors.tested):
        messages.append(
            "None of the tests that this soil was fitted to gave a void ratio, so the fit cannot say what this void "
            "ratio means. Give --ocr in place of --void-ratio."
        )
    if tested := soil.fit.sigma3:
        low, high = min(tested), max(tested)
        if outside := [
            cell for cell in dict.fromkeys(test.sigma3) if not low / NEAR_TESTED <= cell <= high * NEAR_TESTED
        ]:
            messages.append(
                f"sigma3 = {', '.join(stress_text(cell, unit) for cell in outside)} is outside the pressures that the "
                f"soil was fitted to, {stress_text(low, unit)} to {stress_text(high, unit)}."
            )
    return messages


def specimen_cautions(soil: Soil, test: Loading) -> list[str]:
    return missing_record(soil) + widenings(soil, test)


def widenings(soil: Soil, test: Loading) -> list[str]:
    """Each way in which a new specimen's band is widened because the test goes beyond those fitted."""
    strains = [max(map(abs, at)) * (test.control == "axial_strain") for at in test.at]
    return beyond_the_tests(soil, curves_of(test), strains)
