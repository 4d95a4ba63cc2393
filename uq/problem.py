"""A user's function joined to a distribution: traced once, flattened to rows, compiled and batched.

The function takes a dict of scalar parameters and returns an array or a dict of named arrays. An entry
`status` holds `Status` codes: one for all, or one for each entry of the outputs. The function may carry
`points`, a dict of labels for those entries, and `unit(output)`.
"""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import Layout
from uq.status import Status

Function = Callable[[dict[str, Any]], Any]

BATCH = 2048
_UNNAMED = "value"
_TRACING_ERRORS = (
    jax.errors.TracerArrayConversionError,
    jax.errors.ConcretizationTypeError,
    jax.errors.TracerIntegerConversionError,
)


class Problem:
    def __init__(self, function: Function, parameters: JointDistribution) -> None:
        if not isinstance(parameters, JointDistribution):
            raise UqError(f"parameters is a {type(parameters).__name__}. Pass a uq.JointDistribution.")
        if jnp.result_type(float) != jnp.float64:
            raise UqError("JAX's 64-bit mode was switched off. Call jax.config.update('jax_enable_x64', True).")
        self.parameters = parameters
        self._fixed = np.array(list(parameters.fixed.values()))
        build = _remembered if _is_immutable(function) else _Compiled
        self._compiled = build(function, parameters.names, tuple(parameters.fixed))
        self.layout = self._compiled.layout

    def linearise(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values, status and the (row, parameter) Jacobian."""
        jacobian, (values, status) = self._compiled.jacobian(at, self._fixed)
        return np.array(values), np.array(status), np.array(jacobian)

    def hessian(self, at: np.ndarray) -> np.ndarray:
        """(row, parameter, parameter)."""
        return np.array(self._compiled.hessian(at, self._fixed))

    def evaluate(self, draws: np.ndarray, batch_size: int = BATCH) -> tuple[np.ndarray, np.ndarray]:
        """(row, draw) values and status for (parameter, draw) inputs. A value is NaN unless its status is OK."""
        count = draws.shape[1]
        values = np.empty((self.layout.size, count))
        status = np.empty((self.layout.size, count), dtype=np.int8)
        for start in range(0, count, batch_size):
            batch = draws[:, start : start + batch_size]
            size = batch.shape[1]
            if size < batch_size:  # one shape, so one compilation
                batch = batch[:, np.arange(batch_size) % size]
            computed, codes = self._compiled.batch(batch, self._fixed)
            values[:, start : start + size] = np.asarray(computed)[:, :size]
            status[:, start : start + size] = np.asarray(codes)[:, :size]
        return values, status


class _Compiled:
    def __init__(self, function: Function, names: tuple[str, ...], fixed_names: tuple[str, ...]) -> None:
        self._function, self._names = function, (*names, *fixed_names)
        self._rows = jax.jit(lambda random, fixed: self._flatten(random, fixed))
        try:
            self._rows.eval_shape(np.zeros(len(names)), np.zeros(len(fixed_names)))
        except _TRACING_ERRORS as error:
            raise UqError(
                "JAX cannot trace this function. Write it with jax.numpy in place of numpy and math, "
                "and with jnp.where in place of an `if` on a parameter."
            ) from error

    def _flatten(self, random: Array, fixed: Array) -> tuple[Array, Array]:
        returned = self._function(dict(zip(self._names, (*random, *fixed), strict=True)))
        named = returned if isinstance(returned, Mapping) else {_UNNAMED: returned}
        outputs = {name: jnp.asarray(value) for name, value in named.items()}
        status = outputs.pop("status", jnp.zeros((), dtype=int))
        _check_outputs(outputs, status)
        unit = getattr(self._function, "unit", None)
        self.layout = Layout(
            {name: value.shape for name, value in outputs.items()},
            dict(getattr(self._function, "points", {})),
            {name: unit(name) for name in outputs} if unit else {},
        )
        values = jnp.concatenate([value.ravel().astype(float) for value in outputs.values()])
        codes = jnp.concatenate([jnp.broadcast_to(status, value.shape).ravel() for value in outputs.values()])
        known = (codes > Status.OK) & (codes <= Status.NOT_FINITE)
        codes = jnp.where(known | ((codes == Status.OK) & jnp.isfinite(values)), codes, Status.NOT_FINITE)
        return jnp.where(codes == Status.OK, values, jnp.nan), codes.astype(jnp.int8)

    # Forward mode: parameters are few, and it takes no NaN from the unused branch of a `where`.
    @cached_property
    def jacobian(self) -> Any:
        def with_values(random: Array, fixed: Array) -> tuple[Array, tuple[Array, Array]]:
            values, status = self._rows(random, fixed)
            return values, (values, status)

        return jax.jit(jax.jacfwd(with_values, has_aux=True))

    @cached_property
    def hessian(self) -> Any:
        return jax.jit(jax.jacfwd(jax.jacfwd(lambda random, fixed: self._rows(random, fixed)[0])))

    @cached_property
    def batch(self) -> Any:
        return jax.jit(jax.vmap(self._rows, in_axes=(1, None), out_axes=1))


_remembered = lru_cache(maxsize=32)(_Compiled)


def _is_immutable(function: Function) -> bool:
    """A plain function may read a global that has changed since the last call, so it is traced afresh."""
    if not getattr(getattr(function, "__dataclass_params__", None), "frozen", False):
        return False
    try:
        hash(function)
    except TypeError:
        return False
    return True


def _check_outputs(outputs: dict[str, Array], status: Array) -> None:
    if not any(value.size for value in outputs.values()):
        raise UqError("The function returned no output. Return an array, or a dict of named arrays.")
    if not jnp.issubdtype(status.dtype, jnp.integer):
        raise UqError(f"The output 'status' holds {status.dtype}. It is reserved for the codes of uq.Status.")
    for name, value in outputs.items():
        if jnp.issubdtype(value.dtype, jnp.inexact) and value.dtype != jnp.float64:
            raise UqError(f"The output {name!r} is {value.dtype}. Compute it in float64.")
        if status.shape not in ((), value.shape):
            raise UqError(
                f"'status' has shape {status.shape}, but {name!r} has {value.shape}. "
                "Return one code for all, or one for each entry."
            )
