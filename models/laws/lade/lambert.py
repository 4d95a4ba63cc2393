"""The two roots w of w - 1 - ln w = y, for y > 0: the real branches of -W(-exp(-1 - y)).

Written in y, and not in the argument of Lambert's W, they keep their accuracy at the branch point.
"""

from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.polynomial import chebyshev

from models.core.elementary import log1p, polynomial

_LOWER_DEGREE = 19


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def lambert_root(y: Array, above_one: bool) -> Array:
    return _upper_root(y) if above_one else _lower_root(y)


@lambert_root.defjvp
def _lambert_root_jvp(above_one: bool, primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    w = lambert_root(primals[0], above_one)
    return w, w / (w - 1) * tangents[0]


def _lower_root(y: Array) -> Array:
    """exp(-y) / w, which is exp(1 - w), is so smooth in p = sqrt(1 - exp(-y)) that one polynomial gives every digit."""
    decay = jnp.exp(-y)
    p = jnp.sqrt(jnp.where(y < 1e-3, y * polynomial([1, -1 / 2, 1 / 6, -1 / 24, 1 / 120], y), 1 - decay))
    return decay / (1 + p * polynomial(_lower_coefficients(), 2 * p - 1))


@cache
def _lower_coefficients() -> list[float]:
    """Of (exp(1 - w) - 1) / p in 2 p - 1. Going from w to p needs no solve."""
    excess = -(np.sin(np.linspace(0.01, 1.57, 400)) ** 2)  # w - 1, crowded at both ends
    p = np.sqrt(-np.expm1(np.log1p(excess) - excess))
    fitted = chebyshev.chebfit(2 * p - 1, np.expm1(-excess) / p, _LOWER_DEGREE, w=p + 0.01)
    return chebyshev.cheb2poly(fitted).tolist()


def _upper_root(y: Array) -> Array:
    excess = y + log1p(jnp.sqrt(2 * y) + 2 * y / 3)
    for _ in range(3):
        excess -= (excess - log1p(excess) - y) * (1 + excess) / excess  # Newton
    return 1 + excess
