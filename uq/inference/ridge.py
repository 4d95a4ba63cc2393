"""The curvature of a posterior's ridge, to second order.

Where the data fix only some combinations of the parameters, the sets that fit well lie along a narrow curved region,
called a ridge. Normal draws follow its tangent, and so leave it: their predictions scatter far more than the data
allow. Second derivatives of the predictions give the step that brings each draw back, as in the geodesic acceleration
of Transtrum and Sethna (2012).
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from uq.inference.least_squares import Estimate, Evaluation

_STEPS = (0.7, 0.2)  # sds; the second is for where the first is inadmissible
# The priors count this many times over in the step back, which then keeps to the directions that the data fix.
_DAMPING = 16


def ridge_forms(estimate: Estimate, evaluate: Callable[[np.ndarray], Evaluation]) -> np.ndarray:
    """The quadratic forms that bring a draw back to the ridge, as (coordinate, step, step) for `Ridge`."""
    root, blocks = estimate.covariance_root, estimate.linearised.blocks
    sds = estimate.mixture.typical_sds
    whitening = blocks.whitening(sds)

    def whitened(jacobian: np.ndarray) -> np.ndarray:
        return np.vstack(whitening @ jacobian[blocks.rows]) @ root

    def change_along(axis: np.ndarray) -> np.ndarray:
        for step in _STEPS:
            ahead, behind = (evaluate(estimate.free + sign * step * axis).jacobian for sign in (1, -1))
            if np.isfinite(change := (ahead - behind) / (2 * step)).all():
                return whitened(change)
        return 0 * slopes

    slopes, prior = whitened(estimate.evaluation.jacobian), estimate.linearised.prior.at(sds)[1] @ root
    back = root @ np.linalg.solve(slopes.T @ slopes + _DAMPING * prior.T @ prior, slopes.T)
    forms, inverse = -np.stack([back @ change_along(axis) for axis in root.T], axis=1) / 2, np.linalg.inv(root)
    forms = inverse.T @ forms @ inverse
    return (forms + forms.swapaxes(1, 2)) / 2


def ridge_through(draws: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The centre, the covariance's root and the forms that best describe these (draw, coordinate) values.

    Their principal axes, in units of `scales`, are taken from the widest to the narrowest. Each is regressed on the
    earlier ones and their products.
    """
    size, mean = len(scales), draws.mean(axis=0)
    axes = scales[:, None] * np.linalg.eigh(np.atleast_2d(np.cov(draws.T / scales[:, None])))[1][:, ::-1]
    along, scores = np.linalg.solve(axes, (draws - mean).T), np.zeros_like(draws)
    centre, root, forms = np.zeros(size), np.zeros((size, size)), np.zeros((size, size, size))
    for axis, values in enumerate(along):
        rows, columns = np.triu_indices(axis)
        terms = np.column_stack([np.ones(len(draws)), scores[:, :axis], scores[:, rows] * scores[:, columns]])
        found = np.linalg.lstsq(terms, values)[0]
        centre[axis], root[axis, :axis], forms[axis, rows, columns] = found[0], found[1 : axis + 1], found[axis + 1 :]
        root[axis, axis] = np.std(left := values - terms @ found)
        scores[:, axis] = left / root[axis, axis]
    inverse = np.linalg.inv(axes @ root)
    forms = inverse.T @ np.tensordot(axes, forms, 1) @ inverse
    return mean + axes @ centre, axes @ root, (forms + forms.swapaxes(1, 2)) / 2


def curved(forms: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """(draw, coordinate) steps from the centre, with the ridge's part added."""
    return steps + np.einsum("ijk,nj,nk->ni", forms, steps, steps, optimize=True)


class AlongTheRidge(NamedTuple):
    """Coordinates for a sampler, in which the ridge is nearly straight.

    They are sorted from the least fixed by the data to the most, and each is shifted by the earlier ones alone. That
    is a shear, which can be undone and keeps every volume.
    """

    centre: np.ndarray
    axes: np.ndarray
    inverse: np.ndarray
    forms: np.ndarray

    @classmethod
    def of(cls, estimate: Estimate, forms: np.ndarray) -> Self:
        """The coordinates for this fit. The logarithms of the sds come after the parameters, and are not changed."""
        root, sds = estimate.covariance_root, estimate.mixture.typical_sds
        prior = estimate.linearised.prior.at(sds)[1] @ root
        axes = root @ np.linalg.eigh(prior.T @ prior)[1][:, ::-1]
        inverse, order = np.linalg.inv(axes), np.arange(len(axes))
        earlier = np.maximum.outer(order, order) < order[:, None, None]
        return cls(estimate.free, axes, inverse, np.tensordot(inverse, axes.T @ forms @ axes, 1) * earlier)

    def _shift(self, straight: Any, xp: Any) -> Any:
        scores = (straight[..., : len(self.centre)] - self.centre) @ self.inverse.T
        shift = xp.einsum("ijk,...j,...k->...i", self.forms, scores, scores) @ self.axes.T
        return xp.concatenate([shift, 0 * straight[..., len(self.centre) :]], axis=-1)

    def position(self, straight: Any, xp: Any = np) -> Any:
        return straight + self._shift(straight, xp)

    def coordinates(self, position: np.ndarray) -> np.ndarray:
        straight = position
        for _ in self.centre:  # each round makes one more coordinate exact
            straight = position - self._shift(straight, np)
        return straight

    def log_volume(self, straight: Any) -> float:
        return 0.0
