"""How each model has done on measured soils, which counts where a few tests cannot decide."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

# A model with no record, such as a user's own, starts level with the others, and its tests soon decide.
_UNKNOWN, _USUAL_SCATTER = (0.0, 0.4), 0.25


class Record(NamedTuple):
    standings: Mapping[str, tuple[float, float]]
    """For each model, the logarithm of its score over the usual one: the mean over soils, and the sd."""
    scatter: float = _USUAL_SCATTER
    """The same between the tests of one soil."""

    def of(self, model: str) -> tuple[float, float]:
        return self.standings.get(model, _UNKNOWN)


@cache
def records() -> dict[str, Record]:
    """By the kind of test. `python -m benchmarks assess_nested` learns them, and prints the file."""
    tables = tomllib.loads(files(__package__).joinpath("record.toml").read_text(encoding="utf-8"))
    return {
        kind: Record({name: (each["mean"], each["sd"]) for name, each in table["models"].items()}, table["scatter"])
        for kind, table in tables.items()
    }
