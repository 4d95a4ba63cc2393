"""The prior distribution of the sds of the errors."""

from typing import Any, NamedTuple, Self

import numpy as np

_DEGREES_OF_FREEDOM = 5
# Above the usual values, the tail falls at least as a normal's of this many times the spread.
_WIDEST_ABOVE = 2.0


class SizePrior(NamedTuple):
    """A multivariate Student's t distribution of the logarithms of the sds.

    Its heavy joint tail matters for data with far less noise than usual. Once the data show some sds to be tiny, the
    prior lets the others leave their usual values too.
    """

    centre: np.ndarray
    spread: np.ndarray
    whitening: np.ndarray
    least: np.ndarray
    """Each sd stays above this, so that exact data still have a likelihood."""

    @classmethod
    def of(cls, usual: np.ndarray, spread: np.ndarray, correlation: np.ndarray, least: np.ndarray) -> Self:
        return cls(np.log(usual), spread, np.linalg.inv(np.linalg.cholesky(correlation)) / spread, least)

    def sds(self, logs: Any, xp: Any = np) -> Any:
        return xp.sqrt(self.least**2 + xp.exp(2 * logs))

    def log_density(self, logs: Any, xp: Any = np) -> Any:
        """Up to a constant. `logs` may have leading axes of draws."""
        distance = xp.sum(((logs - self.centre) @ self.whitening.T) ** 2, axis=-1)
        above = xp.maximum(logs - self.centre, 0.0) / (_WIDEST_ABOVE * self.spread)
        freedom = _DEGREES_OF_FREEDOM
        return -((freedom + len(self.centre)) * xp.log1p(distance / freedom) + xp.sum(above**2, axis=-1)) / 2
