"""The posterior of a model that is linearised in its parameters: Laplace's approximation.

For given sds of the errors, the parameters are then normal and can be integrated out. The sds are found on what is
left (restricted maximum likelihood, with a prior), so they allow for the part of the errors that the fit absorbs.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from uq.distributions.joint import symmetric_root
from uq.inference.blocks import Blocks, eliminated
from uq.inference.size_prior import SizePrior

_MOST_STEPS, _LONGEST_STEP, _SETTLED = 40, 2.0, 1e-3
_DIFFERENCE, _LEAST_CURVATURE = 0.05, 0.1
DRAWS, _TRIAL_DRAWS, _BLOCKS_AT_ONCE = 2048, 512, 4096
_PROPOSAL_FREEDOM = 10
_SMALLER = np.arange(7.0)


class PriorRows(NamedTuple):
    """What is known of the parameters beforehand, as further residuals with an sd of 1."""

    gaps: np.ndarray
    jacobian: np.ndarray
    widens: np.ndarray
    """Whether each row's sd is the last entry of the vector of sds, which is learnt, instead of 1."""

    def at(self, sds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and their Jacobian, each divided by its row's sd. `sds` may have a first axis of draws."""
        width = np.where(self.widens, sds[..., -1:], 1.0)
        return self.gaps / width, self.jacobian / width[..., None]


class Given(NamedTuple):
    """The posterior of the parameters for given sds. Each field may have a first axis of draws."""

    log_evidence: np.ndarray
    step: np.ndarray
    """The step from the point of linearisation to the posterior mean of the parameters."""
    covariance: np.ndarray


class Mixture(NamedTuple):
    """The whole posterior, as weighted draws of the sds, each with a normal for the parameters."""

    weights: np.ndarray
    logs: np.ndarray
    sds: np.ndarray
    given: Given

    @property
    def second_moment(self) -> np.ndarray:
        """The second moment of the parameters about the point of linearisation."""
        steps = self.given.step
        return np.tensordot(self.weights, self.given.covariance + steps[:, None] * steps[..., None], 1)

    @property
    def typical_sds(self) -> np.ndarray:
        """The root mean square of each sd over the posterior."""
        return np.sqrt(self.weights @ self.sds**2)

    def sample(self, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Steps of the parameters, and the logarithms of the sds that go with them."""
        random = np.random.default_rng(seed)
        chosen = random.choice(len(self.weights), count, p=self.weights)
        normals = random.standard_normal((count, self.given.step.shape[1], 1))
        spread = np.linalg.cholesky(self.given.covariance[chosen]) @ normals
        return self.given.step[chosen] + spread[..., 0], self.logs[chosen]


@dataclass(frozen=True, eq=False)
class Linearised:
    blocks: Blocks
    predicted: np.ndarray
    jacobian: np.ndarray
    prior: PriorRows
    sizes: SizePrior
    start: np.ndarray
    """Where the search for the logarithms of the sds starts."""

    def without(self, block: int | None) -> "Linearised":
        return replace(self, blocks=self.blocks.only(np.arange(len(self.blocks.rows)) != block))

    @cached_property
    def _products(self) -> tuple[np.ndarray, np.ndarray]:
        """For each source: each block's inner products of its shapes, Jacobian and residuals; and their worth."""
        blocks = self.blocks
        residuals = blocks.value - self.predicted[blocks.rows]
        columns = np.concatenate([blocks.shapes, self.jacobian[blocks.rows], residuals[..., None]], axis=-1)
        worth = blocks.worth * np.equal.outer(np.arange(len(self.start)), blocks.source)
        return (columns * (worth / blocks.scale**2)[..., None]).swapaxes(-1, -2) @ columns, worth.sum(axis=(1, 2))

    def given(self, logs: np.ndarray) -> Given:
        """The posterior of the parameters for each row of `logs`, the (draw, source) logarithms of the sds."""
        parts = np.array_split(logs, -(-len(logs) * len(self.blocks.rows) // _BLOCKS_AT_ONCE))
        return Given(*map(np.concatenate, zip(*map(self._given, parts), strict=True)))

    def _given(self, logs: np.ndarray) -> Given:
        (by_source, worth), sds, shapes = self._products, self.sizes.sds(logs), self.blocks.shapes.shape[-1]
        scales = np.hstack([sds[:, :shapes], np.ones((len(sds), by_source.shape[-1] - shapes))])[:, None]
        products = np.tensordot(sds**-2.0, by_source, 1) * scales[..., None] * scales[..., None, :]
        products, log_volume = (each.sum(axis=1) for each in eliminated(products, shapes))
        gaps, slopes = self.prior.at(sds)
        prior = np.concatenate([slopes, -gaps[..., None]], axis=-1)
        products += prior.swapaxes(1, 2) @ prior

        covariance = np.linalg.inv(products[:, :-1, :-1])
        step = (covariance @ products[:, :-1, -1:])[..., 0]
        log_volume += np.linalg.slogdet(products[:, :-1, :-1])[1]
        log_sds = np.log(sds) @ worth + np.sum(self.blocks.worth * np.log(np.sqrt(2 * np.pi) * self.blocks.scale))
        log_sds += self.prior.widens.sum() * np.log(sds[:, -1])
        squares = products[:, -1, -1] - np.sum(step * products[:, -1, :-1], axis=1)
        return Given(-(squares + log_volume) / 2 - log_sds, step, (covariance + covariance.swapaxes(1, 2)) / 2)

    def log_density_of(self, block: int) -> float:
        """The log predictive density of one block's observations, given all the other blocks."""
        others = self.without(block).mixture()
        return float(logsumexp(self.given(others.logs).log_evidence - others.given.log_evidence, b=others.weights))

    def _height(self, logs: np.ndarray) -> np.ndarray:
        return self.given(logs).log_evidence + self.sizes.log_density(logs)

    @cached_property
    def mode(self) -> tuple[np.ndarray, np.ndarray]:
        """The most probable logarithms of the sds, and their covariance by the curvature there.

        It takes Newton's steps, on finite differences: many points at once cost little more than one.
        """
        # Data far cleaner than usual can have a second, higher peak where all the errors are small.
        starts = self.start - np.outer(_SMALLER, np.arange(len(self.start)) < len(self.start) - 1)
        logs, axes = starts[self._height(starts).argmax()], _DIFFERENCE * np.eye(len(self.start))
        stencil = np.vstack([0 * logs, axes, -axes, (axes + axes[:, None]).reshape(-1, len(logs))])
        for _ in range(_MOST_STEPS):
            here, up, down, pairs = np.split(self._height(logs + stencil), np.cumsum([1, len(logs), len(logs)]))
            values, vectors = np.linalg.eigh((up + up[:, None] - pairs.reshape(axes.shape) - here) / _DIFFERENCE**2)
            covariance = vectors / np.maximum(np.abs(values), _LEAST_CURVATURE) @ vectors.T
            step = covariance @ (up - down) / (2 * _DIFFERENCE)
            tried = logs + np.outer(0.5 ** np.arange(-1, 6), step / max(1, np.abs(step).max() / _LONGEST_STEP))
            heights = self._height(tried)
            if not heights.max() > here + _SETTLED:
                break
            logs = tried[heights.argmax()]
        return logs, covariance

    def mixture(self, draws: int = DRAWS) -> Mixture:
        """The posterior, by importance sampling of the sds on fixed points.

        A first round locates a skewed posterior.
        """
        centre, covariance = self.mode
        trial = self._sampled(centre, covariance, min(draws, _TRIAL_DRAWS))
        trust = 1 / (1 + len(centre) * np.sum(trial.weights**2))
        found = np.cov(trial.logs.T, aweights=trial.weights, ddof=0)
        shift = trust * (trial.weights @ trial.logs - centre)
        return self._sampled(centre + shift, covariance + trust * (found - covariance), draws)

    def _sampled(self, centre: np.ndarray, covariance: np.ndarray, draws: int) -> Mixture:
        random = np.random.default_rng(draws)
        normals = random.standard_normal((draws // 2, len(centre)))
        normals = normals @ np.linalg.inv(np.linalg.cholesky(normals.T @ normals / len(normals))).T
        scores = normals / np.sqrt(random.chisquare(_PROPOSAL_FREEDOM, (len(normals), 1)) / _PROPOSAL_FREEDOM)
        scores = np.vstack([scores, -scores])
        logs = centre + scores @ symmetric_root(covariance)
        given = self.given(logs)
        log_proposal = -(_PROPOSAL_FREEDOM + len(centre)) / 2 * np.log1p(np.sum(scores**2, axis=1) / _PROPOSAL_FREEDOM)
        weights = softmax(given.log_evidence + self.sizes.log_density(logs) - log_proposal)
        weights = np.minimum(weights, draws**-0.5)  # no single draw may dominate (Ionides 2008)
        return Mixture(weights / weights.sum(), logs, self.sizes.sds(logs), given)
