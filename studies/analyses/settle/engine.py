"""The programs of the ground, kept in the cache and run on all cores."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import jax

from models.ground.engine import Engine
from uq.compiler_options import compiler_options
from uq.sampling.workers import default_workers, ordered_map
from uq.trace_store import TraceStore


class _OnAllCores(Engine):
    def compiled(self, program: Callable[..., Any], law: Any, runs_often: bool) -> Callable[..., Any]:
        store = (
            TraceStore.current.within(program.__qualname__, law) if TraceStore.current and law.is_built_in() else None
        )
        options = compiler_options("fast branched code" if runs_often else "quick compiling")
        run, lock, ready = (store.jit if store else jax.jit)(program, compiler_options=options), threading.Lock(), set()

        def call(*arrays: Any) -> Any:
            if (shapes := tuple(each.shape for each in arrays)) in ready:
                return run(*arrays)
            with lock:  # so that one thread alone compiles it
                found = run(*arrays)
                ready.add(shapes)
            return found

        return call

    def map(self, work: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterable[Any]:
        return ordered_map(work, tasks, default_workers())


ENGINE = _OnAllCores()
