"""Which yield surfaces flow, and by how much."""

from itertools import product

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.lax import stop_gradient

from models.solvers.driver.state import times

# A drive below this share of the greatest is a rounding error.
_ROUNDING = 1e-10


def multipliers_for(resistance: Array, drive: Array, active: Array) -> Array:
    """The plastic multipliers that keep the stress on each active surface, by cancelling its drive."""
    if len(drive) > 2:
        return _eliminated(resistance, drive, active[:, None])[0][:, 0]
    drive = jnp.where(active, drive, 0.0)
    matrix = jnp.where(active[:, None] & active, resistance, np.eye(len(drive)))
    if len(drive) == 1:
        return drive / matrix[0]
    (a, b), (c, d) = matrix
    return jnp.array([d * drive[0] - b * drive[1], a * drive[1] - c * drive[0]]) / (a * d - b * c)


def active_surfaces(resistance: Array, drive: Array, allowed: Array) -> tuple[Array, Array]:
    """The fewest surfaces whose multipliers are positive while no other is crossed, and whether there is such a set.

    There is none past a peak under stress control, or past a snap-back.
    """
    if len(drive) > 2:
        return _among_many(*stop_gradient((resistance, drive)), allowed)
    loaded = allowed & (drive > 0)
    alone = loaded & (jnp.diag(resistance) > 0)
    if len(drive) == 1:
        # The drive is tested once: in neutral loading it is a rounding error, and XLA may round each use differently.
        return alone, ((jnp.diag(resistance) > 0) | ~loaded)[0]
    (a, b), (c, d) = resistance
    # The drive that is left on the other surface when one acts alone, times that one's resistance.
    left = jnp.array([a * drive[1] - c * drive[0], d * drive[0] - b * drive[1]])
    alone &= ~allowed[::-1] | (left <= 0)
    both = allowed.all() & (left >= 0).all() & (a * d > b * c)
    chosen = jnp.where(alone.any(), alone & jnp.array([True, ~alone[0]]), both)
    return chosen & loaded.any(), alone.any() | both | ~loaded.any()


def _among_many(resistance: Array, drive: Array, allowed: Array) -> tuple[Array, Array]:
    """As `active_surfaces`, for over two surfaces. Every set is tried at once, which is quicker than a search."""
    sets = np.array(sorted(product((False, True), repeat=len(drive)), key=sum)).T
    multipliers, is_stable = _eliminated(resistance, drive, sets)
    left = drive[:, None] - times(resistance[:, None], multipliers)
    is_crossed = allowed[:, None] & ~(left <= _ROUNDING * jnp.abs(drive).max())
    holds = is_stable & jnp.where(sets, allowed[:, None] & (multipliers >= 0), ~is_crossed).all(axis=0)
    return jnp.asarray(sets)[:, holds.argmax()], holds.any()


def _eliminated(resistance: Array, drive: Array, sets: Array | np.ndarray) -> tuple[Array, Array]:
    """For each of the (surface, set) `sets`: its multipliers, and whether every pivot is positive, so that it is
    stable.
    """
    count, unit = len(drive), np.eye(len(drive))[..., None]
    matrix = jnp.where(sets[:, None] & sets, resistance[..., None], unit)
    table = jnp.concatenate([matrix, jnp.where(sets, drive[:, None], 0.0)[:, None]], axis=1)
    is_stable = jnp.ones(sets.shape[1], dtype=bool)
    for row in range(count):  # Gauss and Jordan's method; each round uses up the first column
        pivot = table[row, 0]
        is_stable &= pivot > _ROUNDING * jnp.abs(matrix[row, row])
        table = table[:, 1:] - (table[:, :1] - unit[row][:, None]) * (table[row, 1:] / pivot)
    return table[:, 0], is_stable
