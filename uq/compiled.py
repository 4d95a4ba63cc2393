"""A JAX function of named parameters and loads, with its derivatives, compiled on demand."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.compiler_options import compiler_options
from uq.distributions.grouping import Grouping
from uq.outputs import Layout, end_to_end, layout_of, named_outputs
from uq.status import settled_with_signs
from uq.trace_store import TraceStore

Function = Callable[[dict[str, Any]], Any]
Program = Callable[[dict[str, Any], Any], Any]
Names = tuple[str, ...]


class Compiled:
    """The compiled forms of one function: its values, Jacobian and Hessian, at one draw or at a batch of draws.

    Each form takes the values of the parameters in `names`, those in `fixed_names`, and the arrays of the loads.
    """

    def __init__(self, program: Program, names: Names, fixed_names: Names, structure: Any, loads: tuple) -> None:
        self._program, self._names, self._structure = program, (*names, *fixed_names), structure
        self.vector_size: int | None = getattr(program, "vector_size", None) if names else None
        self._aim_for_batches = "quick compiling" if getattr(program, "batch_size", None) else "fast code"
        self._named, self._store = jax.jit(lambda *arrays: self._call(*arrays)), None
        self._rows = jax.jit(lambda *arrays: self._settled(*arrays))
        self.lock = threading.Lock()
        """Held around the first run of each size of batch, so that one thread alone compiles it."""
        self.ready: set[tuple] = set()
        if TraceStore.current and not isinstance(program, WithoutLoads):
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                self._store = TraceStore.current.within(program, names, fixed_names, str(structure), str(loads))

        self._shapes = (*(jax.ShapeDtypeStruct((len(each),), float) for each in (names, fixed_names)), *loads)

        def trace() -> Layout:
            return layout_of(None, *self._named.eval_shape(*self._shapes))

        self.layout: Layout = (
            pickle.loads(self._store.recall(lambda: pickle.dumps(trace()))) if self._store else trace()
        )

    def _call(self, random: Array, fixed: Array, *loads: Array) -> tuple[dict[str, Array], Array]:
        values = dict(zip(self._names, (*random, *fixed), strict=True))
        outputs, status = named_outputs(self._program(values, jax.tree.unflatten(self._structure, loads)), jnp)
        return OrderedDict(outputs), status  # JAX sorts a plain dict

    def replay(self, *arrays: Any) -> np.ndarray:
        """The outputs from running JAX's trace one operation at a time, which rounds as an ordinary call does."""
        from jax.extend.core import jaxpr_as_fun

        *values, status = jaxpr_as_fun(self._named.trace(*self._shapes).jaxpr)(*arrays)
        return end_to_end(dict(zip(self.layout.shapes, values, strict=True)), status)

    def trace_digest(self) -> bytes:
        trace = self._named.trace(*self._shapes).jaxpr
        return hashlib.sha256(
            pickle.dumps((str(trace), [np.asarray(each).tobytes() for each in trace.consts]))
        ).digest()

    def _settled(self, random: Array, fixed: Array, *loads: Array) -> tuple[list[Array], Array]:
        """The tables of output values, NaN where the status is not OK, and the table of status codes."""
        (outputs, status), draws = self._named(random, fixed, *loads), random.shape[1:]
        if not isinstance(self._program, WithoutLoads):  # padded tables are large, and already match their status
            return list(outputs.values()), status
        rows = [settled_with_signs(value.astype(float), status, jnp) for value in outputs.values()]
        values, codes = (
            jnp.concatenate([each.reshape(-1, *draws) for each in part]) for part in zip(*rows, strict=True)
        )
        return [values], codes

    def _jit(self, form: str, function: Callable[..., Any], aim: str = "quick compiling") -> Any:
        return (self._store.within(form).jit if self._store else jax.jit)(
            function, compiler_options=compiler_options(aim)
        )

    # Forward mode: parameters are few, and it takes no NaN from the unused branch of a `where`.
    @cached_property
    def _derivative(self) -> Any:
        def with_values(*arrays: Array) -> Any:
            values, status = self._rows(*arrays)
            return values, (values, status)

        return jax.jit(jax.jacfwd(with_values, has_aux=True))

    @cached_property
    def jacobian(self) -> Any:
        return self._jit("jacobian", self._derivative)

    @cached_property
    def one_jacobian(self) -> Any:
        """The Jacobian for a single use, as in FOSM. A user's own function may be large, so it is always optimised."""
        is_own = isinstance(self._program, WithoutLoads)
        return self.jacobian if is_own else self._jit("jacobian", self._derivative, "one run")

    @cached_property
    def hessian(self) -> Any:
        return self._jit("hessian", jax.jacfwd(jax.jacfwd(lambda *arrays: self._rows(*arrays)[0])))

    @cached_property
    def batch(self) -> Any:
        return self._jit("batch", self._rows if self.vector_size else _over_draws(self._rows), self._aim_for_batches)

    @cached_property
    def jacobians(self) -> Any:
        return self._jit("jacobians", _over_draws(self._derivative), self._aim_for_batches)


def _over_draws(form: Callable[..., Any]) -> Callable[..., Any]:
    return lambda draws, *others: jax.vmap(lambda draw: form(draw, *others), in_axes=1, out_axes=-1)(draws)


def compiled_form(program: Program, names: Names, fixed_names: Names, loads: Any) -> Compiled:
    arrays, structure = jax.tree.flatten(loads)
    shapes = tuple(jax.ShapeDtypeStruct(each.shape, each.dtype) for each in arrays)
    if not isinstance(program, WithoutLoads):
        return _remembered(program, names, fixed_names, structure, shapes)
    # A user's function may read a global that has changed since the last call, so it is always traced afresh.
    fresh = Compiled(program, names, fixed_names, structure, shapes)
    if not _is_frozen(program.function):
        return fresh
    return _with_same_trace(program, names, fixed_names, fresh.trace_digest()).setdefault("first", fresh)


@dataclass(frozen=True)
class WithoutLoads:
    """Any function, as a program that takes no loads."""

    function: Function
    grouping: Grouping

    @property
    def batch_size(self) -> int | None:
        return getattr(self.function, "batch_size", None)

    @property
    def vector_size(self) -> int | None:
        return getattr(self.function, "vector_size", None)

    def __call__(self, parameters: dict[str, Any], loads: None) -> Any:
        return self.function(self.grouping(parameters, jnp))


_remembered = lru_cache(maxsize=64)(Compiled)


@lru_cache(maxsize=64)
def _with_same_trace(*identity: Any) -> dict[str, Compiled]:
    return {}


def _is_frozen(function: Function) -> bool:
    if not getattr(getattr(function, "__dataclass_params__", None), "frozen", False):
        return False
    try:
        hash(function)
    except TypeError:
        return False
    return True
