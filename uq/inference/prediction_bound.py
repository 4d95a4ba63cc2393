"""One-sided bounds from a few values of a normal or lognormal quantity: on its mean, or on one further value."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from uq.errors import UqError


class Bound(NamedTuple):
    """A one-sided statistical bound, with the two numbers from which it was computed."""

    value: float
    """The bound, in the unit of the values."""
    factor: float
    """The bound lies this many times `sd` from the mean of the values, or from that of their logarithms."""
    sd: float
    """The standard deviation of the values, or of their logarithms."""


def bound_factor(count: int, *, of_mean: bool, sd_is_known: bool, chance: float = 0.05) -> float:
    """Student's t, or the normal score if the sd is known, times the root of 1/n, or of 1 + 1/n for a further value."""
    score = ndtri(1 - chance) if sd_is_known else stdtrit(count - 1, 1 - chance)
    return float(score) * math.sqrt((not of_mean) + 1 / count)


def prediction_bound(
    values: Any,
    *,
    of_mean: bool = False,
    lognormal: bool = False,
    cov: float | None = None,
    high: bool = False,
    chance: float = 0.05,
) -> Bound:
    """Return a one-sided bound on one further value of a quantity, or on its mean, from a few measured values.

    The bound lies k standard deviations from the sample mean. For n values, k is Student's t times sqrt(1 + 1/n) for a
    further value, or times sqrt(1/n) for the mean. If the COV is known, the standard normal quantile replaces t.

    Args:
        values: Independent measurements of the quantity.
        of_mean: Whether to bound the mean instead of a further value. With `lognormal`, it is the mean of the
            logarithms that is bounded, which gives a bound on the median.
        lognormal: Whether the quantity is lognormal rather than normal.
        cov: The coefficient of variation, as a fraction, if it is known. Otherwise the sample sd is used, with n - 1 as
            its divisor.
        high: Whether to give the upper bound instead of the lower.
        chance: The probability of lying beyond the bound.

    Returns:
        A named tuple of the bound (`value`), k (`factor`), and the `sd` of the values or of their logarithms.
    """
    sample = np.asarray(values, dtype=float)
    if sample.ndim != 1 or not sample.size or not np.isfinite(sample).all():
        raise UqError("The values must be a list of finite numbers, with at least one in it.")
    if not 0 < chance < 1:
        raise UqError(f"chance is {chance:g}. Give a probability between 0 and 1, such as 0.05.")
    if cov is not None and not 0 < cov < math.inf:
        raise UqError(f"The coefficient of variation is {cov:g}. Give a fraction above 0, such as 0.3.")
    if cov is None and sample.size == 1:
        raise UqError("One value shows no scatter. Add results, or give a coefficient of variation that is known.")
    if lognormal and sample.min() <= 0:
        raise UqError(
            f"A lognormal quantity is above zero, but one value is {sample.min():g}. Use a normal distribution instead."
        )
    scaled = np.log(sample) if lognormal else sample
    if cov is None:
        sd = float(scaled.std(ddof=1))
    else:
        sd = math.sqrt(math.log1p(cov**2)) if lognormal else cov * abs(float(sample.mean()))
    factor = bound_factor(sample.size, of_mean=of_mean, sd_is_known=cov is not None, chance=chance)
    bound = float(scaled.mean()) + (1 if high else -1) * factor * sd
    with np.errstate(over="ignore"):
        return Bound(float(np.exp(bound)) if lognormal else bound, factor, sd)
