"""The likelihood of a measured curve, whose errors are of three kinds.

A specimen departs from the mean along one shape, the model misses the curve smoothly, and each reading has its own
noise. The first two are integrated out, so the curves are independent given the parameters and the three sds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

SOURCES = ("specimen", "misfit", "noise")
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


def log_likelihoods(curves: Curves, predicted: Array, shape: Array, sds: Array) -> Array:
    """For each curve, from the (curve, source) sds. The specimen's term follows by Sherman and Morrison's formula."""
    error, mode = (jnp.sum(curves.axes * each[:, None], axis=-1) for each in (curves.observed - predicted, shape))
    specimen, misfit, noise = sds.T[..., None] ** 2
    variance = misfit * curves.variances + noise
    gain, overlap = 1 + jnp.sum(specimen * mode**2 / variance, axis=1), jnp.sum(error * mode / variance, axis=1)
    squares = jnp.sum(error**2 / variance, axis=1) - specimen[:, 0] * overlap**2 / gain
    return -(squares + jnp.log(gain) + jnp.sum(curves.present * jnp.log(2 * jnp.pi * variance), axis=1)) / 2


def simulate(curves: Curves, predicted: np.ndarray, shape: np.ndarray, sds: np.ndarray, seed: int) -> np.ndarray:
    """Readings of new specimens. The arrays may have leading axes of draws."""
    normal, (specimen, misfit, noise) = np.random.default_rng(seed).standard_normal, np.moveaxis(sds, -1, 0)[..., None]
    modes = np.sqrt(misfit**2 * curves.variances + noise**2) * normal(predicted.shape)
    return predicted + specimen * normal(specimen.shape) * shape + np.einsum("cmr,...cm->...cr", curves.axes, modes)
