"""A sampling method of ranking, in two steps that need not run in one process: lay out runs, then read them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from uq.distributions.joint import JointDistribution
from uq.sampling.design import Design
from uq.sensitivity.players import Players

BATCHES = 32
Terms = dict[str, np.ndarray]


class Scheme(ABC):
    """A design is made of blocks of runs. The first run of each block is its base."""

    name: ClassVar[str]
    normals_per_parameter: ClassVar[int]
    base_is_a_draw: ClassVar[bool] = True
    """Whether the first runs of the blocks are a sample from which the output's moments should be estimated."""

    @staticmethod
    @abstractmethod
    def runs(players: int) -> int:
        """The number of runs in each block."""

    @abstractmethod
    def __init__(self, parameters: JointDistribution, players: Players) -> None:
        """Refuses a distribution for which the method is not valid."""

    @abstractmethod
    def lay_out(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(parameter, run, block) normal scores, and (run, block) whole numbers that `terms` will need."""

    @staticmethod
    @abstractmethod
    def terms(values: np.ndarray, tags: np.ndarray) -> Terms:
        """From (row, run, block) values, the (row, player or 1, block) terms whose means are needed."""

    @staticmethod
    @abstractmethod
    def measures(means: Terms) -> Terms:
        """The sensitivity measures, from the (..., row, player or 1) means of the terms and the bases' `variance`."""


def blocks_of(design: Design, most: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The normals of at most `most` blocks at a time, with the batch of each. Batches are independent."""
    for chunk in design.chunks():
        normals = design.normals(chunk)
        if design.replicates > 1:
            batches = np.repeat([piece.replicate for piece in chunk], [piece.size for piece in chunk])
        else:
            batches = (chunk[0].start + np.arange(chunk[0].size)) * BATCHES // design.samples
        for start in range(0, len(batches), most):
            yield normals[:, start : start + most], batches[start : start + most]


def parameter_values(parameters: JointDistribution, scores: np.ndarray) -> np.ndarray:
    """The parameter values at (parameter, run, block) normal scores, with the last two axes flattened."""
    return parameters.from_scores(np.ascontiguousarray(scores).reshape(len(scores), -1))
