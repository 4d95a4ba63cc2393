"""A measured path of horizontal on vertical stress, and its cycles."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from models.core.errors import ModelError
from models.paths.cycles import turning_rows

_MOST_READINGS = 4000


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
