"""The surface for one row of the outputs: on which scale it is fitted, and how well it predicts runs left out."""

from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.reliability.limit import Limit
from uq.surrogates.process import Process, sd_of
from uq.surrogates.scale import Places, Scale, is_constant

FOLDS = 10


@dataclass(frozen=True, eq=False)
class Surface:
    scale: Scale
    process: Process
    error: float = np.nan
    """The root-mean-square error on runs that were left out, over the sd of the output."""
    caution: float = 1.0
    """The factor on the process's sd that makes it large enough to cover those errors."""

    @classmethod
    def through(cls, scale: Scale, places: Places, values: np.ndarray) -> Self:
        points, offset = scale.seen(places)
        return cls(scale, Process(points, scale.to(values) - offset, scale.prior))

    def refitted(self, places: Places, values: np.ndarray) -> "Surface":
        """The surface fitted to more runs, without a new cross-validation."""
        return replace(self, process=self.through(self.scale, places, values).process)

    def covers(self, places: Places) -> np.ndarray:
        return np.isfinite(self.scale.seen(places)[0]).all(axis=1)

    def predict(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """The best estimate and its sd, both on the fitted scale."""
        points, offset = self.scale.seen(places)
        mean, sd = self.process.predict(points)
        return mean + offset, self.caution * sd

    def margin(self, limit: Limit, places: Places, planned: Places | None = None) -> tuple[np.ndarray, np.ndarray]:
        """How far each place lies on the safe side of the limit, and the sd of that after the `planned` runs."""
        mean, sd = self.predict(places)
        if planned is not None and len(planned.coordinates):
            sd = self.caution * self.process.doubt_after(self.scale.seen(planned)[0], self.scale.seen(places)[0])
        out_of_reach = self.scale.logarithmic and limit.threshold <= 0
        return limit.sign * (mean - (-np.inf if out_of_reach else self.scale.to(limit.threshold))), sd

    def in_jax(self, coordinates: Array, trend: Any) -> Array:
        point, offset = self.scale.seen(Places(coordinates, trend), jnp)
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


def best_surface(
    places: Places, values: np.ndarray, is_fair: np.ndarray, typical: Places, mixing: np.ndarray
) -> Surface | Level:
    """The surface on the scale that cross-validates best. Its error leaves out the runs added near a limit.

    Independent coordinates suit parameters whose correlated effects cancel, as fitted ones do. But they spread the
    effect of one parameter over many coordinates, so the correlated ones that `mixing` gives are tried too.
    """
    if is_constant(values):
        return Level(float(values[0]))

    def tried(logarithmic: bool, mixing: np.ndarray) -> _Trial:
        return _cross_validated(Scale.of(logarithmic, mixing, typical), places, values, is_fair)

    independent, by_error = np.eye(len(mixing)), attrgetter("error")
    best = tried(False, independent)
    if all((each > 0).all() for each in (values, places.trend, typical.trend) if each is not None):
        best = min(best, tried(True, independent), key=by_error)
    if not np.allclose(mixing, independent):
        best = min(best, tried(best.scale.logarithmic, mixing), key=by_error)
    return replace(Surface.through(best.scale, places, values), error=best.error, caution=best.caution)


class _Trial(NamedTuple):
    scale: Scale
    error: float
    caution: float


def _cross_validated(scale: Scale, places: Places, values: np.ndarray, is_fair: np.ndarray) -> _Trial:
    """Cross-validate one scale. The kernel is tuned afresh without each fold, so that it has not seen the answers."""
    # Repeats of a run share a fold, or one would give the other away.
    folds = np.unique(places.coordinates, axis=0, return_inverse=True)[1].ravel() % FOLDS
    mean, sd = np.empty((2, len(values)))
    for out in (folds == fold for fold in np.unique(folds)):
        mean[out], sd[out] = Surface.through(scale, places.at(~out), values[~out]).predict(places.at(out))
    judged = is_fair if not is_constant(values[is_fair]) else np.ones_like(is_fair)
    misses = (scale.back(mean) - values)[judged] / sd_of(values[judged])
    surprises = (mean - scale.to(values))[sd > 0] / sd[sd > 0]
    return _Trial(scale, _root_mean_square(misses), max(1.0, _root_mean_square(surprises)))


def _root_mean_square(values: np.ndarray) -> float:
    return float(np.hypot.reduce(values, initial=0.0) / np.sqrt(max(len(values), 1)))
