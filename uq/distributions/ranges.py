"""Transformations between bounded parameters and free coordinates, which may take any value."""

import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array

from uq.compiler_options import compiler_options
from uq.distributions.labelled import as_mapping
from uq.errors import UqError
from uq.trace_store import TraceStore

Bound = float | Callable[[Mapping[str, Any]], Any]


_BATCH = 1024


_SOFTNESS = 0.05
# Beyond this logarithm of a multiple, its powers would overflow.
_FURTHEST = 14


class Multiple(NamedTuple):
    """The range of a positive parameter that is stated as a multiple of a reference, such as another parameter.

    `reference` and `limits` are JAX functions of the earlier parameters. The free coordinate is the logarithm of the
    multiple, and departs from that only within a few percent of a limit. A prior on the coordinate is therefore a prior
    on the multiple.
    """

    reference: Callable[[Mapping[str, Any]], Any]
    limits: Callable[[Mapping[str, Any]], tuple[Any, Any]]
    """The least and the greatest value of the parameter. They may be 0 and infinity."""

    def to_free(self, value: Any, values: Mapping[str, Any]) -> Any:
        lower, upper = self.limits(values)
        shares = (lower / value, value * (1 / upper))
        above, below = (jnp.log1p(-(jnp.abs(share) ** round(1 / _SOFTNESS))) for share in shares)
        return jnp.log(value / self.reference(values)) + _SOFTNESS * (above - below)

    def from_free(self, free: Any, values: Mapping[str, Any]) -> Any:
        lower, upper = self.limits(values)
        plain = self.reference(values) * jnp.exp(jnp.clip(free, -_FURTHEST, _FURTHEST))
        shares = (lower / plain, plain * (1 / upper))
        up, down = (jnp.log1p(share ** round(1 / _SOFTNESS)) for share in shares)
        return plain * jnp.exp(_SOFTNESS * (up - down))


class Ranges:
    """Bounds on parameters, within which a `JointDistribution` keeps every draw.

    Each parameter is mapped to a free coordinate, which may take any value. With one bound, that is the logarithm of
    the distance from the bound. With two, it is the logit of the position between them.

    Args:
        bounds: A pair (lower, upper) for each name, with an infinity where there is no bound; or a table with the
            columns `lower` and `upper`. A lower bound may be a JAX function of a dict of the earlier parameters.
        identity: For bounds that JAX is slow to trace, any value that pickles and identifies their code. Their traces
            are then cached under it.
    """

    def __init__(self, bounds: Mapping[str, tuple[Bound, float] | Multiple], identity: Any = None) -> None:
        self.identity = identity
        self.bounds = _from_table(bounds) if isinstance(bounds, pd.DataFrame) else as_mapping(bounds, "bounds")

    def to_free(self, name: str, value: Any, values: Mapping[str, Any]) -> Any:
        """Return the free coordinate of the parameter `name` at `value`.

        `values` holds those that its bound depends on.
        """
        if isinstance(bounds := self.bounds[name], Multiple):
            return bounds.to_free(value, values)
        lower, upper = bounds
        if lower == -math.inf:
            return value if upper == math.inf else -jnp.log(upper - value)
        above = jnp.log(value - (lower(values) if callable(lower) else lower))
        return above if upper == math.inf else above - jnp.log(upper - value)

    def from_free(self, name: str, free: Any, values: Mapping[str, Any]) -> Any:
        """Return the value of the parameter `name` at the free coordinate `free`. This is the inverse of `to_free`."""
        if isinstance(bounds := self.bounds[name], Multiple):
            return bounds.from_free(free, values)
        lower, upper = bounds
        if lower == -math.inf:
            return free if upper == math.inf else upper - jnp.exp(-free)
        floor = lower(values) if callable(lower) else lower
        return floor + (jnp.exp(free) if upper == math.inf else (upper - floor) * jax.nn.sigmoid(free))


def _from_table(table: pd.DataFrame) -> dict[str, tuple[Bound, float]]:
    """Its rows or its columns are `lower` and `upper`. An empty cell is no bound."""
    for side in (table, table.T):
        if {"lower", "upper"} <= set(side.columns):
            pairs = zip(side["lower"].fillna(-math.inf), side["upper"].fillna(math.inf), strict=True)
            return as_mapping(pd.Series(list(pairs), side.index), "bounds")
    raise UqError("A table of bounds needs the columns lower and upper, and a row for each parameter.")


