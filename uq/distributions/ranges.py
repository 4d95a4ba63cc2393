"""Free coordinates, in which bounded parameters may take any value."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

Bound = float | Callable[[Mapping[str, Any]], Any]


class Ranges:
    """The (lower, upper) bounds of each parameter. A lower bound may be a JAX function of the earlier ones.

    The free coordinate is the logarithm of the distance from a single bound, and the logit between two.
    """

    def __init__(self, bounds: Mapping[str, tuple[Bound, float]]) -> None:
        self.bounds = dict(bounds)

    def to_free(self, name: str, value: Any, values: Mapping[str, Any]) -> Any:
        """One coordinate. `values` holds the parameters that its bound depends on."""
        lower, upper = self.bounds[name]
        if lower == -math.inf:
            return value if upper == math.inf else -jnp.log(upper - value)
        above = jnp.log(value - (lower(values) if callable(lower) else lower))
        return above if upper == math.inf else above - jnp.log(upper - value)

    def from_free(self, name: str, free: Any, values: Mapping[str, Any]) -> Any:
        lower, upper = self.bounds[name]
        if lower == -math.inf:
            return free if upper == math.inf else upper - jnp.exp(-free)
        floor = lower(values) if callable(lower) else lower
        return floor + (jnp.exp(free) if upper == math.inf else (upper - floor) * jax.nn.sigmoid(free))


class Coordinates:
    """Vectors of the parameters in `names`, to free coordinates and back, with the others fixed."""

    def __init__(self, ranges: Ranges, names: tuple[str, ...], fixed: Mapping[str, float]) -> None:
        self.ranges, self.names, self.fixed = ranges, names, dict(fixed)

    def to_free(self, vector: Any) -> Array:
        values = self.fixed | dict(zip(self.names, vector, strict=True))
        return jnp.array([self.ranges.to_free(name, values[name], values) for name in self.names])

    def from_free(self, free: Any) -> Array:
        values: dict[str, Any] = dict(self.fixed)
        for name in (name for name in self.ranges.bounds if name in self.names):
            values[name] = self.ranges.from_free(name, free[self.names.index(name)], values)
        return jnp.array([values[name] for name in self.names])

    def linearised(self, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parameters, and their Jacobian in the free coordinates."""
        vector, jacobian = self._linearised(free)
        return np.asarray(vector), np.asarray(jacobian)

    @cached_property
    def _linearised(self) -> Any:
        return jax.jit(lambda free: (self.from_free(free), jax.jacfwd(self.from_free)(free)))


class Bend:
    """Takes normal draws into the ranges, by following free coordinates in place of straight lines.

    It leaves the centre and the first derivatives as they are, so FOSM does not change. A long, thin ridge of
    correlated parameters that is straight in free coordinates stays a ridge.
    """

    def __init__(self, coordinates: Coordinates, centre: np.ndarray) -> None:
        self._centre, origin = centre, jax.jit(coordinates.to_free)(centre)
        self.outside = [
            name for name, free in zip(coordinates.names, origin.tolist(), strict=True) if not math.isfinite(free)
        ]
        slope = jax.jit(jax.jacfwd(coordinates.to_free))(centre)
        self._one = lambda draw: coordinates.from_free(origin + slope @ (draw - centre))
        self._many = jax.jit(jax.vmap(self._one, in_axes=1, out_axes=1))
        self._linearised = jax.jit(lambda draw: (self._one(draw), jax.jacfwd(self._one)(draw)))

    def __call__(self, draws: np.ndarray) -> np.ndarray:
        return np.array(self._many(draws))

    def linearised(self, draw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One draw after the bend, and its Jacobian in the draw before."""
        bent, jacobian = self._linearised(draw)
        return np.asarray(bent), np.asarray(jacobian)

    def curvature(self) -> np.ndarray:
        """(parameter, draw coordinate, draw coordinate), at the centre."""
        return np.asarray(jax.jit(jax.hessian(self._one))(self._centre))
