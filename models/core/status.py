"""The status that goes with every computed point."""

from collections import OrderedDict
from enum import IntEnum

import jax.numpy as jnp
from jax import Array


class Status(IntEnum):
    """Why a point has, or lacks, a value. The codes are the ones `uq.Status` reads."""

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