class _Frame(NamedTuple):
    """Which parameters are free, and the values of the rest. It covers all, so one compilation serves any choice."""

    is_free: Any
    held: Any


def _all_to_free(ranges: Ranges, frame: _Frame, vector: Array) -> Array:
    values = dict(zip(ranges.bounds, jnp.where(frame.is_free, vector, frame.held), strict=True))
    return jnp.where(frame.is_free, jnp.array([ranges.to_free(name, values[name], values) for name in values]), 0.0)


def _all_from_free(ranges: Ranges, frame: _Frame, free: Array) -> Array:
    values: dict[str, Any] = {}
    for index, name in enumerate(ranges.bounds):
        values[name] = jnp.where(frame.is_free[index], ranges.from_free(name, free[index], values), frame.held[index])
    return jnp.array(list(values.values()))


@partial(jax.jit, static_argnums=(0, 1, 2))
def _derivatives(mapping: Any, ranges: Ranges, order: int, frame: _Frame, vectors: Array) -> list[Array]:
    """The mapping and its derivatives up to this order, for each column of `vectors`, which make the last axis."""

    def up_to(highest: int, vector: Array) -> list[Array]:
        """The lower orders come with the highest, so that the mapping is traced once."""
        if not highest:
            return [mapping(ranges, frame, vector)]
        slope, lower = jax.jacfwd(lambda at: ((found := up_to(highest - 1, at))[-1], found), has_aux=True)(vector)
        return [*lower, slope]

    return jax.vmap(partial(up_to, order), in_axes=1, out_axes=-1)(vectors)


@cache
def _kept_derivatives(store: TraceStore | None, mapping: Any, ranges: Ranges, order: int) -> Callable[..., list[Array]]:
    """As `_derivatives`, with the trace cached on disk, for ranges that are slow to trace and to compile."""

    def of_arrays(is_free: Array, held: Array, vectors: Array) -> list[Array]:
        return _derivatives(mapping, ranges, order, _Frame(is_free, held), vectors)

    options = compiler_options("quick compiling")
    kept = (store.within(ranges.identity, mapping.__name__, order) if store else jax).jit(
        of_arrays, compiler_options=options
    )
    return lambda frame, vectors: kept(*frame, vectors)


