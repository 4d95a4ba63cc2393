"""Finding the regions in which the limit is passed, using only whether each draw passes it.

The scale or shape of a limit state function then cannot hide any region. The distribution is widened until some draws
pass the limit. Sequential Monte Carlo (Del Moral, Doucet and Jasra 2006) then narrows it to the true one again, and the
draws gather in each region in proportion to its probability. These draws are called scouts, and those that end in the
event are called sightings.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from uq.reliability.event import Event

# Few samples are asked of a slow function. The fewest scouts then fill one of its batches.
_FEWEST_SCOUTS, _MOST_SCOUTS, _MANY_SAMPLES = 64, 1000, 2000
_WIDENINGS = (2.0, 3.0, 5.0, 8.0)
_ENOUGH = 0.1
_LARGEST_NARROWING = 1.5
_MOST_STEPS = 40
_MOVES = 2
_BEST_ACCEPTANCE = 0.35
_CLUSTERS = 8
_CLUSTERING_ROUNDS = 5


class Sightings(NamedTuple):
    normals: np.ndarray
    """The (dimension, draw) standard normals of draws that pass the limit. It is empty if none was found."""
    evaluations: int
    interrupted: bool = False
    """Whether the function raised an error for the widened draws."""


def scouts_for(samples: int) -> int:
    """The number of scouts, chosen so that they cost no more than about the sampling that they guide."""
    return min(samples // 10, _MOST_SCOUTS) if samples >= _MANY_SAMPLES else _FEWEST_SCOUTS


def scout(event: Event, point: int, size: int) -> Sightings:
    """Find draws that pass the limit. The random numbers do not depend on the seed, so that FORM has one answer."""
    run = _Scout(event, point, size)
    try:
        return Sightings(run.find(), run.evaluations)
    except _Interrupted:
        return Sightings(np.empty((event.dimensions, 0)), run.evaluations, True)


class _Interrupted(Exception):
    pass


class _Scout:
    def __init__(self, event: Event, point: int, size: int) -> None:
        self._event, self._point, self._size = event, point, size
        self._generator, self._stride, self.evaluations = np.random.default_rng(0), 0.6, 0

    def _noise(self) -> np.ndarray:
        return self._generator.standard_normal((self._event.dimensions, self._size))

    def _passed(self, normals: np.ndarray, width: float) -> np.ndarray:
        self.evaluations += self._size
        try:
            with np.errstate(all="ignore"):
                return self._event.outcomes(normals, self._point).passed
        except Exception as error:  # a function need not allow for values that it would never be given otherwise
            if width == 1:
                raise
            raise _Interrupted from error

    def find(self) -> np.ndarray:
        hits, widths = np.empty((self._event.dimensions, 0)), []
        for width in (1.0, *_WIDENINGS):
            normals = width * self._noise()
            hits = np.hstack([hits, normals[:, self._passed(normals, width)]])
            widths.append(width)
            if hits.shape[1] >= _ENOUGH * self._size:
                break
        if width == 1 or not hits.size:
            return hits
        densities = _log_densities(hits, np.array(widths))
        return self._narrowed(hits, densities[-1] - logsumexp(densities, axis=0), width)

    def _narrowed(self, normals: np.ndarray, log_weights: np.ndarray, width: float) -> np.ndarray:
        """Each step narrows as far as keeps half of the effective draws."""
        for steps_left in range(_MOST_STEPS, 0, -1):
            trials = np.geomspace(width, max(1.0, width / _LARGEST_NARROWING), 32)
            densities = _log_densities(normals, trials)
            weights = softmax(log_weights + densities - densities[0], axis=1)
            effective = 1 / np.sum(weights**2, axis=1)
            least = np.argmin(np.abs(np.log(trials) - math.log(width) * (1 - 1 / steps_left)))
            chosen = max(int(least), int(np.flatnonzero(effective >= effective[0] / 2)[-1]))
            places = (np.arange(self._size) + self._generator.random()) / self._size
            parents = np.searchsorted(np.cumsum(weights[chosen])[:-1], places)
            width = float(trials[chosen])
            normals, log_weights = self._moved(normals[:, parents], width), np.zeros(self._size)
            if width <= 1:
                break
        return normals

    def _moved(self, normals: np.ndarray, width: float) -> np.ndarray:
        """The proposal keeps the widened normal distribution, so only leaving the event rejects it."""
        for _ in range(_MOVES):
            proposed = math.sqrt(1 - self._stride**2) * normals + self._stride * width * self._noise()
            accepted = self._passed(proposed, width)
            normals = np.where(accepted, proposed, normals)
            self._stride = min(1.0, self._stride * math.exp(2 * (accepted.mean() - _BEST_ACCEPTANCE)))
        return normals


def _log_densities(normals: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The (width, draw) log densities of the widened normal distributions, up to a constant."""
    return -np.sum(normals**2, axis=0) / (2 * widths[:, None] ** 2) - len(normals) * np.log(widths)[:, None]


def clusters(normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(cluster, dimension) centres and their shares, by k-means.

    Each start is the draw furthest from those before it. Random starts would often pass over a small region.
    """
    draws = normals.T
    centres = draws.mean(axis=0, keepdims=True)
    for _ in range(_CLUSTERS - 1):
        centres = np.vstack([centres, draws[_distances(draws, centres).min(axis=1).argmax()]])
    for _ in range(_CLUSTERING_ROUNDS):
        nearest = _distances(draws, centres).argmin(axis=1)
        used, counts = np.unique(nearest, return_counts=True)
        centres = np.array([draws[nearest == each].mean(axis=0) for each in used])
    return centres, counts / len(draws)


def _distances(draws: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return np.sum((draws[:, None] - centres) ** 2, axis=2)
