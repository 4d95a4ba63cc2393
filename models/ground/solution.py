"""What a column and a footing both give."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from models.core.status import Status
from models.ground.profile import Profile

_STEPS, _CROWDING = 6, 1.6


def load_steps(pressures: Sequence[float], fineness: float = 1.0) -> np.ndarray:
    """These rising pressures, with enough others among them for a curve. The first steps are the shortest."""
    places = _STEPS * fineness * (np.append(0.0, pressures) / pressures[-1]) ** (1 / _CROWDING)
    steps = []
    for low, high, pressure in zip(places[:-1], places[1:], pressures, strict=True):
        between = np.linspace(low, high, max(math.ceil(high - low - 0.3), 1 if low else 2) + 1)[1:-1]
        steps += [*pressures[-1] * (between / places[-1]) ** _CROWDING, pressure]
    return np.array(steps)


class Solution(ABC):
    """The ground after each step of the load that it carried. Its points are those at which the laws were followed."""

    profile: Profile
    status: Status
    """Why it carried no more, if it did not carry the last pressure."""
    pressures: np.ndarray
    """The pressure of each step, kPa."""
    starts: np.ndarray
    """For each point, the `Stop` code of its starting state."""
    k0: np.ndarray
    """The ratio of horizontal to vertical stress at each point, at the start."""
    least_stress: ClassVar[float]
    """The vertical stress from which a point starts if its own is lower, kPa."""

    @property
    @abstractmethod
    def lines(self) -> np.ndarray:
        """Depths from the load to the base, m."""

    @property
    @abstractmethod
    def sinking(self) -> np.ndarray:
        """(step, line): the settlement at each depth under the centre, m."""

    @property
    @abstractmethod
    def depths(self) -> np.ndarray:
        """The depth of each point, m, sorted by layer."""

    @property
    @abstractmethod
    def cells(self) -> np.ndarray:
        """The depths between the slices of ground for which the points stand."""

    @property
    @abstractmethod
    def stops(self) -> np.ndarray:
        """(step, point): the `Stop` code."""

    @abstractmethod
    def slopes(self, varied: Sequence[Sequence[int]]) -> dict[int, np.ndarray]:
        """For each loaded layer, (step, point, parameter): the settlement's derivative by a parameter at one point.

        `varied` has, for each layer, the places of those parameters among its model's.
        """

    @property
    def confinements(self) -> dict[int, float] | None:
        """For each layer that is sheared, a typical horizontal stress during the loading. None in a column."""
        return None

    @property
    def lags(self) -> np.ndarray:
        """For each step, the settlement that a viscous solid holds back, m."""
        return np.zeros(len(self.pressures))

    @property
    def settlements(self) -> np.ndarray:
        return self.sinking[:, 0]

    def at(self, pressures: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
        """The settlement and the `Status` code at pressures that were asked for."""
        known = dict(zip(self.pressures, self.settlements, strict=True))
        found = np.array([known.get(each, np.nan) for each in pressures])
        return found, np.where(np.isnan(found), int(self.status), int(Status.OK))