class Coordinates:
    """Converts vectors of the parameters in `names` to free coordinates and back, with the other parameters fixed."""

    def __init__(self, ranges: Ranges, names: tuple[str, ...], fixed: Mapping[str, float]) -> None:
        self.ranges, self.names, self.fixed = ranges, names, dict(fixed)

    def from_free(self, free: Any) -> Array:
        """The parameters at these free coordinates, computed in JAX, for code that is being traced."""
        values: dict[str, Any] = dict(self.fixed)
        for name in (name for name in self.ranges.bounds if name in self.names):
            values[name] = self.ranges.from_free(name, free[self.names.index(name)], values)
        return jnp.array([values[name] for name in self.names])

    def to_free(self, vectors: Any) -> np.ndarray:
        """The free coordinates of one vector, or of a (parameter, draw) array."""
        return self.derivatives_to_free(vectors, 0)[0]

    def linearised(self, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parameters, and their Jacobian in the free coordinates."""
        vector, jacobian = self.derivatives_from_free(free, 1)
        return vector, jacobian

    def derivatives_to_free(self, vectors: Any, order: int) -> list[np.ndarray]:
        return self._mapped(_all_to_free, vectors, order)

    def derivatives_from_free(self, free: Any, order: int) -> list[np.ndarray]:
        """The values, then their derivatives up to this order. Any draws make the last axis."""
        return self._mapped(_all_from_free, free, order)

    def _mapped(self, mapping: Any, given: Any, order: int) -> list[np.ndarray]:
        every, given = list(self.ranges.bounds), np.asarray(given, dtype=float)
        places, count = [every.index(name) for name in self.names], given[0].size
        held = np.array([self.fixed.get(name, np.nan) for name in every], dtype=float)
        frame = _Frame(np.array([name in self.names for name in every]), held)
        # Each size of batch and each order is compiled, so there are few.
        size = 1 if count == 1 else _BATCH
        compiled_order = max(order, 1) if count == 1 and mapping is _all_from_free else order
        wide = np.zeros((len(every), max(-(-count // size), 1) * size))
        wide[places, :count] = given.reshape(len(places), count)
        run: Callable[..., list[Array]] = partial(_derivatives, mapping, self.ranges, compiled_order)
        if self.ranges.identity:
            run = _kept_derivatives(TraceStore.current, mapping, self.ranges, compiled_order)
        batches = [run(frame, each) for each in np.hsplit(wide, wide.shape[1] // size)]
        found = [
            np.concatenate(parts, axis=-1)[np.ix_(*[places] * axes)]
            for axes, parts in enumerate(zip(*batches, strict=True), 1)
        ]
        return [each[..., :count] if given.ndim > 1 else each[..., 0] for each in found[: order + 1]]


class Ridge(NamedTuple):
    """The curvature of a ridge: the long, narrow region in which strongly correlated parameters fit the data well.

    A step from the centre is corrected by adding, to each free coordinate, a quadratic form in the whole step.
    """

    names: tuple[str, ...]
    forms: np.ndarray
    """(coordinate, step, step), symmetric in the steps."""

    def among(self, names: tuple[str, ...]) -> np.ndarray:
        """The quadratic forms for these parameters. They are zero for a parameter that the ridge does not include."""
        places = [self.names.index(name) if name in self.names else -1 for name in names]
        return np.pad(self.forms, (0, 1))[np.ix_(places, places, places)]


class Bend:
    """Transforms normal draws so that they stay within their ranges.

    A draw's offset from the centre is applied in free coordinates instead of in the parameters. The centre and the
    first derivatives stay as they are, so FOSM does not change. Strongly correlated parameters that lie along a
    straight line in free coordinates, or along a curved `ridge`, stay on it. Draws may have further parameters after
    those of the coordinates, which pass unchanged.
    """

    def __init__(self, coordinates: Coordinates, centre: np.ndarray, ridge: Ridge | None = None) -> None:
        self._forms = None if ridge is None else ridge.among(coordinates.names)
        self._coordinates, self._centre, self._bent = coordinates, centre, slice(len(centre))
        self._origin = coordinates.to_free(centre)
        self.outside = [
            name for name, free in zip(coordinates.names, self._origin, strict=True) if not math.isfinite(free)
        ]

    @cached_property
    def _slope(self) -> np.ndarray:
        """The Jacobian of the free coordinates in the parameters. A fit has compiled its inverse already."""
        return np.linalg.inv(self._coordinates.linearised(self._origin)[1])

    def _steps(self, draws: np.ndarray) -> np.ndarray:
        # einsum, because BLAS would start threads of its own beside the sampler's.
        return np.einsum("ij,jn->in", self._slope, draws[self._bent] - self._centre[:, None])

    def _free(self, draws: np.ndarray) -> np.ndarray:
        steps = self._steps(draws)
        if self._forms is not None:
            steps = steps + np.einsum("ijn,jn->in", np.einsum("ijk,kn->ijn", self._forms, steps), steps)
        return self._origin[:, None] + steps

    def __call__(self, draws: np.ndarray) -> np.ndarray:
        return np.vstack([self._coordinates.derivatives_from_free(self._free(draws), 0)[0], draws[self._bent.stop :]])

    def linearised(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The transformed draws, and the Jacobian of each in the original draw. The draws make the last axis."""
        bent, turning = self._coordinates.derivatives_from_free(self._free(draws), 1)
        if self._forms is not None:
            turning = turning + 2 * np.einsum(
                "ian,ajk,kn->ijn", turning, self._forms, self._steps(draws), optimize=True
            )
        jacobian = np.repeat(np.eye(len(draws))[..., None], draws.shape[1], axis=2)
        jacobian[self._bent, self._bent] = np.einsum("ikn,kj->ijn", turning, self._slope)
        return np.vstack([bent, draws[self._bent.stop :]]), jacobian

    def curvature(self, size: int) -> np.ndarray:
        """The second derivatives at the centre, as (parameter, input, input), for draws of `size` parameters."""
        _, slope, own = self._coordinates.derivatives_from_free(self._origin, 2)
        if self._forms is not None:
            own = own + 2 * np.tensordot(slope, self._forms, 1)
        own = self._slope.T @ own @ self._slope
        return np.pad(own, (0, size - len(own)))
