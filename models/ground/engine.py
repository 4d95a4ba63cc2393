"""How the programs of the ground are compiled and run."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from models.core.edits import edition


class Engine(ABC):
    """Compiles and runs the programs.

    The caller supplies one, since caches and threads are no part of soil mechanics.
    """

    @abstractmethod
    def compiled(self, program: Callable[..., Any], law: Any, runs_often: bool) -> Callable[..., Any]: ...

    @abstractmethod
    def map(self, work: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterable[Any]: ...

    def program(self, kind: Callable[[Any], Any], name: str, law: Any, runs_often: bool = True) -> Callable[..., Any]:
        """The method `name` of `kind(law)`, compiled once."""
        return _remembered(self, kind, name, law, runs_often, edition(law))


@cache
def _remembered(engine: Engine, kind: Any, name: str, law: Any, runs_often: bool, _edition: int) -> Callable[..., Any]:
    return engine.compiled(getattr(kind(law), name), law, runs_often)
