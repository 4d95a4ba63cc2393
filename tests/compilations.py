"""Hearing what JAX compiles."""

from contextlib import contextmanager

import jax


@contextmanager
def compilations():
    """The names of what is compiled meanwhile."""
    names = []

    def note(event, seconds, fun_name=None, **_):
        if event.endswith("jaxpr_to_mlir_module_duration"):
            names.append(fun_name)

    jax.monitoring.register_event_duration_secs_listener(note)
    try:
        yield names
    finally:
        jax.monitoring.unregister_event_duration_listener(note)
