"""A law for one set of parameters, or for vectors of draws, which then make the last axis of its results.

An outer vmap would put the draws first. With them last, the processor's vectors run along the draws.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from models.core.elementary import on_vectors


def draws_of(model: Any) -> tuple[int, ...]:
    """The shape of the draws: empty for one set of parameters."""
    return max(map(jnp.shape, jax.tree.leaves(model)), key=len, default=())


def for_each_draw(law: Callable[..., Any], drawn: Any, *shared: Array) -> Any:
    """`law(drawn, *shared)`, where `drawn` is a model, or a tuple of one and other values that go with its draws."""
    if not draws_of(drawn):
        return law(drawn, *shared)
    leaves, structure = jax.tree.flatten(drawn)
    axes = [0 if jnp.ndim(leaf) else None for leaf in leaves]
    with on_vectors():
        return jax.vmap(lambda *draw: law(jax.tree.unflatten(structure, draw), *shared), axes)(*leaves)


def at_each(law: Callable[..., Any], drawn: Any, *shared: Array) -> Any:
    """As `for_each_draw`, at each entry of the vectors `shared`, whose axis comes before that of the draws."""
    return jax.vmap(partial(for_each_draw, law, drawn))(*shared)
