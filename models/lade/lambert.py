"""The two roots w of w - 1 - ln w = y, for y > 0: the real branches of -W(-exp(-1 - y)).

Written in y, and not in the argument of Lambert's W, they keep their accuracy at the branch point.
"""

from functools import partial

import jax
import jax.numpy as jnp
from jax import Array


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def lambert_root(y: Array, above_one: bool) -> Array:
    return _upper_root(y) if above_one else _lower_root(y)


@lambert_root.defjvp
def _lambert_root_jvp(above_one: bool, primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    w = lambert_root(primals[0], above_one)
    return w, w / (w - 1) * tangents[0]


def _lower_root(y: Array) -> Array:
    # The series of 1/w about the branch point gives w within 0.01 everywhere, and so ln w = w - 1 - y.
    r = jnp.sqrt(2 * y)
    series = 1 + r * (1 + r * (2 / 3 + r * (13 / 36 + r * (23 / 135 + r * 313 / 4320))))
    log_w = 1 / series - 1 - y
    w = jnp.exp(log_w)
    for _ in range(2):
        residual, slope = w - 1 - log_w - y, w - 1
        step = -2 * residual * slope / (2 * slope**2 - residual * w)  # Halley
        log_w += step
        w *= 1 + step * (1 + step * (1 / 2 + step * (1 / 6 + step * (1 / 24 + step / 120))))
    return w


def _upper_root(y: Array) -> Array:
    excess = y + jnp.log1p(jnp.sqrt(2 * y) + 2 * y / 3)
    for _ in range(3):
        excess -= (excess - jnp.log1p(excess) - y) * (1 + excess) / excess  # Newton
    return 1 + excess
