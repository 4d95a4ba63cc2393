"""The scale on which one output is fitted: its values or their logarithms, less any trend."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from uq.surrogates.tuning import AFTER_A_TREND, WITHOUT_A_TREND, Prior

_ROUNDING = 1e-12
# Beyond this logarithm, the square of a wild prediction would overflow.
_LARGEST_LOGARITHM = 300.0
_SHARE_OF_TREND = 0.7
_RELEVANCE_OF_EXTRAS = (0.3, 0.5)


class Places(NamedTuple):
    """Sets of parameters in the surrogate's coordinates, with one output's trend at each."""

    coordinates: Any
    """(place, coordinate)."""
    trend: Any
    """A value for each place, or None."""

    def at(self, chosen: Any) -> "Places":
        return Places(self.coordinates[chosen], None if self.trend is None else self.trend[chosen])


@dataclass(frozen=True, eq=False)
class Scale:
    """How one output and the coordinates are transformed before the Gaussian process is fitted.

    A trend adds two coordinates: its own value, and the distance from the centre in the parameters that move it. What a
    first-order trend misses is mostly a function of those two.
    """

    logarithmic: bool
    mixing: np.ndarray
    """From the independent coordinates to those that the process is given."""
    shares: np.ndarray
    """A guess at each coordinate's share of the variance."""
    trend_moments: tuple[float, float] | None = None

    @classmethod
    def of(cls, logarithmic: bool, mixing: np.ndarray, typical: Places) -> Self:
        """The scale for a row, from many `typical` draws.

        A parameter that moves the trend much likely adds curvature.
        """
        even = np.full(len(mixing), 1 / len(mixing))
        if typical.trend is None:
            return cls(logarithmic, mixing, even)
        trend = np.log(typical.trend) if logarithmic else typical.trend
        if is_constant(trend):
            return cls(logarithmic, mixing, even, (trend.mean(), 1.0))
        centred = (typical.coordinates - typical.coordinates.mean(axis=0)) @ mixing
        squares = np.linalg.lstsq(centred, (trend - trend.mean()) / trend.std(), rcond=1e-6)[0] ** 2
        guided = _SHARE_OF_TREND * squares / max(squares.sum(), 1.0)
        return cls(logarithmic, mixing, guided + (1 - guided.sum()) * even, (trend.mean(), trend.std()))

    @property
    def name(self) -> str:
        return "logarithm" if self.logarithmic else "plain"

    @property
    def prior(self) -> Prior:
        if self.trend_moments is None:
            return Prior(np.sqrt(self.shares), WITHOUT_A_TREND)
        return Prior(np.append(np.sqrt(self.shares), _RELEVANCE_OF_EXTRAS), AFTER_A_TREND)

    def to(self, values: Any, xp: Any = np) -> Any:
        with np.errstate(all="ignore"):
            return xp.log(values) if self.logarithmic else values

    def back(self, values: Any, xp: Any = np) -> Any:
        return xp.exp(xp.minimum(values, _LARGEST_LOGARITHM)) if self.logarithmic else values

    def seen(self, places: Places, xp: Any = np) -> tuple[Any, Any]:
        """The points at which the process is evaluated, and the trend that is added to its values."""
        points = places.coordinates @ self.mixing
        if self.trend_moments is None:
            return points, 0.0
        trend, (centre, sd) = self.to(places.trend, xp), self.trend_moments
        # It is smooth at the centre, grows no faster than a straight line, and has an sd near 1.
        distance = 2 * (xp.sqrt(1 + points**2 @ self.shares) - np.sqrt(2)) / np.linalg.norm(self.shares)
        return xp.concatenate([points, xp.stack([(trend - centre) / sd, distance], axis=-1)], axis=-1), trend


def is_constant(values: np.ndarray) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())
