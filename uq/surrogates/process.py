"""One Gaussian process from scikit-learn: a Matern kernel, a linear part for the tails, and a little noise."""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.surrogates.tuning import ROOT_5, Prior, Settings, tuned


class Process:
    """A Gaussian process through `values` at (point, coordinate) `points`, with its kernel tuned to them."""

    def __init__(self, points: np.ndarray, values: np.ndarray, prior: Prior) -> None:
        self._mean, self._sd = values.mean(), sd_of(values)
        scaled = (values - self._mean) / (self._sd or 1.0)
        self.settings = tuned(points, scaled, prior)
        self.points, self._regressor = points, _regressor(self.settings, points, scaled)

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best estimate at each point, and the sd of that estimate."""
        mean, sd = self._regressor.predict(points * self.settings.slopes, return_std=True)
        return self._mean + self._sd * mean, self._sd * sd

    def doubt_after(self, planned: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The sd at `points` once the `planned` runs are made too. It does not depend on what they give."""
        every = np.vstack([self.points, planned])
        regressor = _regressor(self.settings, every, np.zeros(len(every)))
        return self._sd * regressor.predict(points * self.settings.slopes, return_std=True)[1]

    def in_jax(self, point: Array) -> Array:
        """The best estimate at one point, which JAX can batch and differentiate."""
        slopes, inverse_lengths, amplitude, _ = self.settings
        weights, runs, here = self._regressor.alpha_, self.points * inverse_lengths, point * inverse_lengths
        squares = here @ here - 2 * runs @ here + (runs**2).sum(axis=1)
        distance = ROOT_5 * jnp.sqrt(jnp.maximum(squares, 1e-14))  # the root has no slope at 0
        curved = amplitude**2 * (1 + distance + distance**2 / 3) * jnp.exp(-distance)
        straight = weights.sum() + (weights @ self.points * slopes**2) @ point
        return self._mean + self._sd * (straight + curved @ weights)


def _regressor(settings: Settings, points: np.ndarray, values: np.ndarray) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import DotProduct, Matern, WhiteKernel

    # DotProduct has one scale for all coordinates, so the points are scaled for it, and the lengths undo that.
    lengths = settings.slopes / settings.inverse_lengths
    kernel = DotProduct(1.0) + settings.amplitude**2 * Matern(lengths, nu=2.5) + WhiteKernel(settings.noise**2)
    return GaussianProcessRegressor(kernel, optimizer=None).fit(points * settings.slopes, values)


def sd_of(values: np.ndarray) -> float:
    """Also of values whose squares would underflow or overflow."""
    return float(np.hypot.reduce(values - values.mean()) / np.sqrt(len(values)))
