"""Keeping Python's garbage collector from slowing a process that loads JAX."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def collect_rarely() -> None:
    """Importing and tracing make a million lasting objects, which Python would otherwise search again and again."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
