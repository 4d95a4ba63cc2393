"""Crude Monte Carlo: one set of draws serves every point."""

from typing import Any

import numpy as np

from uq.reliability.estimate import Estimate, from_counts
from uq.reliability.event import Event
from uq.sampling.cluster import spread
from uq.sampling.design import CHUNK, Chunk, Design
from uq.sampling.workers import default_workers


def crude_monte_carlo(event: Event, samples: int, seed: int, client: Any) -> list[Estimate]:
    """The share of the draws that pass, among the draws that `monte_carlo` makes with the same seed."""
    design = Design(event.dimensions, samples, "plain", seed)

    def tally(chunk: Chunk) -> np.ndarray:
        outcomes = event.outcomes(design.normals(chunk), None)
        return np.vstack([outcomes.passed.sum(axis=1), outcomes.counts])

    totals = np.asarray(sum(spread(tally, design.chunks(), samples // CHUNK, client, default_workers())))
    return [from_counts("mc", int(column[0]), column[1:]) for column in totals.T]
