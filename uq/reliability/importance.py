"""Importance sampling about the design points (Melchers 1989), in Hesterberg's (1995) defensive mixture."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from uq.reliability.estimate import Estimate, beta_of, interval
from uq.reliability.event import Event
from uq.sampling.design import CHUNK
from uq.status import Status

# These draws measure the admissible share, and keep every weight under 4 where a design point was missed.
_AT_ORIGIN = 0.25


def importance_sampling(
    event: Event, point: int, designs: Sequence[tuple[np.ndarray, float]], samples: int, generator: np.random.Generator
) -> Estimate:
    """The weight of the draws that pass over that of the draws decided, with its error by the delta method.

    `designs` holds the place and the beta of each design point.
    """
    centres = np.array([np.zeros(event.dimensions), *(normal for normal, _ in designs)])
    by_probability = softmax(log_ndtr([-abs(beta) for _, beta in designs]))
    shares = np.append(_AT_ORIGIN, (1 - _AT_ORIGIN) * (by_probability + 1 / len(designs)) / 2)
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
