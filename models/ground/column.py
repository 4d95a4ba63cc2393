"""A load so wide that the ground does not strain sideways: an oedometer test at each depth, on the driver."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.status import Status
from models.ground.at_rest import model_in_layer, state_at_rest, stop_at_rest
from models.ground.engine import Engine
from models.ground.profile import Profile
from models.ground.solution import Solution, load_steps
from models.solvers.driver.integrate import TOLERANCE, begin, follow
from models.solvers.driver.legs import measured_strain
from models.solvers.driver.rates import Control
from models.solvers.driver.state import STATUS_OF_STOP, Stop

POINTS = 32
"""The number of points between two of the profile's `breaks`. It is also the size of a batch."""
LEAST_STRESS = 0.01
"""No point starts from a vertical stress below this, kPa."""
_MOST_STOPPED = 0.02
"""Points that stop short keep the strain that they have reached, if they are under this share of the thickness."""
_PADDED_STEPS = 16
_CONFINED: Any = np.array([[1.0, 0], [0, 0]]), np.array([[0.0, 0], [0, 1]])


@dataclass(frozen=True)
class ColumnPrograms:
    law: Any

    def _one(self, values: Array, history: Array, vertical: Array, rises: Array) -> tuple[Array, tuple[Array, ...]]:
        model = model_in_layer(self.law, values, history[2])
        state = state_at_rest(model, vertical, history[0], history[1], 2)
        first = begin(model, state)._replace(stop=stop_at_rest(model, state))

        def load(index: Array, so_far: Any) -> Any:
            progress, strains, stops = so_far
            progress = follow(
                model, progress, Control(_CONFINED[0], _CONFINED[1], jnp.array([rises[index], 0.0])), TOLERANCE
            )
            return progress, strains.at[index].set(progress.state.strain[0]), stops.at[index].set(progress.stop)

        blank = jnp.zeros_like(rises), jnp.zeros(len(rises), dtype=int)
        _, strains, stops = jax.lax.fori_loop(0, jnp.count_nonzero(rises), load, (first, *blank))
        return jnp.minimum(measured_strain(model, strains), 1.0), (stops, first.stop, state.stress[1] / vertical)

    def strains(self, values: Array, history: Array, verticals: Array, rises: Array) -> Any:
        """(point, step) strains, then the `Stop` codes of the steps and of the start, and K0. Rises of 0 pad."""
        return jax.vmap(self._one, in_axes=(0, None, 0, None))(values, history, verticals, rises)

    def slopes(self, values: Array, history: Array, verticals: Array, rises: Array) -> Any:
        """As `strains`, with each strain followed on a last axis by its derivatives. The points share their values."""

        def twice(given: Array) -> Any:
            found = jax.vmap(self._one, in_axes=(None, None, 0, None))(given, history, verticals, rises)
            return found[0], found

        slopes, (strains, others) = jax.jacfwd(twice, has_aux=True)(values)
        return jnp.concatenate([strains[..., None], slopes], axis=-1), others


class Slices(NamedTuple):
    depths: np.ndarray
    lines: np.ndarray
    """Each point stands for the slice between two of these."""


