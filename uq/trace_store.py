"""Traced functions, kept on disk between processes. JAX's own cache spares the compiling, but not the tracing."""

import hashlib
import os
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Self

import jax
import numpy as np

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class TraceStore:
    """A folder of cached traces. `key` must change with any code that the traced functions run.

    Only a program that knows all of that code may therefore make one.
    """

    current: ClassVar["TraceStore | None"] = None
    """The one in use, if any."""

    folder: Path
    key: bytes

    def within(self, *identity: Any) -> Self:
        return replace(self, key=hashlib.sha256(self.key + pickle.dumps(identity)).digest())

    def recall(self, make: Callable[[], bytes]) -> bytes:
        """What `make` gave for this key. A missing or damaged entry is made again."""
        path = self.folder / f"trace-{self.key.hex()}-cache"
        with suppress(OSError):
            held = path.read_bytes()
            if hashlib.sha256(held[_DIGEST_BYTES:]).digest() == held[:_DIGEST_BYTES]:
                return held[_DIGEST_BYTES:]
        made, draft = make(), path.with_name(f"{os.getpid()}-{threading.get_ident()}-cache")
        with suppress(OSError):
            draft.write_bytes(hashlib.sha256(made).digest() + made)
            draft.replace(path)
        return made

    def jit(self, function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
        """As `jax.jit`, for arrays."""

        @cache
        def for_shapes(*shapes: tuple[tuple[int, ...], np.dtype]) -> Any:
            def trace() -> bytes:
                arrays = (jax.ShapeDtypeStruct(*each) for each in shapes)
                return bytes(jax.export.export(jax.jit(function))(*arrays).serialize())

            entry = self.within(str(shapes), jax.default_backend())  # a trace runs only on the platform it was made for
            return jax.jit(jax.export.deserialize(bytearray(entry.recall(trace))).call, **options)

        return lambda *arrays: for_shapes(*((each.shape, each.dtype) for each in arrays))(*arrays)
