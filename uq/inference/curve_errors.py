"""The likelihood of a measured curve, whose errors are of three kinds.

A specimen departs from the mean in two shapes, the model misses the curve smoothly, and each reading has its own
noise. The first two kinds are integrated out, so the curves are independent given the parameters and the sds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

SOURCES = ("specimen", "specimen_stretch", "misfit", "noise")
_MISFIT_LENGTH = 0.3


class Curves(NamedTuple):
    """(curve, reading, ...), padded with zeros to one length."""

    observed: np.ndarray
    present: np.ndarray
    axes: np.ndarray
    """(curve, mode, reading): the eigenvectors of the misfit's covariance."""
    variances: np.ndarray


def padded(rows: Sequence[np.ndarray]) -> np.ndarray:
    longest = max(map(len, rows))
    return np.array([np.pad(row, [(0, longest - size) for size in row.shape]) for row in rows])


def curves_of(observed: Sequence[np.ndarray], places: Sequence[np.ndarray], tapers: Sequence[np.ndarray]) -> Curves:
    """`places` run from 0 to 1 along each curve. The misfit is a Matern 3/2 process over them, times the taper."""
    axes, variances = [], []
    for place, taper in zip(places, tapers, strict=True):
        distance = np.sqrt(3) * np.abs(place[:, None] - place) / _MISFIT_LENGTH
        values, vectors = np.linalg.eigh(np.outer(taper, taper) * (1 + distance) * np.exp(-distance))
        axes.append(vectors.T)
        variances.append(np.maximum(values, 0))
    return Curves(padded(observed), padded([np.ones(len(each)) for each in observed]), padded(axes), padded(variances))


def stretching(position: np.ndarray) -> np.ndarray:
    """The matrix that takes a curve's values to their slopes on ln(position): its change if it is stretched."""
    distinct, first, inverse = np.unique(position, return_index=True, return_inverse=True)
    if len(distinct) < 2:
        return np.zeros((len(position),) * 2)
    return position[:, None] * np.gradient(np.eye(len(position))[first], distinct, axis=0)[inverse]


def log_likelihoods(curves: Curves, predicted: Array, shapes: Array, sds: Array) -> Array:
    """For each curve, from its two (curve, shape, reading) shapes and (curve, source) sds, by Woodbury's formula."""
    variance = sds[:, 2:3] ** 2 * curves.variances + sds[:, 3:] ** 2
    vectors = (curves.observed - predicted, sds[:, :1] * shapes[:, 0], sds[:, 1:2] * shapes[:, 1])
    error, first, second = (jnp.sum(curves.axes * each[:, None], axis=-1) for each in vectors)

    def inner(left: Array, right: Array) -> Array:
        return jnp.sum(left * right / variance, axis=1)

    a, b, c = 1 + inner(first, first), inner(first, second), 1 + inner(second, second)
    x, y, determinant = inner(error, first), inner(error, second), a * c - b**2
    squares = inner(error, error) - (c * x**2 - 2 * b * x * y + a * y**2) / determinant
    return -(squares + jnp.log(determinant) + jnp.sum(curves.present * jnp.log(2 * jnp.pi * variance), axis=1)) / 2


def simulate(curves: Curves, predicted: np.ndarray, shapes: np.ndarray, sds: np.ndarray, seed: int) -> np.ndarray:
    """Readings of new specimens. The arrays may have leading axes of draws."""
    normal = np.random.default_rng(seed).standard_normal
    modes = np.sqrt(sds[..., 2:3] ** 2 * curves.variances + sds[..., 3:] ** 2) * normal(predicted.shape)
    specimen = np.sum((sds[..., :2] * normal(sds[..., :2].shape))[..., None] * shapes, axis=-2)
    return predicted + specimen + np.einsum("cmr,...cm->...cr", curves.axes, modes)
