"""Crude Monte Carlo: one set of draws serves every point."""

from itertools import chain

import numpy as np

from uq.reliability.estimate import Estimate, from_counts
from uq.reliability.event import Event
from uq.sampling.design import Chunk, Design
from uq.sampling.workers import default_workers, ordered_map


def crude_monte_carlo(event: Event, samples: int, seed: int) -> list[Estimate]:
    """The share of the draws that pass, among the draws that `monte_carlo` makes with the same seed."""
    design = Design(event.dimensions, samples, "plain", seed)

    def tally(chunk: Chunk) -> np.ndarray:
        outcomes = event.outcomes(design.normals(chunk), slice(None))
        return np.vstack([outcomes.passed.sum(axis=1), outcomes.counts])

    chunks = design.chunks()
    # The first chunk runs alone, so that only one thread compiles.
    totals = np.asarray(sum(chain([tally(next(chunks))], ordered_map(tally, chunks, default_workers()))))
    return [from_counts("mc", int(column[0]), column[1:]) for column in totals.T]
