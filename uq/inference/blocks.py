"""The likelihood of observations that come in independent blocks, such as the readings of one specimen each.

The error has two parts. First, a whole block departs from the model by a sum of a few known patterns, called shapes,
whose sizes are normal and are integrated out. Second, each observation has an error of its own. Neighbouring readings
on a curve have much the same error, so an observation may count as less than one: its likelihood is raised to the power
of its `worth`.

The sds come in one vector: those of the shapes, then those of the observations' own errors, then any others.
"""

from typing import Any, NamedTuple, Self

import numpy as np


class Observations(NamedTuple):
    """The observations end to end. Each field has an entry for every observation."""

    value: np.ndarray
    block: np.ndarray
    source: np.ndarray
    """The index, in the vector of sds, of the sd of the observation's own error."""
    scale: np.ndarray
    """The factor by which that sd is multiplied for this observation."""
    worth: np.ndarray


class Blocks(NamedTuple):
    """The observations as (block, observation) tables. Short blocks are padded with entries whose `worth` is 0."""

    rows: np.ndarray
    """The index of each entry among all the observations."""
    value: np.ndarray
    source: np.ndarray
    scale: np.ndarray
    worth: np.ndarray
    shapes: np.ndarray
    """(block, observation, shape)."""

    @classmethod
    def of(cls, observations: Observations, shapes: np.ndarray) -> Self:
        members = [np.flatnonzero(observations.block == each) for each in np.unique(observations.block)]
        longest = max(map(len, members))
        rows = np.array([np.resize(each, longest) for each in members])
        present = np.arange(longest) < np.array(list(map(len, members)))[:, None]
        value, _, source, scale, worth = (each[rows] for each in observations)
        return cls(rows, value, source, scale, worth * present, shapes[rows])

    def only(self, chosen: Any) -> "Blocks":
        return Blocks(*(table[chosen] for table in self))

    def variances(self, sds: np.ndarray) -> np.ndarray:
        """The variance of each observation's whole error, in a new block."""
        return self.shapes**2 @ sds[: self.shapes.shape[-1]] ** 2 + (sds[self.source] * self.scale) ** 2

    def whitening(self, sds: np.ndarray) -> np.ndarray:
        """For each block, the matrix that turns its residuals into independent ones with an sd of 1."""
        weights = np.sqrt(self.worth) / (sds[self.source] * self.scale)
        axes, sizes, _ = np.linalg.svd(weights[..., None] * self.shapes * sds[: self.shapes.shape[-1]], False)
        shrunk = axes * (1 - (1 + sizes**2) ** -0.5)[:, None]
        return (np.eye(weights.shape[1]) - shrunk @ axes.swapaxes(1, 2)) * weights[:, None]

    def log_likelihoods(self, predicted: Any, sds: Any, xp: Any = np) -> Any:
        """The log likelihood of each block, by Woodbury's formula. `xp` is numpy or jax.numpy."""
        own, residuals = sds[self.source] * self.scale, self.value - predicted[self.rows]
        columns = xp.concatenate([self.shapes * sds[: self.shapes.shape[-1]], residuals[..., None]], axis=-1)
        products = xp.sum((self.worth / own**2)[..., None, None] * columns[..., None] * columns[..., None, :], axis=1)
        left, log_volume = eliminated(products, self.shapes.shape[-1], xp)
        return -(left[..., 0, 0] + log_volume + xp.sum(self.worth * xp.log(2 * np.pi * own**2), axis=1)) / 2

    def simulate(self, predicted: np.ndarray, sds: np.ndarray, seed: int) -> np.ndarray:
        """(draw, block, observation) values of new blocks, from (draw, row) predictions and (draw, source) sds."""
        normal, count = np.random.default_rng(seed).standard_normal, self.shapes.shape[-1]
        amounts = sds[:, None, :count] * normal((len(sds), len(self.rows), count))
        own = sds[:, self.source] * self.scale * normal((len(sds), *self.rows.shape))
        return predicted[:, self.rows] + np.einsum("bos,dbs->dbo", self.shapes, amounts) + own


def eliminated(products: Any, count: int, xp: Any = np) -> tuple[Any, Any]:
    """Integrate out the first `count` columns of a linear model, whose coefficients have standard normal priors.

    It takes the inner products of all the columns. It returns those of the remaining columns, and the logarithm of the
    determinant that the integration contributes.
    """
    log_volume = 0.0
    for _ in range(count):
        pivot, row = 1 + products[..., :1, :1], products[..., :1, 1:]
        products = products[..., 1:, 1:] - row.swapaxes(-1, -2) * row / pivot
        log_volume += xp.log(pivot[..., 0, 0])
    return products, log_volume
