"""Handing out the cell pressures that a user gave to the tests that need them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from studies.common.errors import InputError
from studies.lab.selection import matching


class GivenPressures:
    def __init__(self, given: float | Sequence[float] | Mapping[str, float] | None, names: Sequence[str]) -> None:
        self.by_name: dict[str, float] = {}
        self._in_order: list[float] = []
        self._takers: list[str] = []
        if isinstance(given, Mapping):
            self.by_name = {name: given[key] for key in given for name in matching(names, key, "--sigma3")}
        elif given is not None:
            self._in_order = np.ravel(given).astype(float).tolist()
        for value in (*self.by_name.values(), *self._in_order):
            if not 0 < value < math.inf:
                raise InputError(f"--sigma3: {value:g} kPa is not above zero. Give an effective cell pressure.")

    def take(self, name: str) -> float | None:
        """The next pressure in the user's list, for a test that states none. It is None if there is no list."""
        if not self._in_order:
            return None
        self._takers.append(name)
        return self._in_order[min(len(self._takers), len(self._in_order)) - 1]

    def caution(self) -> str | None:
        """A warning on how --sigma3 was used, once every test is read. A list of the wrong length is refused."""
        values, takers = len(self._in_order), len(self._takers)
        if values and not takers:
            return (
                "--sigma3 is not used, since no test lacks a cell pressure. To override the pressure in a file, give "
                "--sigma3 NAME=VALUE."
            )
        if values > 1 and values != takers:
            raise InputError(
                f"--sigma3 has {values} values, and {takers} tests state no cell pressure: {', '.join(self._takers)}. "
                "Give one for each in that order, or NAME=VALUE."
            )
        return f"One --sigma3 is used for {takers} tests." if values == 1 < takers else None
