"""What is known of the sds of the errors before any data."""

from typing import Any, NamedTuple, Self

import numpy as np

_DEGREES_OF_FREEDOM = 5
# Above the usual values, the tail falls at least as a normal's of this many times the spread.
_WIDEST_ABOVE = 2.0


class SizePrior(NamedTuple):
    """Student's distribution on the logarithms of the sds.

    Its joint tail matters for data far cleaner than usual. Once some sds are seen to be tiny, it no longer holds the
    others near their usual values either.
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
