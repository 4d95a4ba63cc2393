"""Coordinates that slow a sampler down near the walls of a posterior: the boundaries of the admissible parameters.

At a wall, a margin of admissibility falls to zero. Steps that suit the bulk of the posterior overshoot there, and the
draw is lost as a divergence.
"""

from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

_NEAR = 4  # sds
# A wall counts only if the nearer ones leave this share of its margin's variance.
_APART = 0.02
# The speed beyond a wall. It is not 0, because the wall is only linearised, and nothing may be cut off.
_SLOWEST = 0.02


class Walls(NamedTuple):
    """The linearised walls, with a row for each margin of admissibility. The row of a distant wall is zero."""

    normals: np.ndarray
    offsets: np.ndarray
    """With the normals, they give each margin in its own sds."""
    moves: np.ndarray
    """The change of position that raises that margin by one sd, and leaves the others."""

    @classmethod
    def near(cls, centre: np.ndarray, covariance: np.ndarray, margins: np.ndarray, jacobian: np.ndarray) -> Self:
        """The walls near `centre`, from the margins there and their Jacobian in the leading coordinates."""
        jacobian = np.pad(jacobian, [(0, 0), (0, len(centre) - jacobian.shape[1])])
        sds = np.sqrt(np.maximum(np.einsum("wi,ij,wj->w", jacobian, covariance, jacobian), 1e-300))
        normals, chosen = jacobian / sds[:, None], list[int]()
        for wall in np.argsort(margins / sds):
            tried = normals[[*chosen, wall]]
            if margins[wall] < _NEAR * sds[wall] and np.linalg.eigvalsh(tried @ covariance @ tried.T)[0] > _APART:
                chosen.append(wall)
        moves = np.zeros_like(normals)
        moves[chosen] = np.linalg.solve(normals[chosen] @ covariance @ normals[chosen].T, normals[chosen] @ covariance)
        acts = np.isin(range(len(margins)), chosen)
        return cls(normals * acts[:, None], np.where(acts, margins / sds - normals @ centre, 0.0), moves)

    def position(self, slowed: Any, xp: Any = np) -> Any:
        """The true position for these slowed coordinates. Any leading axes are those of draws."""
        margins = slowed @ self.normals.T + self.offsets
        return slowed + (_bent(margins, xp) - margins) @ self.moves

    def coordinates(self, position: np.ndarray) -> np.ndarray:
        margins, grid = self.normals @ position + self.offsets, np.linspace(-50, 50, 10_001)
        return position + (np.interp(margins, _bent(grid, np), grid) - margins) @ self.moves

    def log_volume(self, slowed: Array) -> Array:
        return jnp.log(_SLOWEST + (1 - _SLOWEST) * jax.nn.sigmoid(self.normals @ slowed + self.offsets)).sum()


def _bent(margins: Any, xp: Any) -> Any:
    return _SLOWEST * margins + (1 - _SLOWEST) * xp.logaddexp(margins, 0.0)
