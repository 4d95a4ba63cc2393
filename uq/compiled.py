"""A JAX function of named parameters as rows of values and status codes, with its derivatives, compiled on demand."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from uq.outputs import Layout, layout_of, named_outputs
from uq.status import settled
from uq.trace_store import TraceStore

Function = Callable[[dict[str, Any]], Any]

_XLA_OPTIONS: dict[str, dict[str, Any]] = {
    # The widest vectors that the processor has, and one core for each batch: the sampler has threads of its own.
    "fast code": {
        "xla_cpu_prefer_vector_width": 512,
        "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
        "xla_disable_hlo_passes": "cpu-parallel-task-assigner",
    },
    # Half the time to compile, for code that runs a few times or is too branched to gain from the newer emitters.
    "quick compiling": {"xla_cpu_use_fusion_emitters": False},
}


class Compiled:
    """Each form takes the values of the parameters that scatter, and those of the fixed ones."""

    store: ClassVar[TraceStore | None] = None
    """For immutable functions. The command line sets it."""

    def __init__(self, function: Function, names: tuple[str, ...], fixed_names: tuple[str, ...]) -> None:
        self._function, self._names = function, (*names, *fixed_names)
        self.vector_size: int | None = getattr(function, "vector_size", None) if names else None
        self._aim_for_batches = "quick compiling" if getattr(function, "batch_size", None) else "fast code"
        self.ready: set[int] = set()
        """The sizes of batch that have been run."""
        self._rows, self._store = jax.jit(lambda random, fixed: self._flatten(random, fixed)), None
        if self.store and _is_immutable(function):
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                self._store = self.store.within(function, names, fixed_names)

        def trace() -> Layout:
            self._rows.eval_shape(np.zeros(len(names)), np.zeros(len(fixed_names)))
            return self._traced_layout

        self.layout: Layout = (
            pickle.loads(self._store.recall(lambda: pickle.dumps(trace()))) if self._store else trace()
        )

    def _flatten(self, random: Array, fixed: Array) -> tuple[Array, Array]:
        outputs, status = named_outputs(self._function(dict(zip(self._names, (*random, *fixed), strict=True))), jnp)
        if not (draws := random.shape[1:]):
            self._traced_layout = layout_of(self._function, outputs, status)
        rows = [settled(value.astype(float), status, jnp) for value in outputs.values()]
        values, codes = (
            jnp.concatenate([each.reshape(-1, *draws) for each in part]) for part in zip(*rows, strict=True)
        )
        return values, codes

    def _jit(self, form: str, function: Callable[..., Any], aim: str = "quick compiling") -> Any:
        return (self._store.within(form).jit if self._store else jax.jit)(function, compiler_options=_options(aim))

    # Forward mode: parameters are few, and it takes no NaN from the unused branch of a `where`.
    @cached_property
    def _derivative(self) -> Any:
        def with_values(random: Array, fixed: Array) -> tuple[Array, tuple[Array, Array]]:
            values, status = self._rows(random, fixed)
            return values, (values, status)

        return jax.jit(jax.jacfwd(with_values, has_aux=True))

    @cached_property
    def jacobian(self) -> Any:
        return self._jit("jacobian", self._derivative)

    @cached_property
    def hessian(self) -> Any:
        return self._jit("hessian", jax.jacfwd(jax.jacfwd(lambda random, fixed: self._rows(random, fixed)[0])))

    @cached_property
    def batch(self) -> Any:
        rows = self._rows if self.vector_size else jax.vmap(self._rows, in_axes=(1, None), out_axes=1)
        return self._jit("batch", rows, self._aim_for_batches)

    @cached_property
    def jacobians(self) -> Any:
        return self._jit("jacobians", jax.vmap(self._derivative, in_axes=(1, None), out_axes=-1), self._aim_for_batches)


def compiled_form(function: Function, names: tuple[str, ...], fixed_names: tuple[str, ...]) -> Compiled:
    return (_remembered if _is_immutable(function) else Compiled)(function, names, fixed_names)


_remembered = lru_cache(maxsize=32)(Compiled)


@cache
def _options(aim: str) -> dict[str, Any]:
    """They only save time, and a later XLA may drop one."""
    try:
        jax.jit(lambda: 0, compiler_options=_XLA_OPTIONS[aim]).lower().compile()
    except jax.errors.JaxRuntimeError:
        return {}
    return _XLA_OPTIONS[aim]


def _is_immutable(function: Function) -> bool:
    """A plain function may read a global that has changed since the last call, so it is traced afresh."""
    if not getattr(getattr(function, "__dataclass_params__", None), "frozen", False):
        return False
    try:
        hash(function)
    except TypeError:
        return False
    return True
