"""Where the first runs are made."""

import numpy as np
from scipy.special import ndtri

from uq.sampling.design import keyed_generator


def spread_normals(dimensions: int, runs: int, seed: int, earlier: int = 0) -> np.ndarray:
    """(dimension, run): a Latin hypercube of standard normals. Runs added to `earlier` ones have a stream of their own.

    Its pairing is left to chance. With chance correlations taken out, the runs of many parameters would all lie at one
    distance from the centre, and would no longer be a fair sample.
    """
    generator = keyed_generator(seed, earlier)
    levels = generator.permuted((np.arange(runs) + generator.random((dimensions, runs))) / runs, axis=1)
    return ndtri(np.clip(levels, 2.0**-53, 1 - 2.0**-53))
