"""SciPy's Sobol' points under a nested scramble, by the hashing idea of Laine and Karras (2011).

SciPy's own scramble takes longer to set up than a short replicate takes to run, and cannot start mid-sequence.
"""

from functools import lru_cache

import numpy as np

LONGEST = 2**16
"""The points of one sequence, which are held in memory."""
KEYS = 7
_SWAPS = ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F))


def unscrambled(dimensions: int, start: int, size: int) -> np.ndarray:
    """(dimension, point) integers, with the leading binary digit in the lowest bit."""
    return _table(dimensions, (start + size - 1).bit_length())[:, start : start + size]


def scrambled(points: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Values strictly between 0 and 1. `keys` holds `KEYS` arrays of random 32-bit words that broadcast to `points`.

    Each step can be undone, and lets a bit change only the bits above it, so every stratum keeps its one point.
    """
    for shift, odd, even in (keys[:3], keys[3:6]):
        points = (points + shift) * (odd | 1)
        points ^= points * (even << 1)
    return (_mirrored(points + keys[6]) + 0.5) * 2.0**-32


@lru_cache(maxsize=8)
def _table(dimensions: int, power: int) -> np.ndarray:
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, scramble=False).random_base2(power)
    return _mirrored((points.T * 2.0**32).astype(np.uint32, order="C"))


def _mirrored(words: np.ndarray) -> np.ndarray:
    for shift, mask in _SWAPS:
        words = ((words >> shift) & mask) | ((words & mask) << shift)
    return words.byteswap()
