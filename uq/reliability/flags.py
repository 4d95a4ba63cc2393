"""Why a probability needs care."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from uq.reliability.estimate import Estimate
from uq.status import Status

DISAGREES = "disagrees with sampling"
SEVERAL = "several design points"
NO_DESIGN_POINT = "no design point"
BLOCKED = "design point inadmissible"
TOO_CURVED = "curvature invalid"
BOUND = "only a bound"
IMPRECISE = "imprecise"
UNSOLVED = "unsolved draws"
NO_VALID_DRAW = "no valid draw"

_TOLERANCE = 1.25
_PRECISE = 0.3
_INSTEAD = "so only sampling gives a probability"
MEANINGS = {
    DISAGREES: f"it is over {_TOLERANCE - 1:.0%} outside the 95% interval of its check by sampling, so trust the check",
    SEVERAL: "a margin has several design points, and the probability is that of all together",
    NO_DESIGN_POINT: f"the search found no design point (the limit may be out of reach, or not smooth), {_INSTEAD}",
    BLOCKED: f"the search for a design point ran into inadmissible parameters, {_INSTEAD}",
    TOO_CURVED: f"the curvature at the design point makes Breitung's formula invalid, {_INSTEAD}",
    BOUND: "every draw fell on one side of the limit, so the probability is only a 95% bound",
    IMPRECISE: f"the sampling error is over {_PRECISE:.0%} of the estimate, so take more samples",
    UNSOLVED: "some draws did not converge or gave no finite value; the probability is conditional on the others, "
    "and the interval allows for them on either side of the limit",
    NO_VALID_DRAW: "no draw has a value, so there is no probability; check the function and its parameters",
}


def disagree(approximate: Estimate, check: Estimate) -> bool:
    """Judged on the smaller of the probability and its complement."""
    value, lower, upper = approximate.probability, check.lower, check.upper
    if value > 0.5:
        value, lower, upper = 1 - value, 1 - upper - 1e-15, 1 - lower + 1e-15
    return value < lower / _TOLERANCE or value > upper * _TOLERANCE


def sampling_flags(sampled: Estimate) -> list[str]:
    tail = min(sampled.probability, 1 - sampled.probability)
    raised = {
        BOUND: bool(sampled.bound),
        IMPRECISE: sampled.error > _PRECISE * tail > 0,
        UNSOLVED: sampled.counts[[Status.NOT_CONVERGED, Status.NOT_FINITE]].any(),
        NO_VALID_DRAW: sampled.counts.any() and math.isnan(sampled.probability),
    }
    return [flag for flag, holds in raised.items() if holds]


def messages(flags: Sequence[Sequence[str]], name_points: Callable[[np.ndarray], str]) -> list[str]:
    """One for each flag that any point has."""
    raised = {flag: np.array([flag in each for each in flags]) for flag in MEANINGS}
    return [f"{name_points(chosen)}: {MEANINGS[flag]}." for flag, chosen in raised.items() if chosen.any()]


def conditional_on(inadmissible: Sequence[float]) -> list[str]:
    share = max((each for each in inadmissible if each > 0), default=0)
    text = f"Up to {100 * share:.2g}% of the draws are inadmissible. Sampled probabilities are conditional on the rest."
    return [text] if share else []