def slices_of(profile: Profile, points: int) -> Slices:
    """Gauss points in the square root of the stress, since the strain grows logarithmically towards a free surface."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    depths, lines = [], [profile.breaks[:1]]
    for top, bottom in pairwise(profile.breaks):
        low, high = np.sqrt(np.maximum(profile.vertical_stress(np.array([top, bottom])), 0.0))
        share = (nodes + 1) / 2
        depths.append(top + (bottom - top) * share * (2 * low + (high - low) * share) / (low + high))
        lines.append(top + (bottom - top) * np.cumsum(weights * (low + (high - low) * share)) / (low + high))
    return Slices(np.concatenate(depths), np.concatenate(lines))


def _padded_rises(pressures: np.ndarray) -> np.ndarray:
    return np.pad(np.diff(pressures, prepend=0.0), (0, -len(pressures) % _PADDED_STEPS))


def _status(stops: np.ndarray, starts: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """The `Status` code of each step, from (..., point, step) and (..., point) `Stop` codes."""
    shares = np.diff(lines) / (lines[-1] - lines[0])
    codes = STATUS_OF_STOP[stops].max(axis=-2) * (shares @ (stops != Stop.NONE) > _MOST_STOPPED)
    return np.where(np.any(starts, axis=-1, keepdims=True), int(Status.INADMISSIBLE), codes)


def settle_column(profile: Profile, pressures: Sequence[float], engine: Engine, fineness: float = 1.0) -> "Column":
    """Load the column to each of the ascending `pressures` (kPa). `fineness` multiplies the number of points."""
    slices, steps = slices_of(profile, round(POINTS * fineness)), load_steps(pressures)
    layers, rises = profile.layer_at(slices.depths), _padded_rises(steps)
    verticals = np.maximum(profile.vertical_stress(slices.depths), LEAST_STRESS)

    def of_layer(layer: int) -> list[np.ndarray]:
        stratum, own = profile.strata[layer], verticals[layers == layer]
        run = engine.program(ColumnPrograms, "slopes", stratum.model, runs_often=False)
        batches = np.resize(own, (-(-len(own) // POINTS), POINTS))
        found = (jax.tree.leaves(run(stratum.vector, stratum.history, each, rises)) for each in batches)
        return [np.concatenate(each)[: len(own)] for each in zip(*found, strict=True)]

    tables, *others = zip(*engine.map(of_layer, np.unique(layers).tolist()), strict=True)
    stops, starts, k0 = map(np.concatenate, others)
    codes = _status(stops, starts, slices.lines)[: len(steps)]
    carried = int(np.argmax(np.append(codes, 1) > 0))
    kept = {int(layer): table[:, :carried] for layer, table in zip(np.unique(layers), tables, strict=True)}
    status = Status(np.append(codes, 0)[carried])
    return Column(profile, slices, steps[:carried], kept, stops[:, : len(steps)].T, starts, k0, status)


def column_draws(
    profile: Profile, slices: Slices, draws: Sequence[np.ndarray], pressures: Sequence[float], engine: Engine
) -> tuple[np.ndarray, np.ndarray]:
    """(draw, pressure) settlements and `Status` codes. `draws` has each slice's (draw, parameter) values."""
    layers, rises, count = profile.layer_at(slices.depths), _padded_rises(np.array(pressures)), len(draws[0])
    verticals = np.maximum(profile.vertical_stress(slices.depths), LEAST_STRESS)
    # A batch has one depth, at which the draws take about as many steps.
    batches = np.resize(np.arange(count), (-(-count // POINTS), POINTS))

    def of_point(point: int) -> list[np.ndarray]:
        stratum, values = profile.strata[layers[point]], draws[point]
        run, level = engine.program(ColumnPrograms, "strains", stratum.model), np.full(POINTS, verticals[point])
        found = [jax.tree.leaves(run(values[each], stratum.history, level, rises))[:3] for each in batches]
        return [np.concatenate(each)[:count] for each in zip(*found, strict=True)]

    by_point = zip(*engine.map(of_point, range(len(layers))), strict=True)
    strains, stops, starts = (np.stack(each, axis=1) for each in by_point)
    codes = _status(stops, starts, slices.lines)[:, : len(pressures)]
    return np.where(codes == Status.OK, (np.diff(slices.lines) @ strains)[:, : len(pressures)], np.nan), codes


@dataclass(frozen=True, eq=False)
class Column(Solution):
    profile: Profile
    slices: Slices
    pressures: np.ndarray
    tables: dict[int, np.ndarray]
    """For each layer that is loaded, the first result of `ColumnPrograms.slopes`."""
    planned_stops: np.ndarray
    """As `stops`, with the steps that were not carried too."""
    starts: np.ndarray
    k0: np.ndarray
    status: Status
    least_stress = LEAST_STRESS

    @property
    def depths(self) -> np.ndarray:
        return self.slices.depths

    @property
    def lines(self) -> np.ndarray:
        return self.slices.lines

    @property
    def cells(self) -> np.ndarray:
        return self.slices.lines

    @property
    def stops(self) -> np.ndarray:
        return self.planned_stops[: len(self.pressures)]

    @cached_property
    def sinking(self) -> np.ndarray:
        shortening = np.concatenate([table[..., 0] for table in self.tables.values()]).T * np.diff(self.lines)
        return np.pad(np.cumsum(shortening[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))

    def slopes(self, varied: Sequence[Sequence[int]]) -> dict[int, np.ndarray]:
        layers, thickness = self.profile.layer_at(self.depths), np.diff(self.lines)
        # A point that has stopped keeps its strain.
        weights = thickness * (self.stops == Stop.NONE)
        return {
            layer: table[..., 1:][..., list(varied[layer])].swapaxes(0, 1) * weights[:, layers == layer, None]
            for layer, table in self.tables.items()
        }
