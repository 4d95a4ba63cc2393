"""The flags that say why a probability needs care, and the warning that goes with each."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from uq.reliability.estimate import Estimate
from uq.status import Status

DISAGREES = "disagrees with sampling"
UNCONFIRMED = "not confirmed by sampling"
UNEXPLAINED = "failures short of the planes"
MISSED = "chains missed a region"
UNSEARCHED = "no wider search"
SEVERAL = "several design points"
NO_DESIGN_POINT = "no design point"
BLOCKED = "design point inadmissible"
TOO_CURVED = "curvature invalid"
BOUND = "only a bound"
IMPRECISE = "imprecise"
UNSOLVED = "unsolved draws"
NO_VALID_DRAW = "no valid draw"

_TOLERANCE = 1.25
"""A probability that may be off by more than this factor gets a warning."""
_PRECISE = math.log(_TOLERANCE) / 3
_ROUGH = 0.3
_CHECK_ERRORS = 2.5
_FAR_NOISIER = 5
_INSTEAD = "so only sampling gives a probability"
MEANINGS = {
    DISAGREES: f"the probability differs by over {_TOLERANCE - 1:.0%} from an independent check by sampling, so trust "
    "the check",
    UNCONFIRMED: f"an independent check by sampling cannot confirm the probability to within {_TOLERANCE - 1:.0%}, so "
    "prefer the check, or take more samples",
    UNEXPLAINED: "many draws pass the limit in places that the linearised limit state counts as safe, so the "
    "probability may be too low; turn on the check by sampling",
    MISSED: "all or most of subset simulation's Markov chains missed a likelier way to pass the limit (which can "
    "happen when the output is the minimum of quantities in different units), so the probability comes from "
    "importance sampling instead",
    UNSEARCHED: "the function raised an error for parameters far from their means, so there was no wider search for "
    "other ways to pass the limit; make the function return NaN for such parameters",
    SEVERAL: "the limit can be passed in more than one way (its limit state function has several design points), and "
    "the probability covers all of them together",
    NO_DESIGN_POINT: "the search found no design point, the likeliest parameter values that reach the limit (the "
    f"limit may be out of reach, or the output may not be smooth), {_INSTEAD}",
    BLOCKED: "the search for a design point (the likeliest parameter values that reach the limit) ran into "
    f"inadmissible parameters, which the model does not allow, {_INSTEAD}",
    TOO_CURVED: "the limit state surface is too curved at the design point for SORM (Breitung's formula is invalid "
    f"there), {_INSTEAD}",
    BOUND: "every draw fell on the same side of the limit, so the probability is only a 95% bound (a confidence "
    "limit) and not an estimate",
    IMPRECISE: f"the sampling error is so large that the probability may be off by over {_TOLERANCE - 1:.0%}, so "
    "take more samples",
    UNSOLVED: "some draws did not converge or gave no finite value; the probability is conditional on the other "
    "draws, and its confidence interval allows for the unsolved draws lying on either side of the limit",
    NO_VALID_DRAW: "no draw gave a value, so there is no probability; check the function and its parameters",
}


def checked(estimate: Estimate, check: Estimate) -> list[str]:
    """The flags from comparing an estimate with its check. A check that is too noisy to confirm it raises one too."""
    if math.isnan(check.probability):
        return []
    value, sampled, lower, upper = estimate.probability, check.probability, check.lower, check.upper
    if value > 0.5:  # the complement then sets beta
        value, sampled, lower, upper = 1 - value, 1 - sampled, 1 - upper - 1e-15, 1 - lower + 1e-15
    if check.bound or estimate.probability > 0.5:
        lower, upper = lower / _TOLERANCE, upper * _TOLERANCE
    if value < min(lower, sampled / _TOLERANCE) or value > max(upper, sampled * _TOLERANCE):
        return [DISAGREES]
    if check.bound:
        return []
    apart = abs(math.log(max(estimate.probability, 1e-300) / check.probability))
    return [UNCONFIRMED] if apart + _CHECK_ERRORS * check.relative_error > math.log(_TOLERANCE) else []


def is_rough(sampled: Estimate) -> bool:
    return not sampled.relative_error <= _ROUGH


def has_missed(subset: Estimate, check: Estimate) -> bool:
    """Whether subset simulation missed so much of the event that its check should give the answer instead."""
    if is_rough(check):
        return False
    if subset.bound or math.isnan(subset.probability):
        return True
    shortfall = math.log(check.probability / subset.probability)
    if abs(shortfall) > math.log(_TOLERANCE) and subset.relative_error > _FAR_NOISIER * check.relative_error:
        return True  # only a few chains found the region, and by chance
    return shortfall > min(3 * math.hypot(subset.relative_error, check.relative_error), math.log(2))


def sampling_flags(sampled: Estimate, is_checked: bool = False) -> list[str]:
    """The flags of a sampled estimate. With `is_checked`, its precision is left for `checked` to judge."""
    imprecise = sampled.error > min(_PRECISE * sampled.probability, _ROUGH * (1 - sampled.probability)) > 0
    raised = {
        BOUND: bool(sampled.bound),
        IMPRECISE: imprecise and not is_checked,
        UNSOLVED: sampled.counts[[Status.NOT_CONVERGED, Status.NOT_FINITE]].any(),
        NO_VALID_DRAW: sampled.counts.any() and math.isnan(sampled.probability),
    }
    return [flag for flag, holds in raised.items() if holds]


def messages(flags: Sequence[Sequence[str]], name_points: Callable[[np.ndarray], str]) -> list[str]:
    """One warning for each flag that any point has."""
    raised = {flag: np.array([flag in each for each in flags]) for flag in MEANINGS}
    return [f"{name_points(chosen)}: {MEANINGS[flag]}." for flag, chosen in raised.items() if chosen.any()]


def conditional_on(inadmissible: Sequence[float]) -> list[str]:
    share = max((each for each in inadmissible if each > 0), default=0)
    text = (
        f"Up to {100 * share:.2g}% of the draws are inadmissible: the model does not allow their parameter values. "
        "They are left out, so sampled probabilities are conditional on the remaining draws."
    )
    return [text] if share else []
