"""A law at many stresses, for one set of parameters or for arrays of draws."""

from collections.abc import Callable
from typing import Any

import jax
from jax import Array

from models.core.model import SoilModel


def at_each(law: Callable[..., Any], model: SoilModel, *stresses: Array) -> Any:
    """`law(model, *scalars)` at each entry of the vectors `stresses`, with an axis for the draws after theirs.

    An outer vmap would put the draws first. With them last, the processor's vectors run along the draws.
    """
    leaves, structure = jax.tree.flatten(model)

    def at_one(*scalars: Array) -> Any:
        if not any(leaf.ndim for leaf in leaves):
            return law(model, *scalars)
        axes = [0 if leaf.ndim else None for leaf in leaves]
        return jax.vmap(lambda *draw: law(jax.tree.unflatten(structure, draw), *scalars), axes)(*leaves)

    return jax.vmap(at_one)(*stresses)
