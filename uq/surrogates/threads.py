"""Linear algebra on one thread. On matrices this small, threads that wait for a busy core take ten times as long."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped, unused-ignore]

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Also a decorator. It never wraps a user's function, which may want its threads."""
    with _controller().limit(limits=1, user_api="blas"):
        yield
