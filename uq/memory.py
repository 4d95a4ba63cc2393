"""Refusing a request that memory cannot hold, before any work is done."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from uq.errors import UqError

_ASSUMED = 16e9  # where the system does not say
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_limit() -> float:
    """The most memory that one request may use, in bytes: half of what the machine or its container has."""
    sizes = []
    with suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min((size for size in sizes if size > 0), default=_ASSUMED) / 2


def require_room(count: int, bytes_each: float, things: str, remedy: str) -> None:
    limit = memory_limit()
    if count * bytes_each > limit:
        raise UqError(
            f"{count:,} {things} need {count * bytes_each / 1e9:,.1f} GB. The limit is {limit / 1e9:.1f} GB (half of "
            f"this machine's memory), which is enough for {int(limit // bytes_each):,} of them. {remedy}."
        )
