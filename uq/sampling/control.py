"""The first-order Taylor model as a control variate."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from uq.moments import ratio
from uq.problem import Problem
from uq.status import Status


@dataclass(frozen=True, eq=False)
class TaylorControl:
    """A control variate that is linear in the independent normals, so that its true mean is known for any marginals."""

    axes: np.ndarray
    """A rotation of the normals. It gives the steepest directions to the first, most even, Sobol' coordinates."""
    slope: np.ndarray
    """(row, coordinate) derivatives at the medians: 0 for a row that has none there."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        parameters = problem.parameters
        medians, by_score = parameters.linearised(np.zeros(len(parameters.names)))
        values, status, jacobian = problem.linearise(medians)
        usable = (status == Status.OK) & np.isfinite(jacobian).all(axis=1)
        slope = np.where(usable[:, None], jacobian, 0.0) @ by_score @ parameters.scores(np.eye(len(medians)))
        # Each row counts by its COV, up to 1: beyond that, its mean is merely near zero.
        size = np.fmax(np.abs(values), np.linalg.norm(slope, axis=1))
        relative = np.nan_to_num(ratio(slope, size[:, None]))
        axes = np.linalg.eigh(relative.T @ relative)[1][:, ::-1]
        return cls(axes, slope @ axes)
