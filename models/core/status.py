"""The status that goes with every computed point."""

from collections import OrderedDict
from enum import IntEnum

import jax.numpy as jnp
from jax import Array


class Status(IntEnum):
    """Whether a computed point has a value, and if not, why not. The codes are the same as those of `uq.Status`.

    Attributes:
        OK: The point has a value.
        INADMISSIBLE: The model does not allow these parameter values, or this starting state.
        BEYOND_FAILURE: The soil fails before it reaches the point.
        NOT_CONVERGED: The numerical solution did not converge.
    """

    OK = 0
    INADMISSIBLE = 1
    BEYOND_FAILURE = 2
    NOT_CONVERGED = 3


def with_status(outputs: dict[str, Array], status: Array, admissible: Array) -> dict[str, Array]:
    finite = jnp.isfinite(sum(outputs.values()))
    status = jnp.where((status == Status.OK) & ~finite, Status.NOT_CONVERGED, status)
    status = jnp.where(admissible, status, Status.INADMISSIBLE)
    outputs = {name: jnp.where(status == Status.OK, values, jnp.nan) for name, values in outputs.items()}
    return OrderedDict(outputs, status=status.astype(jnp.int8))  # JAX would sort a plain dict
