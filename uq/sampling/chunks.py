"""The work on one chunk of draws, and the totals to which its summary is added."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from uq.problem import Problem
from uq.sampling.control import TaylorControl
from uq.sampling.design import Chunk, Design
from uq.sampling.quantiles import Bins
from uq.sampling.running_moments import RunningMoments
from uq.status import Status

_FEW_DRAWS = 2**18


class Draws(NamedTuple):
    """The parameters, outputs and status of some draws. The last axis is the draw."""

    parameters: np.ndarray
    values: np.ndarray
    status: np.ndarray


class Summary(NamedTuple):
    chunk: Chunk
    moments: RunningMoments
    """The moments of each piece of the chunk."""
    normal_sums: np.ndarray | None
    """(piece, dimension), for a control variate."""
    counts: np.ndarray
    """(status, row)."""
    detail: Any
    """The `Draws` themselves, or their counts in the bins."""


@dataclass(frozen=True, eq=False)
class ChunkWork:
    """Computes the summary of a chunk. That depends on the chunk alone, so any thread or machine may compute it."""

    problem: Problem
    design: Design
    batch_size: int
    control: TaylorControl | None
    bins: Bins | None = None
    threads: int = 1

    def __call__(self, chunk: Chunk) -> Summary:
        normals, sizes = self.design.normals(chunk), [piece.size for piece in chunk]
        normal_sums = None
        if self.control:
            normal_sums = np.add.reduceat(normals, np.cumsum([0, *sizes[:-1]]), axis=1).T
            normals = np.einsum("ij,jn->in", self.control.axes, normals)
        parameters = self.problem.parameters.from_normal(normals)
        few = self.design.samples <= _FEW_DRAWS
        values, status = self.problem.evaluate(parameters, self.batch_size, self.threads, few)
        with np.errstate(over="ignore", invalid="ignore"):
            moments = RunningMoments.of(values, sizes)
        counts = np.array([np.sum(status == int(code), axis=1, dtype=np.int16) for code in Status])
        detail = self.bins.count(values) if self.bins else Draws(parameters, values, status)
        return Summary(chunk, moments, normal_sums, counts, detail)


class Totals:
    """Summaries are added in the order of their chunks, so the sums are the same whoever made them."""

    def __init__(self, design: Design, rows: int) -> None:
        self.moments = RunningMoments.empty(design.replicates, rows)
        self.counts = np.zeros((len(Status), rows), dtype=np.int64)
        self._normal_sums, self._draws = np.zeros((design.replicates, design.dimensions)), np.zeros(design.replicates)

    def add(self, summary: Summary) -> None:
        replicates = [piece.replicate for piece in summary.chunk]
        with np.errstate(over="ignore", invalid="ignore"):
            self.moments.add(replicates, summary.moments)
        self.counts += summary.counts
        if summary.normal_sums is not None:
            self._normal_sums[replicates] += summary.normal_sums
        self._draws[replicates] += [piece.size for piece in summary.chunk]

    @property
    def draws(self) -> int:
        return int(self._draws.sum())

    def control_means(self, control: TaylorControl) -> np.ndarray:
        """The (replicate, row) means of the control variate, weighted as the replicates are if their sizes differ."""
        return self._normal_sums / self._draws.mean() @ control.slope.T
