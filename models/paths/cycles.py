"""The turning points and the cycles of a history of vertical stress."""

from itertools import pairwise

import numpy as np

# A smaller reversal, as a share of the stress at which it starts, is noise.
_TURN = 0.05


def turning_rows(vertical: np.ndarray) -> list[int]:
    """The first row, each top and bottom, and the last row. Branches between them load and unload in turn."""
    rows, extreme, rising = [0], 0, True
    for row, stress in enumerate(vertical):
        if stress >= vertical[extreme] if rising else stress <= vertical[extreme]:
            extreme = row
        elif abs(stress / vertical[extreme] - 1) > _TURN:
            rows, extreme, rising = [*rows, extreme], row, not rising
    return [*rows, len(vertical) - 1]


def cycle_numbers(vertical: np.ndarray) -> np.ndarray:
    """The cycle number of each row, from 1.

    A cycle starts with an unloading, and new first loading restarts the count.
    """
    numbers, count, greatest = np.ones(len(vertical)), 0, 0.0
    for top, bottom in list(pairwise(turning_rows(vertical)))[1::2]:
        count = 1 if vertical[top] > (1 + _TURN) * greatest else count + 1
        greatest = max(greatest, vertical[top])
        numbers[min(top + 1, bottom) :] = count
    return numbers
