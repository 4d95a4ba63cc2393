"""Averages of a property that varies along a line (Vanmarcke 1983)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf

from uq.errors import UqError

CORRELATIONS = ("exponential", "gaussian")
_SHORT = 1e-4


def variance_function(length: ArrayLike, scale: ArrayLike, correlation: str = "exponential") -> np.ndarray:
    """Return the variance of a property's average over a length, as a fraction of its variance at a point.

    This is the variance function of Vanmarcke (1983). It falls from 1 towards 0 as the length grows.

    Args:
        length: The length over which the property is averaged. It may be an array.
        scale: The scale of fluctuation, in the same unit as `length`.
        correlation: The form of the correlation between two points a distance t apart: `exponential` for exp(-2 t /
            scale), or `gaussian` for exp(-pi (t / scale)^2).

    Returns:
        The variance reduction factor, from 0 to 1, for each length.
    """
    if correlation not in CORRELATIONS:
        raise UqError(f"Unknown correlation {correlation!r}. Use one of {', '.join(CORRELATIONS)}.")
    length, scale = np.asarray(length, dtype=float), np.asarray(scale, dtype=float)
    if not (np.all(np.isfinite(length) & (length >= 0)) and np.all(scale > 0)):
        raise UqError(
            "The length or the scale of fluctuation is out of range. Give a finite length of 0 or more, and a scale "
            "of fluctuation above 0."
        )
    short = length / scale
    x = np.maximum(short, _SHORT)
    if correlation == "exponential":
        series, exact = 1 - 2 * short / 3 + short**2 / 3, (2 * x + np.expm1(-2 * x)) / (2 * x**2)
    else:
        series = 1 - np.pi * short**2 / 6
        exact = (np.pi * x * erf(np.sqrt(np.pi) * x) + np.expm1(-np.pi * x**2)) / (np.pi * x**2)
    return np.where(short < _SHORT, series, exact)[()]


def point_correlation(distance: float, scale: float) -> float:
    """The correlation between two points this far apart, for the exponential correlation function."""
    return float(np.exp(-2 * distance / scale))


def covariance_of_slices(lines: np.ndarray, scale: float) -> np.ndarray:
    """The covariance between the averages over slices, for an exponentially correlated field of variance 1.

    `lines` holds the boundaries of the slices, in ascending order.
    """
    thickness = np.diff(lines)
    reach = -np.expm1(-2 * thickness / scale) * scale / (2 * thickness)
    gaps = np.maximum(lines[:-1, None] - lines[1:], lines[:-1] - lines[1:, None]).clip(0)
    covariance = np.outer(reach, reach) * np.exp(-2 * gaps / scale)
    np.fill_diagonal(covariance, variance_function(thickness, scale))
    return covariance
