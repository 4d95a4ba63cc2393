"""The distribution of an error whose sd is itself uncertain."""

import math

import numpy as np

from uq.distributions.marginals import Marginal


class HeavyTailed(Marginal):
    """A distribution with mean 0 and sd 1 that approximates a normal whose own sd is lognormal.

    `doubt` is the sd of the logarithm of that sd. This is Johnson's symmetric SU distribution with the kurtosis of that
    mixture.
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
