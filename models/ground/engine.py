"""How the programs of the ground are compiled and run."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import jax

from models.core.edits import edition


class Engine:
    """A subclass may keep the programs on disk, or use several cores."""

    def compiled(self, program: Callable[..., Any], law: Any, runs_often: bool) -> Callable[..., Any]:
        return jax.jit(program)

    def map(self, work: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterable[Any]:
        return map(work, tasks)

    def program(self, kind: Callable[[Any], Any], name: str, law: Any, runs_often: bool = True) -> Callable[..., Any]:
        """The method `name` of `kind(law)`, compiled once."""
        return _remembered(self, kind, name, law, runs_often, edition(law))


@cache
def _remembered(engine: Engine, kind: Any, name: str, law: Any, runs_often: bool, _edition: int) -> Callable[..., Any]:
    return engine.compiled(getattr(kind(law), name), law, runs_often)
