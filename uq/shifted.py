"""A function whose parameters and outputs are shifted by further random terms.

The shifts are made outside the function's own program, so the terms cost no further compiling of it.
"""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array
from scipy.linalg import block_diag

from uq.distributions.grouping import flatten
from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Marginal, Normal
from uq.distributions.ranges import Coordinates, Ranges
from uq.outputs import labelled
from uq.traced import Pending, Traced


class Part(NamedTuple):
    """Points whose parameters are shifted alike."""

    function: Any
    """The function for these points alone. It has `as_program`."""
    points: np.ndarray
    moves: np.ndarray
    """(moved parameter, term): the shift of its free coordinate for a unit of the term."""


@dataclass(frozen=True, eq=False)
class Shifted:
    """A function that takes the random terms as further parameters. With every term at 0, it equals `whole`."""

    whole: Any
    parts: tuple[Part, ...]
    ranges: Ranges
    moved: tuple[str, ...]
    terms: tuple[str, ...]
    offsets: Mapping[str, np.ndarray]
    """For each output that is shifted, (point, term): its shift for a unit of the term."""

    @property
    def points(self) -> dict[str, np.ndarray]:
        return self.whole.points

    def unit(self, output: str) -> str:
        return self.whole.unit(output)

    def __call__(self, parameters: Mapping[str, Any]) -> dict[str, Array]:
        terms = jnp.array([parameters[name] for name in self.terms], dtype=float)
        values = {name: value for name, value in parameters.items() if name not in self.terms}
        free = jnp.array([self.ranges.to_free(name, values[name], values) for name in self.moved])
        coordinates, found = Coordinates(self.ranges, self.moved, values), []
        for part in self.parts:
            moved = coordinates.from_free(free + part.moves @ terms)
            found.append(part.function(values | dict(zip(self.moved, moved, strict=True))))
        order = np.argsort(np.concatenate([part.points for part in self.parts]))
        outputs = {name: jnp.concatenate([each[name] for each in found])[order] for name in found[0]}
        return outputs | {
            name: outputs[name] + table @ terms for name, table in self.offsets.items() if name in outputs
        }

    def at_point(self, point: int) -> tuple[Self, int]:
        part = next(part for part in self.parts if point in part.points)
        inside = int(np.argmax(part.points == point))
        function, place = part.function.at_point(inside)
        kept = np.arange(len(function.points["at"]))
        offsets = {name: table[part.points[kept + inside - place]] for name, table in self.offsets.items()}
        return replace(self, whole=function, parts=(Part(function, kept, part.moves),), offsets=offsets), place


def with_terms(parameters: JointDistribution, terms: Mapping[str, Marginal]) -> JointDistribution:
    """The same distribution, and after its parameters these terms, which are independent of all else."""
    joint, names = copy.copy(parameters), [*parameters.names, *terms]
    joint.marginals = parameters.marginals | dict(terms)
    joint.means = parameters.means | {name: marginal.mean for name, marginal in terms.items()}
    joint.grouping = flatten(joint.means)[1]
    for matrix in ("stated_correlation", "correlation", "normal_correlation"):
        setattr(joint, matrix, pd.DataFrame(block_diag(getattr(parameters, matrix), np.eye(len(terms))), names, names))
    joint.mixing = block_diag(parameters.mixing, np.eye(len(terms)))
    return joint


