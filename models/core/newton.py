"""Roots of smooth scalar equations, entry by entry, with exact derivatives."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax import Array

_STEPS = 7
_TOLERANCE = 1e-10


def newton_root(residual: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """Solve `residual(x) = 0`, scaled to order one. Returns the root and whether it was found.

    The number of steps is fixed, so that draws in a batch never wait for one another.
    """

    def solve(function: Callable[[Array], Array], guess: Array) -> tuple[Array, Array]:
        def step(_: int, state: tuple[Array, Array]) -> tuple[Array, Array]:
            value, slope = jax.jvp(function, (state[0],), (jnp.ones_like(guess),))
            return state[0] - value / slope, value

        return jax.lax.fori_loop(0, _STEPS, step, (guess, guess))

    root, last_residual = jax.lax.custom_root(
        residual,
        jax.lax.stop_gradient(start),
        solve,
        tangent_solve=lambda linear, y: y / linear(jnp.ones_like(y)),
        has_aux=True,
    )
    return root, jnp.abs(last_residual) < _TOLERANCE
