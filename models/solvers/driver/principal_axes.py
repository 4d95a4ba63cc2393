"""The principal axes of a stress, each of which keeps its place in the order throughout a step.

A face's laws are then smooth up to an edge and a little beyond it, so that the step can find the edge exactly.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.lax import stop_gradient

from models.core.stress import TO_MATRIX
from models.core.tensor import MULTIPLICITY, PAIRS

ON_AN_EDGE, NEAR_AN_EDGE = 1e-6, 1e-3
"""Gaps between two principal stresses, as shares of the mean stress."""
_SWEEPS, _NO_DIFFERENCE = 3, 1e-7
_STILL, _SLUGGISH = 1e-12, 0.02
_ROWS, _COLUMNS = np.array(PAIRS).T
_IN_THE_TENSOR = np.array(MULTIPLICITY[6], dtype=float)
_COMPRESSED, _EXTENDED = np.array([[1.0, 0], [0, 1], [0, 1]]), np.array([[0.0, 1], [0, 1], [1, 0]])


class Frame(NamedTuple):
    """The principal axes at the start of a step.

    The two edges are major = middle and middle = minor. An axisymmetric state has none.
    """

    axes: Array
    """A row for each, from the major down: its direction, or with three components its weight on each of them.

    For an axisymmetric state it is the sign that an isotropic one is about to give the deviator.
    """
    tied: Array
    """For each edge, 1 if the stress is on it."""
    gaps: Array
    """For each edge, the amount by which its two stresses are out of order, as a negative number."""
    flowing: Array
    """For each edge, 1 if a stress of six components is on it, and the soil flows."""


def frame_at(stress: Array, heading: Array, closeness: Array) -> Frame:
    """The frame of this stress. Stresses within `closeness` count as equal, and take the order of `heading`."""
    stress, heading, closeness = stop_gradient((stress, heading, closeness))
    if len(stress) == 2:
        return Frame(jnp.where(heading[:1] < heading[1:], -1.0, 1.0), *(jnp.zeros(0),) * 3)
    values, axes = _descending(stress[TO_MATRIX] if len(stress) == 6 else stress)
    tied, heading = values[:-1] - values[1:] < closeness, _unit(heading)
    apart = -8.0 * _blocks(tied)  # further than any heading can move them
    if len(stress) == 3:
        axes = _descending(apart + axes @ heading)[1] @ axes
        values = axes @ stress
    else:
        within = jnp.where(apart[:, None] == apart, axes @ heading[TO_MATRIX] @ axes.T, 0.0)
        axes = _descending(jnp.diag(apart) + within)[1] @ axes
        values = _weights_of(axes, axes) @ stress
    return Frame(axes, 1.0 * tied, jnp.minimum(values[:-1] - values[1:], 0.0), jnp.zeros(2))


def blended(frame: Frame, edges: Array) -> Frame:
    """For three components: with the mean of the two axes on each of these edges in the place of both."""
    alike = (blocks := _blocks(edges))[:, None] == blocks
    return frame._replace(axes=alike / alike.sum(axis=1) @ frame.axes, gaps=jnp.where(edges, 0.0, frame.gaps))


def _blocks(edges: Array) -> Array:
    """For each axis, a number that it shares with those that these edges join it to."""
    return jnp.append(0, jnp.cumsum(~edges))


def _descending(values: Array) -> tuple[Array, Array]:
    """The eigenvalues of a matrix, or of its diagonal alone, in descending order, and their axes as rows."""
    if values.ndim == 1:
        order = jnp.argsort(-values)
        return values[order], jnp.eye(3)[order]
    found, axes = jnp.linalg.eigh(values)
    return found[::-1], axes.T[::-1]


def _unit(vector: Array) -> Array:
    size = stop_gradient(jnp.abs(vector).max())
    return vector / jnp.where(size > 0, size, 1.0)


def as_tensor_components(strain: Array) -> Array:
    """The strain with its engineering shear strains halved, as `heading` arguments take it."""
    return strain / _IN_THE_TENSOR if len(strain) == 6 else strain


def _weights_of(first: Array, second: Array) -> Array:
    """For each pair of rows, the weights on six components that give first . stress . second."""
    return (first[:, _ROWS] * second[:, _COLUMNS] + first[:, _COLUMNS] * second[:, _ROWS]) * _IN_THE_TENSOR / 2


def _by_pair(edges: Array) -> Array:
    """The flags of the two edges, extended to three pairs of axes: major-middle, middle-minor and minor-major."""
    return jnp.append(edges, edges[0] * edges[1])


class Axes(NamedTuple):
    weights: Array
    """(principal stress, component)."""
    slack: Array
    """Unit shear stresses, as rows, that the soil does not resist because it flows on an edge."""

    def without_slack(self, stress: Array) -> Array:
        return stress - (self.slack @ (_IN_THE_TENSOR * stress)) @ self.slack


def axes_at(frame: Frame, stress: Array, heading: Array) -> Axes:
    """The principal axes within the step that began in `frame`.

    On an edge, `heading` sets the two that are not unique.
    """
    none = jnp.zeros((0, len(stress)))
    if len(stress) == 2:
        is_compressed = stress[0] - stress[1] + 1e-12 * jnp.abs(stress).max() * frame.axes[0] > 0
        return Axes(jnp.where(is_compressed, _COMPRESSED, _EXTENDED), none)
    if len(stress) == 3:
        return Axes(frame.axes, none)
    tensors, tied = (_unit(heading)[TO_MATRIX], _unit(stress)[TO_MATRIX]), _by_pair(frame.tied)

    # Where nothing rotates two axes, the error estimate cannot show how fast a small disturbance would, and the steps
    # could not follow that. Their rotation is damped there.
    turning = _weights_of(frame.axes, jnp.roll(frame.axes, -1, axis=0)) @ jnp.stack([_unit(heading), _unit(stress)], 1)
    least = jnp.where((jnp.abs(turning).max(axis=1) < _STILL) & (tied == 0), _SLUGGISH, _NO_DIFFERENCE)

    def turn(index: Array, axes: Array) -> Array:
        """One of Jacobi's rotations, by under 45 degrees, which passes on to the next pair of axes."""
        first, second, third = axes
        tensor = jnp.where(tied[index % 3] > 0, *tensors)
        on_first, on_second = (jnp.sum(tensor * each, axis=1) for each in (first, second))
        difference, shear = jnp.sum(first * on_first - second * on_second), jnp.sum(second * on_first)
        angle = jnp.arctan(2 * shear * difference / (difference**2 + least[index % 3] ** 2)) / 2
        cosine, sine = jnp.cos(angle), jnp.sin(angle)
        return jnp.stack([cosine * second - sine * first, third, cosine * first + sine * second])

    axes = jax.lax.fori_loop(0, 3 * _SWEEPS, turn, frame.axes)
    shears = 2**0.5 * _weights_of(axes, jnp.roll(axes, -1, axis=0)) / _IN_THE_TENSOR
    return Axes(_weights_of(axes, axes), _by_pair(frame.flowing)[:, None] * shears)