def moved_draws(coordinates: Coordinates, draws: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(parameter, draw) values, after these shifts of their free coordinates."""
    return coordinates.derivatives_from_free(coordinates.to_free(draws) + shifts, 0)[0] if shifts.any() else draws


class ShiftedRunner:
    """Runs a `Shifted` function, with a `Traced` for each part. The chain rule takes derivatives through the shifts."""

    def __init__(self, function: Shifted, parameters: JointDistribution) -> None:
        self._function, own = function, {k: v for k, v in parameters.means.items() if k not in function.terms}
        names = tuple(name for name in own if name in parameters.names or name in function.moved)
        template = JointDistribution(own | {name: Normal(own[name], 1 + abs(own[name])) for name in names})
        self._runners = [Traced(part.function, template) for part in function.parts]
        self.batch_size, self.largest_batch = self._runners[0].batch_size, self._runners[0].largest_batch
        self._coordinates = Coordinates(function.ranges, names, template.fixed)

        # Both are matrices that pick from the vector of all the uncertain parameters.
        self._own, self._terms = (_picking(each, parameters.names) for each in (names, function.terms))
        self._held = np.array([0.0 if name in parameters.names else own[name] for name in names])
        self._moves = [_picking(names, function.moved) @ part.moves @ self._terms for part in function.parts]

        outputs, count = list(self._runners[0].layout.shapes), len(function.points["at"])
        self.layout = labelled(function, dict.fromkeys(outputs, (count,)))
        rows = [(count * np.arange(len(outputs))[:, None] + part.points).ravel() for part in function.parts]
        self._order, none = np.argsort(np.concatenate(rows)), np.zeros((count, len(function.terms)))
        self._offsets = np.vstack([function.offsets.get(name, none) for name in outputs]) @ self._terms

    def _joined(self, found: list[list[np.ndarray]]) -> list[np.ndarray]:
        return [np.concatenate(tables)[self._order] for tables in zip(*found, strict=True)]

    def _unshifted(self, draws: np.ndarray) -> np.ndarray:
        return _times(self._own, draws) + self._held[:, None]

    def start_batch(self, draws: np.ndarray, few: bool) -> Pending:
        own = self._unshifted(draws)
        pending = [
            runner.start_batch(moved_draws(self._coordinates, own, _times(moves, draws)), few)
            for runner, moves in zip(self._runners, self._moves, strict=True)
        ]

        def finish() -> list[np.ndarray]:
            values, status = self._joined([each() for each in pending])
            return [values + _times(self._offsets, draws), status]

        return finish

    def _moved(self, moves: np.ndarray, draws: np.ndarray, order: int) -> list[np.ndarray]:
        """A part's shifted parameters, then their derivatives in all the uncertain ones.

        The draws make the last axis.
        """
        own = self._unshifted(draws)
        if not moves.any():
            flat = [np.repeat(self._own[..., None], draws.shape[1], 2), np.zeros((*moves.shape, *draws.shape))]
            return [own, *flat[:order]]
        free, to_slope, *to_bend = self._coordinates.derivatives_to_free(own, order)
        values, slope, *bend = self._coordinates.derivatives_from_free(free + _times(moves, draws), order)
        inner = np.einsum("ikn,kj->ijn", to_slope, self._own) + moves[..., None]
        found = [values, np.einsum("ikn,kjn->ijn", slope, inner)]
        if order > 1:
            outer = np.einsum("iabn,ajn,bkn->ijkn", bend[0], inner, inner, optimize=True)
            found.append(
                outer + np.einsum("imn,mabn,aj,bk->ijkn", slope, to_bend[0], self._own, self._own, optimize=True)
            )
        return found

    def jacobian(self, draws: np.ndarray, repeated: bool = False) -> list[np.ndarray]:
        batch, found = draws.reshape(len(draws), -1), []
        for runner, moves in zip(self._runners, self._moves, strict=True):
            moved, chain = self._moved(moves, batch, 1)
            jacobian, values, status = runner.jacobian(moved.reshape(-1, *draws.shape[1:]), repeated)
            found.append([np.einsum("rk...,kj...->rj...", jacobian, chain.reshape(-1, *draws.shape)), values, status])
        jacobian, values, status = self._joined(found)
        return [(jacobian.T + self._offsets.T).T, values + _times(self._offsets, draws), status]

    def hessian(self, at: np.ndarray) -> np.ndarray:
        found = []
        for runner, moves in zip(self._runners, self._moves, strict=True):
            moved, chain, bend = (each[..., 0] for each in self._moved(moves, at[:, None], 2))
            found.append([chain.T @ runner.hessian(moved) @ chain + np.tensordot(runner.jacobian(moved)[0], bend, 1)])
        return self._joined(found)[0]


def _picking(rows: Sequence[str], columns: Sequence[str]) -> np.ndarray:
    return np.equal.outer(np.array(rows, dtype=str), np.array(columns, dtype=str)).astype(float)


def _times(matrix: np.ndarray, draws: np.ndarray) -> np.ndarray:
    # einsum, because BLAS would start threads of its own beside the sampler's.
    return np.einsum("ij,j...->i...", matrix, draws)
