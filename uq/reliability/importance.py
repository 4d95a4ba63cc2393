"""Importance sampling (Melchers 1989), with Hesterberg's (1995) defensive mixture.

The draws are centred on the design points, on the draws that `scout` found to pass the limit, and on the origin.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from uq.reliability.estimate import Estimate, beta_of, interval
from uq.reliability.event import Event
from uq.reliability.planes import Corner, index_of, tip_of
from uq.reliability.scout import clusters
from uq.sampling.design import CHUNK
from uq.status import Status

# These draws measure the admissible share, and keep every weight under 4 where a region was missed.
_AT_ORIGIN = 0.25
_AT_CLUSTERS = 0.3


class Mixture(NamedTuple):
    """A mixture of standard normal distributions, each moved to a centre and given a share of the draws."""

    centres: np.ndarray
    shares: np.ndarray


def mixture_about(corners: Sequence[Corner], sightings: np.ndarray) -> Mixture:
    """The mixture for these design points and sightings, which make two families of centres.

    Half of each family's draws follow the probabilities of its centres, and half are shared equally.
    """
    families = []
    if corners:
        by_probability = softmax(log_ndtr([-abs(index_of(each)) for each in corners]))
        families.append((np.array([tip_of(each) for each in corners]), by_probability))
    elif sightings.size:  # in many dimensions the clusters' centres are too noisy to serve alone
        families.append((sightings.mean(axis=1)[None], np.ones(1)))
    totals = [1 - _AT_ORIGIN]
    if sightings.size and not (corners and index_of(corners[0]) < 0):  # a likely event needs draws on its safe side
        families.append(clusters(sightings))
        totals = [1 - _AT_ORIGIN - _AT_CLUSTERS, _AT_CLUSTERS]
    shares = [total * (own + 1 / len(own)) / 2 for total, (_, own) in zip(totals, families, strict=True)]
    centres = np.vstack([np.zeros(len(sightings)), *(each for each, _ in families)])
    return Mixture(centres, np.hstack([_AT_ORIGIN, *shares]))


def importance_sampling(
    event: Event, point: int, mixture: Mixture, samples: int, generator: np.random.Generator
) -> Estimate:
    """The weight of the passing draws over that of all draws with a known outcome, with its delta-method error."""
    centres, shares = mixture
    offsets = (np.log(shares) - np.sum(centres**2, axis=1) / 2)[:, None]

    # Logarithms, since the square of a weight underflows beyond a beta of 26.
    log_sums, counts = np.full((2, 4), -np.inf), np.zeros(len(Status), dtype=int)
    for start in range(0, samples, CHUNK):
        size = min(CHUNK, samples - start)
        normals = centres[generator.choice(len(centres), size, p=shares)].T
        normals = normals + generator.standard_normal(normals.shape)
        log_weights = -logsumexp(centres @ normals + offsets, axis=0)
        outcomes = event.outcomes(normals, point)
        safe, inadmissible = outcomes.decided & ~outcomes.passed, outcomes.status == Status.INADMISSIBLE
        for column, chosen in enumerate((outcomes.passed, safe, outcomes.unsolved, inadmissible)):
            if chosen.any():
                of_chunk = logsumexp(np.outer([1, 2], log_weights[chosen]), axis=1)
                log_sums[:, column] = np.logaddexp(log_sums[:, column], of_chunk)
        counts += outcomes.counts
    return _estimate(log_sums, counts)


def _estimate(log_sums: np.ndarray, counts: np.ndarray) -> Estimate:
    """`log_sums` are of the weights and their squares, for draws that pass, are safe, unsolved and inadmissible."""
    passed, safe, unsolved, inadmissible = softmax(log_sums[0]).tolist()
    if not (passed and safe):
        return Estimate("importance", inadmissible=inadmissible, unsolved=unsolved, counts=counts)

    def ratio(hits: list[int], misses: list[int]) -> tuple[float, float, float]:
        sides = np.array([np.logaddexp.reduce(log_sums[:, side], axis=1) for side in (hits, misses)])
        probability, complement = softmax(sides[:, 0]).tolist()
        return (
            probability,
            complement,
            probability * complement * math.sqrt(np.exp(sides[:, 1] - 2 * sides[:, 0]).sum()),
        )

    probability, complement, error = ratio([0], [1])
    lower, upper = interval(*ratio([0], [1, 2]))[0], interval(*ratio([0, 2], [1]))[1]
    beta = beta_of(probability, complement)
    return Estimate("importance", probability, beta, error, lower, upper, "", inadmissible, unsolved, counts)
