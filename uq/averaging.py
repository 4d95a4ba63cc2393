"""Averages of a property that varies along a line (Vanmarcke 1983)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf

from uq.errors import UqError

CORRELATIONS = ("exponential", "gaussian")
_SHORT = 1e-4


def variance_function(length: ArrayLike, scale: ArrayLike, correlation: str = "exponential") -> np.ndarray:
    """The variance of an average over `length`, as a share of the variance at a point.

    `scale` is the scale of fluctuation. At a distance t, the correlation is exp(-2 t / scale) if it is `exponential`,
    and exp(-pi (t / scale)^2) if it is `gaussian`.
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
    """Of the exponential kind."""
    return float(np.exp(-2 * distance / scale))


def covariance_of_slices(lines: np.ndarray, scale: float) -> np.ndarray:
    """Between the averages over the slices that these rising lines part, for an exponential field of variance 1."""
    thickness = np.diff(lines)
    reach = -np.expm1(-2 * thickness / scale) * scale / (2 * thickness)
    gaps = np.maximum(lines[:-1, None] - lines[1:], lines[:-1] - lines[1:, None]).clip(0)
    covariance = np.outer(reach, reach) * np.exp(-2 * gaps / scale)
    np.fill_diagonal(covariance, variance_function(thickness, scale))
    return covariance
