"""A user's function joined to a distribution: traced once, flattened to rows, compiled and batched.

The function takes a dict of scalar parameters and returns an array or a dict of named arrays. An entry
`status` holds `Status` codes: one for all, or one for each entry of the outputs. The function may carry
`points`, a dict of labels for those entries, `unit(output)`, and the largest `batch_size` that suits it.
One that JAX cannot trace has no derivatives.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import layout_of, named_outputs
from uq.plain import PlainFunction
from uq.sampling.workers import default_workers, ordered_map
from uq.status import settled

Function = Callable[[dict[str, Any]], Any]

BATCH = 2048
_DERIVATIVE_BATCH = 256


class Problem:
    def __init__(self, function: Function, parameters: JointDistribution) -> None:
        if not isinstance(parameters, JointDistribution):
            raise UqError(f"parameters is a {type(parameters).__name__}. Pass a uq.JointDistribution.")
        if jnp.result_type(float) != jnp.float64:
            raise UqError("JAX's 64-bit mode was switched off. Call jax.config.update('jax_enable_x64', True).")
        self.parameters = parameters
        self._largest_batch = getattr(function, "batch_size", None) or math.inf
        self._fixed = np.array(list(parameters.fixed.values()))
        build = _remembered if _is_immutable(function) else _Compiled
        self._runner: _Compiled | PlainFunction
        self._untraceable: Exception | None = None
        try:
            self._runner = build(function, parameters.names, tuple(parameters.fixed))
        except UqError:
            raise
        except Exception as error:  # NumPy, SciPy and `math` each refuse a tracer in their own way
            self._untraceable = error
        if self._untraceable:  # a real fault of the function shows here, on plain numbers
            self._runner = PlainFunction(function, parameters)
        self.layout = self._runner.layout

    @property
    def _compiled(self) -> "_Compiled":
        if isinstance(self._runner, PlainFunction):
            raise UqError(
                "This method needs derivatives, and JAX cannot trace this function. Write it with jax.numpy in place "
                "of numpy and math, and with jnp.where in place of an `if` on a parameter. Or use a method that only "
                "samples: monte_carlo, shapley with samples, sobol, morris, or reliability by subset or mc."
            ) from self._untraceable
        return self._runner

    def linearise(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values, status and the (row, parameter) Jacobian."""
        jacobian, (values, status) = self._compiled.jacobian(at, self._fixed)
        return np.array(values), np.array(status), np.array(jacobian)

    def hessian(self, at: np.ndarray) -> np.ndarray:
        """(row, parameter, parameter)."""
        return np.array(self._compiled.hessian(at, self._fixed))

    def evaluate(self, draws: np.ndarray, batch_size: int = BATCH) -> tuple[np.ndarray, np.ndarray]:
        """(row, draw) values and status for (parameter, draw) inputs. A value is NaN unless its status is OK."""
        if isinstance(self._runner, PlainFunction):
            return self._runner.evaluate(draws)
        values, status = self._in_batches(self._runner.batch, draws, batch_size)
        return values, status

    def differentiate(self, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `evaluate`, with the (row, parameter, draw) Jacobian. A draw is OK only if that is finite too."""
        jacobian, values, status = self._in_batches(self._compiled.jacobians, draws, _DERIVATIVE_BATCH)
        return *settled(np.where(np.isfinite(jacobian).all(axis=1), values, np.nan), status, np), jacobian

    def _in_batches(self, compiled: Any, draws: np.ndarray, batch_size: int) -> list[np.ndarray]:
        count, batch_size = draws.shape[1], int(min(batch_size, self._largest_batch))

        def run(start: int) -> list[np.ndarray]:
            batch = draws[:, start : start + batch_size] if count else self.parameters.mean[:, None]
            if batch.shape[1] < batch_size:  # one shape, so one compilation
                batch = batch[:, np.arange(batch_size) % batch.shape[1]]
            return [np.asarray(part)[..., : count - start] for part in jax.tree.leaves(compiled(batch, self._fixed))]

        first, later = run(0), range(batch_size, count, batch_size)
        # A function that asks for small batches is slow enough to need every core, even for a few draws.
        rest = ordered_map(run, later, default_workers()) if self._largest_batch < BATCH else map(run, later)
        return [np.concatenate(parts, axis=-1) for parts in zip(first, *rest, strict=True)]


class _Compiled:
    def __init__(self, function: Function, names: tuple[str, ...], fixed_names: tuple[str, ...]) -> None:
        self._function, self._names = function, (*names, *fixed_names)
        self._rows = jax.jit(lambda random, fixed: self._flatten(random, fixed))
        self._rows.eval_shape(np.zeros(len(names)), np.zeros(len(fixed_names)))

    def _flatten(self, random: Array, fixed: Array) -> tuple[Array, Array]:
        outputs, status = named_outputs(self._function(dict(zip(self._names, (*random, *fixed), strict=True))), jnp)
        self.layout = layout_of(self._function, outputs, status)
        values = jnp.concatenate([value.ravel().astype(float) for value in outputs.values()])
        codes = jnp.concatenate([jnp.broadcast_to(status, value.shape).ravel() for value in outputs.values()])
        return settled(values, codes, jnp)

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

    @cached_property
    def jacobians(self) -> Any:
        return jax.jit(jax.vmap(self.jacobian, in_axes=(1, None), out_axes=-1))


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
