"""A stand-in for the terminal, through which the page follows a command that it runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Listener:
    progress: Callable[[str], None]
    """Called with a few words on each step of the work."""
    warnings: list[str] = field(default_factory=list)
    study: Any = None
    """The command's result."""


current: Listener | None = None


@contextmanager
def listening(progress: Callable[[str], None]) -> Iterator[Listener]:
    global current
    current = Listener(progress)
    try:
        yield current
    finally:
        current = None
