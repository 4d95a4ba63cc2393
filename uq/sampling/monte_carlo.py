"""Monte Carlo, reduced chunk by chunk so that memory does not grow with the number of draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError, announce, whole_number
from uq.memory import memory_limit, require_room
from uq.problem import BATCH, Problem
from uq.sampling.chunks import ChunkWork, Draws, Totals
from uq.sampling.cluster import spread
from uq.sampling.conclusion import LEVELS, conclude
from uq.sampling.control import TaylorControl
from uq.sampling.design import CHUNK, REPLICATES, Chunk, Design
from uq.sampling.quantiles import Bins, QuantileCounts, QuantileFunction, exact_quantiles
from uq.sampling.result import MonteCarloResult
from uq.sampling.workers import Progress, default_workers, ordered_map

_KEPT_DRAWS = 100_000
_KEPT_VALUES = 5_000_000
_MANY_OUTPUTS = 500
_BYTES_PER_KEPT_VALUE = 18  # with its status, and a sorted copy
_BYTES_PER_VALUE_AT_WORK = 64


def monte_carlo(
    function: Function,
    parameters: JointDistribution,
    samples: int = 100_000,
    *,
    seed: int = 0,
    sampler: str = "plain",
    control_variate: bool = False,
    quantiles: Sequence[float] = LEVELS,
    keep: int | None = None,
    workers: int | None = None,
    client: Any = None,
    batch_size: int = BATCH,
    progress: Progress = None,
) -> MonteCarloResult:
    """Estimate the mean, sd and quantiles of each output by Monte Carlo simulation.

    A draw that gives no value is counted by its `Status`, and left out of that output's statistics. Memory does not
    grow with the number of draws.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters.
        samples: The number of draws. Sobol' points are most even at a power of two.
        seed: The seed of the random numbers. The same seed gives the same result.
        sampler: How the draws are made: `plain` (independent), `lhs` (Latin hypercube) or `sobol` (scrambled Sobol'
            points).
        control_variate: Whether to reduce the sampling error of the means, with the first-order Taylor expansion as a
            control variate. It needs derivatives. It also rotates the draws, so that the sampler is most even in the
            directions in which the outputs change fastest.
        quantiles: The probabilities, between 0 and 1, at which to give quantiles.
        keep: How many of the first draws to store in the result: 100,000 by default, or fewer with many outputs.
            Quantiles are exact if all the draws are stored, and otherwise come from counts in narrow bins.
        workers: The number of threads. The default is up to two for each core, and eight in all. The result does not
            depend on it.
        client: A `dask.distributed.Client`, to run the samples on its cluster. The result is the same as without one.
        batch_size: The most draws that are evaluated at once. Lower it if the function needs much memory.
        progress: A function that is called from time to time with the number of samples done and their total.

    Returns:
        A `MonteCarloResult`, with the statistics, their standard errors and the count of each status.
    """
    samples = whole_number("samples", samples, 2 * REPLICATES if control_variate else 2)
    levels = np.atleast_1d(np.asarray(quantiles, dtype=float))
    if not ((levels > 0) & (levels < 1)).all():
        raise UqError(f"quantiles is {quantiles!r}. Give probabilities between 0 and 1, such as 0.95.")
    problem = Problem(function, parameters)
    design, rows = Design(len(parameters.names), samples, sampler, seed, control_variate), problem.layout.size
    keep = min(_KEPT_DRAWS, _KEPT_VALUES // rows) if keep is None else whole_number("keep", keep, 0)
    # A second thread fills the time that the first waits for XLA, or for Python's lock, but it holds a chunk too.
    per_core = 2 if rows < _MANY_OUTPUTS else 1
    workers = default_workers(per_core) if workers is None else whole_number("workers", workers, 1)
    batch_size = min(whole_number("batch_size", batch_size, 1), CHUNK)

    per_output = _BYTES_PER_VALUE_AT_WORK * min(samples, CHUNK)
    require_room(rows, per_output, "outputs", "Ask for fewer points at a time")
    per_draw = _BYTES_PER_KEPT_VALUE * (rows + len(parameters.means))
    require_room(
        min(keep, samples),
        per_draw,
        "kept draws",
        "Lower `keep`, the number of draws to store. The statistics still use every draw",
    )
    workers = min(workers, int(memory_limit() // (rows * per_output)))

    control = TaylorControl.of(problem) if control_variate else None
    run = _Run(ChunkWork(problem, design, batch_size, control), workers, client, progress)
    kept, quantile = run.complete(keep)

    held = (parameters.to_table(kept.parameters[:, :keep]), kept.values[:, :keep], kept.status[:, :keep])
    totals, controls = run.totals, run.totals.control_means(control) if control else None
    result = conclude(
        problem.layout, totals.moments, totals.counts, quantile, levels, held, design.seed, sampler, controls
    )
    announce(cautions := (*problem.cautions, *result.warnings))
    return replace(result, warnings=(*map(str, parameters.repairs), *cautions))


class _Run:
    """One simulation. The first draws are stored, and set the bins in which all the later ones are only counted."""

    def __init__(self, work: ChunkWork, workers: int, client: Any, progress: Progress) -> None:
        self._work, self._workers, self._client, self._progress = work, workers, client, progress
        self._samples, self.totals = work.design.samples, Totals(work.design, work.problem.layout.size)

    def complete(self, keep: int) -> tuple[Draws, QuantileFunction]:
        chunks = self._work.design.chunks()
        kept = self._hold(list(_until(chunks, max(keep, 1))))
        if self.totals.draws == self._samples:
            return kept, exact_quantiles(kept.values)

        bins, left = Bins(kept.values), self._samples - self.totals.draws
        binned = QuantileCounts(bins)
        parts = np.split(kept.values, range(CHUNK, self.totals.draws, CHUNK), axis=1)
        later = self._details(replace(self._work, bins=bins), chunks, -(-left // CHUNK))
        for counted in chain(ordered_map(bins.count, parts, self._workers), later):
            binned.add(counted)
        return kept, binned

    def _hold(self, chunks: list[Chunk]) -> Draws:
        count, rows = sum(piece.size for chunk in chunks for piece in chunk), self._work.problem.layout.size
        kept = Draws(
            np.empty((self._work.design.dimensions, count)), np.empty((rows, count)), np.empty((rows, count), "i1")
        )
        start = 0
        for draws in self._details(self._work, iter(chunks), len(chunks)):
            end = start + draws.values.shape[1]
            kept.parameters[:, start:end], kept.values[:, start:end], kept.status[:, start:end] = draws
            start = end
        return kept

    def _details(self, work: ChunkWork, chunks: Iterator[Chunk], count: int) -> Iterator[Any]:
        if self._client is None:
            spare = min(self._workers, default_workers()) // count  # cores for each chunk, if the chunks are few
            work = replace(work, threads=max(1, spare))
        for summary in spread(work, chunks, count, self._client, self._workers):
            self.totals.add(summary)
            if self._progress:
                self._progress(self.totals.draws, self._samples)
            yield summary.detail


def _until(chunks: Iterator[Chunk], draws: int) -> Iterator[Chunk]:
    """The next chunks, until they hold this many draws."""
    while draws > 0 and (chunk := next(chunks, None)):
        draws -= sum(piece.size for piece in chunk)
        yield chunk
