"""Where the first runs are made."""

import numpy as np
from scipy.special import ndtri

from uq.sampling.design import keyed_generator

_SWEEPS = 4


def spread_normals(dimensions: int, runs: int, seed: int, earlier: int = 0) -> np.ndarray:
    """(dimension, run): a Latin hypercube of standard normals, paired so that chance correlations are small.

    The pairing treats every run alike, so each run is a fair draw of each coordinate.
    Runs that are added to `earlier` ones come from a stream of their own.
    """
    generator = keyed_generator(seed, earlier)
    levels = (np.arange(runs) + generator.random((dimensions, runs))) / runs
    ordered = ndtri(np.clip(levels, 2.0**-53, 1 - 2.0**-53))
    normals = generator.permuted(ordered, axis=1)
    if runs > 2 and dimensions > 1:
        for _ in range(_SWEEPS):
            left, sizes, right = np.linalg.svd(normals - normals.mean(axis=1, keepdims=True), full_matrices=False)
            uncorrelated = (left * (sizes > 1e-8)) @ right
            normals = np.take_along_axis(ordered, uncorrelated.argsort(axis=1).argsort(axis=1), axis=1)
    return normals
