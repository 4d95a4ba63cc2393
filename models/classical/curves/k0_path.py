"""A measured path of horizontal on vertical stress, and its cycles."""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from models.core.errors import ModelError

# A smaller reversal, as a share of the stress at which it starts, is noise.
_TURN = 0.05
_MOST_READINGS = 4000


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
    """For each row, from 1. A cycle starts with an unloading, and the count starts again after first loading."""
    numbers, count, greatest = np.ones(len(vertical)), 0, 0.0
    for top, bottom in list(pairwise(turning_rows(vertical)))[1::2]:
        count = 1 if vertical[top] > (1 + _TURN) * greatest else count + 1
        greatest = max(greatest, vertical[top])
        numbers[min(top + 1, bottom) :] = count
    return numbers


@dataclass(frozen=True, eq=False)
class K0Path:
    kind: ClassVar = "k0"
    loops: ClassVar = ()
    name: str
    vertical: np.ndarray
    horizontal: np.ndarray

    @classmethod
    def from_readings(cls, name: str, vertical: np.ndarray, horizontal: np.ndarray) -> Self:
        rows = np.flatnonzero((vertical > 0) & (horizontal > 0))
        if len(rows) < 3:
            raise ModelError("it has under 3 readings with both stresses above zero")
        rows = np.union1d(rows[:: -(-len(rows) // _MOST_READINGS)], rows[turning_rows(vertical[rows])])
        return cls(name, vertical[rows], horizontal[rows])

    @property
    def sigma3(self) -> float:
        return float(self.horizontal.max())
