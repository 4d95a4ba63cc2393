"""Subset simulation (Au and Beck 2001), with the adaptive conditional sampling of Papaioannou et al. (2015)."""

import math
from dataclasses import replace

import numpy as np

from uq.reliability.estimate import Z95, Estimate, beta_of, from_counts, interval, most_with
from uq.reliability.event import Event, Outcomes

_CHAIN_LENGTH = 10
"""A level keeps one draw in this many."""
_MOST_LEVELS = 12
_BEST_ACCEPTANCE = 0.44


def subset_simulation(
    event: Event, point: int, samples: int, generator: np.random.Generator
) -> tuple[Estimate, np.ndarray | None]:
    """Estimate the probability with `samples` draws at each level.

    The chains never enter an inadmissible region, so the result is conditional on admissible parameters, as in the
    other methods. If any draw is unsolved, a second run counts such draws as passing, and gives the upper end of the
    interval. It returns the estimate and the last level's passing draws, or None for those if the event is so likely
    that no chain was needed.
    """
    normals = generator.standard_normal((event.dimensions, samples))
    first = event.outcomes(normals, point, all_margins=True)
    crude = from_counts("subset", int(first.passed.sum()), first.counts)
    if first.passed.sum() * _CHAIN_LENGTH >= first.decided.sum():
        return crude, None

    run = _Run(event, point, first, generator, unsolved_pass=False)
    estimate = run.descend(normals, crude)
    if not run.met_unsolved:
        return estimate, run.hits
    worst = _Run(event, point, first, generator, unsolved_pass=True).descend(normals, crude)
    widened = replace(
        estimate,
        lower=estimate.lower * (1 - crude.unsolved / (1 - crude.inadmissible)),
        upper=max(estimate.upper, worst.upper),
        counts=estimate.counts + worst.counts - crude.counts,
    )
    return widened, run.hits


class _Run:
    def __init__(
        self, event: Event, point: int, first: Outcomes, generator: np.random.Generator, unsolved_pass: bool
    ) -> None:
        self._event, self._point, self._generator, self._unsolved_pass = event, point, generator, unsolved_pass
        self._scales = np.array([[_spread(margins)] for margins in first.margins])
        self._chains = len(first.passed) // _CHAIN_LENGTH
        self._stride, self._counts, self.met_unsolved = 0.6, np.zeros_like(first.counts), False
        self._first, self.hits = self._distances(first), np.empty((event.dimensions, 0))

    def _distances(self, outcomes: Outcomes) -> np.ndarray:
        """Each draw's margin, scaled by its spread: -inf once the limit is passed, and inf where chains may not go."""
        self._counts += outcomes.counts
        self.met_unsolved |= bool(outcomes.unsolved.any())
        with np.errstate(over="ignore"):  # an infinite margin is safe, and a chain may go there
            nearest = np.minimum(self._event.joined(outcomes.margins / self._scales), np.finfo(float).max)
        nearest = np.where(outcomes.decided, nearest, np.inf)
        return np.where(outcomes.passed | (outcomes.unsolved & self._unsolved_pass), -np.inf, nearest)

    def descend(self, normals: np.ndarray, crude: Estimate) -> Estimate:
        ancestors = np.flatnonzero(self._first < np.inf)
        normals, distances = normals[:, ancestors], self._first[ancestors]
        founders, reached, independent = len(ancestors), 1.0, len(ancestors)
        for _ in range(_MOST_LEVELS):
            threshold = np.sort(distances)[len(distances) // _CHAIN_LENGTH]
            inside = np.flatnonzero(distances < threshold)
            if (distances[inside] == -np.inf).all():  # a tenth have passed, or the margin falls no further
                break
            reached *= len(inside) / len(distances)
            seeds = np.resize(self._generator.permutation(inside), self._chains)
            normals, distances = self._grow(normals[:, seeds], distances[seeds], threshold)
            ancestors, independent = np.tile(ancestors[seeds], _CHAIN_LENGTH), min(len(inside), self._chains)

        hits = distances == -np.inf
        self.hits = normals[:, hits]
        if reached == 1 and not self._unsolved_pass:
            return crude
        if reached == 1 and hits.all():
            return replace(crude, upper=1.0, counts=self._counts)
        if hits.any():
            probability = reached * float(hits.mean())
            error = probability * _relative_error(ancestors[hits], founders)
            (lower, upper), bound = interval(probability, 1 - probability, error), ""
        else:
            level = reached * math.exp(Z95 * _relative_error(ancestors, founders))
            probability = upper = min(level * most_with(0, independent), crude.upper)
            error, lower, bound = math.nan, 0.0, "upper"
        beta = beta_of(probability, 1 - probability)
        return Estimate(
            "subset", probability, beta, error, lower, upper, bound, crude.inadmissible, crude.unsolved, self._counts
        )

    def _grow(self, normals: np.ndarray, distances: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
        """A chain from each seed. The proposal keeps the normal distribution, so only the threshold rejects."""
        states = [(normals, distances)]
        for step in range(1, _CHAIN_LENGTH):
            noise = self._generator.standard_normal(normals.shape)
            proposed = math.sqrt(1 - self._stride**2) * normals + self._stride * noise
            trial = self._distances(self._event.outcomes(proposed, self._point, all_margins=True))
            accepted = trial < threshold
            normals, distances = np.where(accepted, proposed, normals), np.where(accepted, trial, distances)
            states.append((normals, distances))
            self._stride = min(1.0, self._stride * math.exp((accepted.mean() - _BEST_ACCEPTANCE) / math.sqrt(step)))
        return np.hstack([state[0] for state in states]), np.hstack([state[1] for state in states])


def _spread(margins: np.ndarray) -> float:
    finite = margins[np.isfinite(margins)]
    return float(np.ptp(np.quantile(finite, [0.25, 0.75])) or np.abs(finite).max() or 1.0) if len(finite) else 1.0


def _relative_error(ancestors: np.ndarray, founders: int) -> float:
    """The relative error, from how unevenly the final draws descend from the first (Chan and Lai 2013).

    Unlike a sum over the levels, this allows for the dependence between them.
    """
    shares = np.bincount(ancestors) / len(ancestors)
    return math.sqrt(max(float(shares @ shares) - 1 / founders, 0.0))
