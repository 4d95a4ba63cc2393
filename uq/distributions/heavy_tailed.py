"""An error whose sd is itself uncertain."""

import math

import numpy as np

from uq.distributions.marginals import Marginal


class HeavyTailed(Marginal):
    """With a mean of 0 and an sd of 1. It stands for a normal with a lognormal sd, whose logarithm has the sd `doubt`.

    It is Johnson's symmetric SU distribution with the kurtosis of that mixture.
    """

    kind = "heavy-tailed"

    def __init__(self, doubt: float) -> None:
        super().__init__(0.0, 1.0)
        growth = math.sqrt(6 * math.exp(4 * max(doubt, 1e-3) ** 2) - 2) - 1
        self._rate, self._scale = math.sqrt(math.log(growth) / 2), math.sqrt(2 / (growth - 1))

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        return self._scale * np.sinh(self._rate * z)

    def slope(self, z: np.ndarray) -> np.ndarray:
        return self._scale * self._rate * np.cosh(self._rate * z)
