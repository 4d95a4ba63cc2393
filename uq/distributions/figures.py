"""Checks of the numbers that define a distribution, such as its mean, sd and bounds."""

import numbers
from typing import Any

import numpy as np

from uq.errors import UqError


def finite_number(name: str, value: Any) -> float:
    if getattr(value, "shape", None) == ():
        value = np.asarray(value).item()
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and abs(value) < 1e150):  # larger ones overflow when squared
        raise UqError(f"{name} is {value!r}. Give a finite number.")
    return float(value)


def positive_number(name: str, value: float | None) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise UqError(f"{name} is {number:g}. Give a number above 0.")
    return number


def stated_by_mean(kind: str, mean: float | None, scatter: tuple[float | None, ...], **own: float | None) -> bool:
    """Whether the distribution is given by its mean, rather than by its `own` parameters. A mixture is refused."""
    if mean is not None and all(each is None for each in own.values()):
        return True
    if any(each is None for each in own.values()) or any(each is not None for each in (mean, *scatter)):
        *others, last = own
        figures = f"{', '.join(others)} and {last}" if others else last
        raise UqError(f"Give the {kind} distribution either {figures}, or a mean with its sd or cov, and not both.")
    return False
