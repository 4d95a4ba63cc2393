"""A limit on a settlement, and the probability of passing it to first order."""

import re
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from studies.common.errors import InputError

SETTLEMENT, DIFFERENTIAL = "settlement", "differential_settlement"
_METRES = {"mm": 1000, "cm": 100, "m": 1, "in": 1 / 0.0254}
_RULE = re.compile(r"(settlement|differential(?:[_ ]settlement)?)\s*>=?\s*(\d+\.?\d*|\.\d+)\s*(mm|cm|m|in)?", re.ASCII)


def read_limits(texts: Sequence[str]) -> dict[str, float]:
    """For each output, its limit in metres."""
    limits = {}
    for text in texts:
        if not (match := _RULE.fullmatch(str(text).strip().lower())) or not 0 < float(match[2]) < 1e9:
            raise InputError(
                f'The limit {text!r} cannot be read. Write it like "settlement>25mm" or "differential>10mm", with a '
                f"length above 0 in {', '.join(_METRES)}."
            )
        output, number, unit = SETTLEMENT if match[1] == SETTLEMENT else DIFFERENTIAL, float(match[2]), match[3]
        if not unit and number >= 1:  # a bare number is in metres, as in the CSV
            raise InputError(f'The limit {text!r} has no unit. If it is in millimetres, write "{text.strip()}mm".')
        if output in limits:
            raise InputError(f"There are two limits on the {output.replace('_', ' ')}. Keep one.")
        limits[output] = number / _METRES[unit or "m"]
    return limits


def _logarithm(mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median of a lognormal settlement, and the sd of its logarithm."""
    variance = np.log1p(np.divide(sd, mean, out=np.zeros_like(sd), where=mean != 0) ** 2)
    return mean * np.exp(-variance / 2), np.sqrt(variance)


def quantile(mean: np.ndarray, sd: np.ndarray, level: float) -> np.ndarray:
    median, spread = _logarithm(mean, sd)
    return median * np.exp(spread * ndtri(level))


def chance_of_passing(mean: np.ndarray, sd: np.ndarray, limit: float) -> np.ndarray:
    median, spread = _logarithm(mean, sd)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(spread == 0, 1.0 * (mean > limit), ndtr(np.log(median / limit) / spread))


def chance_of_differing(sd: np.ndarray, limit: float) -> np.ndarray:
    """The probability that two settlements differ by more than the limit, in either direction."""
    with np.errstate(divide="ignore"):
        return 2 * ndtr(-limit / sd)
