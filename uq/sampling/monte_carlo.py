"""Monte Carlo, reduced chunk by chunk so that memory does not grow with the number of draws."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from uq.distributions.joint import JointDistribution
from uq.errors import UqError, announce, whole_number
from uq.moments import cov_warnings, near_zero
from uq.outputs import ByOutput, Layout
from uq.problem import BATCH, Function, Problem
from uq.sampling.design import CHUNK, Chunk, Design
from uq.sampling.quantiles import QuantileCounts, QuantileFunction, exact_quantiles, quantiles_with_errors
from uq.sampling.result import MonteCarloResult, sampling_warnings
from uq.sampling.running_moments import RunningMoments, merged, standard_errors
from uq.sampling.workers import default_workers, ordered_map
from uq.status import Status

_LEVELS = (0.05, 0.5, 0.95)
_KEPT_DRAWS = 100_000
_KEPT_VALUES = 5_000_000


def monte_carlo(
    function: Function,
    parameters: JointDistribution,
    samples: int = 100_000,
    *,
    seed: int = 0,
    sampler: str = "plain",
    quantiles: Sequence[float] = _LEVELS,
    keep: int | None = None,
    workers: int | None = None,
    batch_size: int = BATCH,
    progress: Callable[[int], None] | None = None,
) -> MonteCarloResult:
    """Moments and quantiles of the function's outputs, with sampling errors and the count of each status.

    Args:
        samples: the number of draws. Sobol' points are best balanced at a power of two.
        sampler: `plain`, `lhs` (Latin hypercube) or `sobol` (scrambled).
        keep: how many of the first draws to hold on to: 100,000 by default, or fewer with many outputs.
            Quantiles are exact if all are kept, and otherwise come from binned counts.
        workers: threads; by default one for each core. Neither this nor `batch_size` changes the draws.
        batch_size: draws evaluated at once. Lower it if the function needs much memory.
        progress: called with the number of draws in each chunk as it is done.
    """
    samples = whole_number("samples", samples, 2)
    levels = np.atleast_1d(np.asarray(quantiles, dtype=float))
    if not ((levels > 0) & (levels < 1)).all():
        raise UqError(f"quantiles is {quantiles!r}. Give probabilities between 0 and 1, such as 0.95.")
    problem = Problem(function, parameters)
    layout, design = problem.layout, Design(len(parameters.names), samples, sampler, seed)
    keep = min(_KEPT_DRAWS, _KEPT_VALUES // layout.size) if keep is None else whole_number("keep", keep, 0)
    workers = default_workers() if workers is None else whole_number("workers", workers, 1)

    run = _Run(problem, design, min(whole_number("batch_size", batch_size, 1), CHUNK), progress)
    kept, quantile = run.complete(keep, workers)

    held = (parameters.to_table(kept.parameters[:, :keep]), kept.values[:, :keep], kept.status[:, :keep])
    result = _conclude(layout, list(run.moments.values()), run.counts, quantile, levels, held, design.seed, sampler)
    announce(result.warnings)
    return replace(result, warnings=(*map(str, parameters.repairs), *result.warnings))


def summarise_draws(
    layout: Layout,
    parameters: pd.DataFrame,
    values: np.ndarray,
    status: np.ndarray,
    replicates: np.ndarray,
    seed: int,
    sampler: str,
) -> MonteCarloResult:
    """For (row, draw) values computed elsewhere, with the replicate that each draw belongs to."""
    moments = [RunningMoments.of(values[:, replicates == each]) for each in np.unique(replicates)]
    counts = np.array([np.sum(status == int(code), axis=1) for code in Status])
    kept = (parameters, values, status)
    return _conclude(layout, moments, counts, exact_quantiles(values), np.array(_LEVELS), kept, seed, sampler)


def _conclude(
    layout: Layout,
    replicates: list[RunningMoments],
    counts: np.ndarray,
    quantile: QuantileFunction,
    levels: np.ndarray,
    kept: tuple[pd.DataFrame, np.ndarray, np.ndarray],
    seed: int,
    sampler: str,
) -> MonteCarloResult:
    whole = merged(replicates)
    with np.errstate(over="ignore", invalid="ignore"):
        mean, sd, _ = whole.statistics()
        skewness, kurtosis = whole.shape()
        mean_error, sd_error, cov_error = standard_errors(replicates)
    values, errors = quantiles_with_errors(quantile, levels, counts[Status.OK])
    # A skewed output that keeps one sign has a sound COV, however large.
    (low, high), _ = quantiles_with_errors(quantile, np.array([0.05, 0.95]), counts[Status.OK])
    mean_near_zero = near_zero(mean, sd) & (low <= 0) & (high >= 0)
    cautions = [*sampling_warnings(layout, counts, sd, sd_error), *cov_warnings(layout, mean_near_zero)]

    def named(flat: np.ndarray) -> ByOutput:
        return ByOutput(layout, flat)

    return MonteCarloResult(
        method="mc",
        layout=layout,
        mean=named(mean),
        sd=named(sd),
        status=named(counts.argmax(axis=0)),
        mean_near_zero=named(mean_near_zero),
        warnings=tuple(cautions),
        samples=int(counts[:, 0].sum()),
        seed=seed,
        sampler=sampler,
        counts={code: named(counts[code]) for code in Status},
        mean_error=named(mean_error),
        sd_error=named(sd_error),
        cov_error=named(cov_error),
        skewness=named(skewness),
        kurtosis=named(kurtosis),
        quantiles=dict(zip(levels.tolist(), map(named, values), strict=True)),
        quantile_errors=dict(zip(levels.tolist(), map(named, errors), strict=True)),
        kept_parameters=kept[0],
        kept_outputs=named(kept[1]),
        kept_status=named(kept[2]),
    )


class _Draws(NamedTuple):
    parameters: np.ndarray
    values: np.ndarray
    status: np.ndarray


class _Summary(NamedTuple):
    moments: dict[int, RunningMoments]
    counts: np.ndarray
    detail: Any


class _Run:
    """Workers summarise chunks, and the summaries are added in order, so the sums are the same for any count."""

    def __init__(
        self, problem: Problem, design: Design, batch_size: int, progress: Callable[[int], None] | None
    ) -> None:
        self._problem, self._design, self._batch_size, self._progress = problem, design, batch_size, progress
        self.moments: dict[int, RunningMoments] = {}
        self.counts = np.zeros((len(Status), problem.layout.size), dtype=np.int64)

    def complete(self, keep: int, workers: int) -> tuple[_Draws, QuantileFunction]:
        chunks = self._design.chunks()
        kept = self._hold_first(chunks, keep, workers)
        if kept.values.shape[1] == self._design.samples:
            return kept, exact_quantiles(kept.values)

        binned = QuantileCounts(kept.values)
        for summary in ordered_map(lambda c: self._summarise(c, lambda d: binned.count(d.values)), chunks, workers):
            binned.add(self._add(summary))
        return kept, binned

    def _hold_first(self, chunks: Iterator[Chunk], keep: int, workers: int) -> _Draws:
        """Run one chunk, and as many more as hold `keep` draws."""
        held = list(_until(chunks, max(keep, 1)))
        count, rows = sum(piece.size for chunk in held for piece in chunk), self._problem.layout.size
        kept = _Draws(
            np.empty((self._design.dimensions, count)), np.empty((rows, count)), np.empty((rows, count), "i1")
        )
        work, start = partial(self._summarise, detail=lambda draws: draws), 0
        # The first chunk runs alone, so that only one thread compiles.
        for draws in map(self._add, chain([work(held[0])], ordered_map(work, held[1:], workers))):
            end = start + draws.values.shape[1]
            kept.parameters[:, start:end], kept.values[:, start:end], kept.status[:, start:end] = draws
            start = end
        return kept

    def _summarise(self, chunk: Chunk, detail: Callable[[_Draws], Any]) -> _Summary:
        parameters = self._problem.parameters.from_normal(self._design.normals(chunk))
        values, status = self._problem.evaluate(parameters, self._batch_size)
        pieces = np.split(values, np.cumsum([piece.size for piece in chunk])[:-1], axis=1)
        moments: dict[int, RunningMoments] = {}
        for piece, part in zip(chunk, pieces, strict=True):
            with np.errstate(over="ignore", invalid="ignore"):
                _accumulate(moments, piece.replicate, RunningMoments.of(part))
        counts = np.array([np.sum(status == int(code), axis=1, dtype=np.int16) for code in Status])
        return _Summary(moments, counts, detail(_Draws(parameters, values, status)))

    def _add(self, summary: _Summary) -> Any:
        for replicate, moments in summary.moments.items():
            _accumulate(self.moments, replicate, moments)
        self.counts += summary.counts
        if self._progress:
            self._progress(int(summary.counts[:, 0].sum()))
        return summary.detail


def _accumulate(totals: dict[int, RunningMoments], replicate: int, moments: RunningMoments) -> None:
    totals[replicate] = totals[replicate].merge(moments) if replicate in totals else moments


def _until(chunks: Iterator[Chunk], draws: int) -> Iterator[Chunk]:
    """The next chunks, until they hold this many draws."""
    while draws > 0 and (chunk := next(chunks, None)):
        draws -= sum(piece.size for piece in chunk)
        yield chunk
