"""The surface for one row of the outputs: on which scale it is fitted, and how well it predicts runs left out."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.reliability.limit import Limit
from uq.surrogates.process import Process

FOLDS = 10
_ROUNDING = 1e-12
# Beyond this logarithm, the square of a wild prediction would overflow.
_LARGEST_LOGARITHM = 300.0
_SHARE_OF_TREND = 0.7


class Places(NamedTuple):
    """Sets of parameters, as one row sees them."""

    coordinates: np.ndarray
    """(place, coordinate)."""
    trend: np.ndarray | None

    def at(self, chosen: Any) -> "Places":
        return Places(self.coordinates[chosen], None if self.trend is None else self.trend[chosen])


@dataclass(frozen=True, eq=False)
class Scale:
    """What the process sees: the output or its logarithm, less any trend, which is also one more coordinate."""

    logarithmic: bool
    relevance: np.ndarray
    trend_centre: float = 0.0
    trend_sd: float = 1.0

    @classmethod
    def of(cls, logarithmic: bool, typical: Places) -> Self:
        """`typical` holds many draws. A parameter that moves the trend much is likely to bend the output too."""
        count = typical.coordinates.shape[1]
        even = np.full(count, 1 / count)
        if typical.trend is None:
            return cls(logarithmic, np.sqrt(even))
        trend = np.log(typical.trend) if logarithmic else typical.trend
        if is_constant(trend):
            return cls(logarithmic, np.sqrt(np.append(even, even[0])), trend.mean())
        centred = typical.coordinates - typical.coordinates.mean(axis=0)
        squares = np.linalg.lstsq(centred, (trend - trend.mean()) / trend.std(), rcond=1e-6)[0] ** 2
        shares = _SHARE_OF_TREND * squares + (1 - _SHARE_OF_TREND * squares.sum()) * even
        return cls(logarithmic, np.sqrt(np.append(np.abs(shares), 0.3)), trend.mean(), trend.std())

    @property
    def name(self) -> str:
        return "logarithm" if self.logarithmic else "plain"

    def to(self, values: Any, xp: Any = np) -> Any:
        with np.errstate(all="ignore"):
            return xp.log(values) if self.logarithmic else values

    def back(self, values: Any, xp: Any = np) -> Any:
        return xp.exp(xp.minimum(values, _LARGEST_LOGARITHM)) if self.logarithmic else values

    def seen(self, places: Places, xp: Any = np) -> tuple[Any, Any]:
        """The process's points, and what is added to its values."""
        if places.trend is None:
            return places.coordinates, 0.0
        trend = self.to(places.trend, xp)
        extra = (trend[..., None] - self.trend_centre) / self.trend_sd
        return xp.concatenate([places.coordinates, extra], axis=-1), trend


@dataclass(frozen=True, eq=False)
class Surface:
    scale: Scale
    process: Process
    error: float = np.nan
    """The root-mean-square miss of runs that were left out, over the sd of the output."""
    caution: float = 1.0
    """What the process's sd is multiplied by, so that it covers those misses."""

    @classmethod
    def through(cls, scale: Scale, places: Places, values: np.ndarray) -> Self:
        points, offset = scale.seen(places)
        return cls(scale, Process(points, scale.to(values) - offset, scale.relevance))

    def refitted(self, places: Places, values: np.ndarray) -> "Surface":
        """To more runs, without a new cross-validation."""
        return replace(self, process=self.through(self.scale, places, values).process)

    def covers(self, places: Places) -> np.ndarray:
        return np.isfinite(self.scale.seen(places)[0]).all(axis=1)

    def predict(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """The best estimate and its sd, both on the fitted scale."""
        points, offset = self.scale.seen(places)
        mean, sd = self.process.predict(points)
        return mean + offset, self.caution * sd

    def margin(self, limit: Limit, places: Places, planned: Places | None = None) -> tuple[np.ndarray, np.ndarray]:
        """How far the safe side of the limit each place lies, and the sd of that once the `planned` runs are made."""
        mean, sd = self.predict(places)
        if planned is not None and len(planned.coordinates):
            sd = self.caution * self.process.doubt_after(self.scale.seen(planned)[0], self.scale.seen(places)[0])
        out_of_reach = self.scale.logarithmic and limit.threshold <= 0
        return limit.sign * (mean - (-np.inf if out_of_reach else self.scale.to(limit.threshold))), sd

    def in_jax(self, coordinates: Array, trend: Any) -> Array:
        point, offset = self.scale.seen(Places(coordinates, trend), jnp)  # type: ignore[arg-type]
        return self.scale.back(self.process.in_jax(point) + offset, jnp)


@dataclass(frozen=True)
class Level:
    """A row that is the same in every run. With NaN, it stands for a row that was refused."""

    value: float
    error: float = 0.0

    def refitted(self, places: Places, values: np.ndarray) -> "Level":
        return self

    def covers(self, places: Places) -> np.ndarray:
        return np.ones(len(places.coordinates), dtype=bool)

    def margin(self, limit: Limit, places: Places, planned: Places | None = None) -> tuple[np.ndarray, np.ndarray]:
        ones = np.ones(len(places.coordinates))
        return (-np.inf if limit.passed_by(self.value) else np.inf) * ones, ones

    def in_jax(self, coordinates: Array, trend: Any) -> Array:
        return jnp.asarray(self.value, dtype=float)


def is_constant(values: np.ndarray) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())


def best_surface(places: Places, values: np.ndarray, is_fair: np.ndarray, typical: Places) -> Surface | Level:
    """On the scale that cross-validates better. The error is that of the runs that are a fair sample."""
    if is_constant(values):
        return Level(float(values[0]))
    positive = all((each > 0).all() for each in (values, places.trend, typical.trend) if each is not None)
    scales = [Scale.of(logarithmic, typical) for logarithmic in (True, False) if positive or not logarithmic]
    error, caution, scale = min(
        ((*_cross_validated(scale, places, values, is_fair), scale) for scale in scales), key=lambda each: each[0]
    )
    return replace(Surface.through(scale, places, values), error=error, caution=caution)


def _cross_validated(scale: Scale, places: Places, values: np.ndarray, is_fair: np.ndarray) -> tuple[float, float]:
    """The kernel is tuned afresh without each fold. Tuned once on all the runs, it would have seen the answers."""
    # Repeats of a run share a fold, or one would give the other away.
    folds = np.unique(places.coordinates, axis=0, return_inverse=True)[1].ravel() % FOLDS
    mean, sd = np.empty((2, len(values)))
    for out in (folds == fold for fold in np.unique(folds)):
        mean[out], sd[out] = Surface.through(scale, places.at(~out), values[~out]).predict(places.at(out))
    judged = is_fair if not is_constant(values[is_fair]) else np.ones_like(is_fair)
    misses = (scale.back(mean) - values)[judged] / values[judged].std(ddof=1)
    surprises = (mean - scale.to(values))[sd > 0] / sd[sd > 0]
    return _root_mean_square(misses), max(1.0, _root_mean_square(surprises))


def _root_mean_square(values: np.ndarray) -> float:
    return float(np.hypot.reduce(values, initial=0.0) / np.sqrt(max(len(values), 1)))
