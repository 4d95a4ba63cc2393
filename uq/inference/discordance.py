"""Whether one block of observations disagrees with all the others."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from uq.inference.linearised import Given, Linearised

_CANDIDATES, _DRAWS = 3, 512


class Surprise(NamedTuple):
    """How far one block of observations lies from what all the other blocks predict."""

    block: int
    probability: float
    """The probability that a new block would lie as far from the prediction, in the same way as this one."""
    shape: int | None
    """The index of the error shape in which the block departs. None if it departs in its readings' own errors."""
    amount: float
    """The size of the departure in that shape."""
    usual_probability: float
    """The same as `probability`, with the sds at the centre of their prior instead of learnt from the others."""


def most_surprising(whole: Linearised) -> list[Surprise]:
    """The few blocks that depart most, the least probable first."""
    logs = whole.mode[0][None]
    rough = [
        _departures(whole, block, logs, whole.without(block).given(logs))[0].min()
        for block in range(len(whole.blocks.rows))
    ]
    found = [_surprise(whole, int(block)) for block in np.argsort(rough)[:_CANDIDATES]]
    return sorted(found, key=lambda each: each.probability)


def _surprise(whole: Linearised, block: int) -> Surprise:
    others = whole.without(block).mixture(_DRAWS)
    probabilities, amounts = (others.weights @ each for each in _departures(whole, block, others.logs, others.given))
    worst = int(probabilities.argmin())
    logs = whole.sizes.centre[None]
    usual = float(_departures(whole, block, logs, whole.without(block).given(logs))[0][0, worst])
    shape, amount = (worst, float(amounts[worst])) if worst < len(amounts) else (None, 0.0)
    return Surprise(block, float(probabilities[worst]), shape, amount, usual)


def _departures(whole: Linearised, block: int, logs: np.ndarray, given: Given) -> tuple[np.ndarray, np.ndarray]:
    """For each draw of the sds: the tail probability in each shape and in what is left, and each shape's amount."""
    own = whole.blocks.only(block)
    own, sds = own.only(own.worth > 0), whole.sizes.sds(logs)
    slopes, spread = whole.jacobian[own.rows], own.shapes * sds[:, None, : own.shapes.shape[1]]
    covariance = slopes @ given.covariance @ slopes.T + spread @ spread.swapaxes(1, 2)
    covariance += np.eye(len(own.rows)) * ((sds[:, own.source] * own.scale) ** 2 / own.worth)[:, None]
    residuals = own.value - whole.predicted[own.rows] - given.step @ slopes.T
    columns = np.concatenate([np.broadcast_to(own.shapes, spread.shape), residuals[..., None]], axis=-1)
    products = columns.swapaxes(1, 2) @ np.linalg.solve(covariance, columns)

    pull, weight = products[:, -1, :-1], np.maximum(np.diagonal(products, 0, 1, 2)[:, :-1], 1e-300)
    explained = np.einsum("di,dij,dj->d", pull, np.linalg.pinv(products[:, :-1, :-1], hermitian=True), pull)
    left = chdtrc(max(own.worth.sum() - own.shapes.shape[1], 1), np.maximum(products[:, -1, -1] - explained, 0))
    return np.column_stack([2 * ndtr(-np.abs(pull) / np.sqrt(weight)), left]), pull / weight
