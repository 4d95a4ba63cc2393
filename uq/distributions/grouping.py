"""Converting between the flat, scalar parameters that every method works on and the arguments of a user's function."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from uq.distributions.arrays import MarginalArray, is_array, subscript
from uq.distributions.from_scipy import as_marginal
from uq.errors import UqError

_LONGEST_FIXED_IN_TABLES = 100


class Argument(NamedTuple):
    name: str
    shape: tuple[int, ...]
    entries: tuple[str, ...]
    """The names of its scalar entries. A long fixed array has none, since each would be a column in tables of draws."""
    exact: tuple[Any, ...] | None = None
    """Its values, if they are handed over as they were given, and not as floats that JAX may trace."""
    kind: type = float

    def constant(self, xp: Any) -> Any:
        """Whole numbers stay outside JAX, so that they can count loops and set shapes."""
        values: np.ndarray = np.array(self.exact, dtype=self.kind).reshape(self.shape)
        return xp.asarray(values) if self.kind is float else values if self.shape else values.item()


@dataclass(frozen=True)
class Grouping:
    """How scalar parameters make up a function's arguments.

    It is hashable, and equal groupings make equal arguments.
    """

    arguments: tuple[Argument, ...]

    @cached_property
    def regroups(self) -> bool:
        return any(each.shape or each.exact for each in self.arguments)

    @property
    def whole_numbers(self) -> list[str]:
        return [each.name for each in self.arguments if each.kind is int and not each.shape]

    def with_floats(self, names: Collection[str]) -> "Grouping":
        """A copy that passes these whole-number parameters as floats."""
        return Grouping(
            tuple(each._replace(exact=None, kind=float) if each.name in names else each for each in self.arguments)
        )

    def __call__(self, values: Mapping[str, Any], xp: Any) -> dict[str, Any]:
        if not self.regroups:
            return dict(values)

        def value_of(each: Argument) -> Any:
            if each.exact is not None:
                return each.constant(xp)
            if not each.shape:
                return values[each.name]
            stacked = xp.stack(xp.broadcast_arrays(*(values[entry] for entry in each.entries)))
            return stacked.reshape(each.shape + stacked.shape[1:])

        return {each.name: value_of(each) for each in self.arguments}

    def entries_of(self, names: Iterable[str]) -> list[str]:
        """The same names, with the name of each array replaced by the names of its entries."""
        entries = {each.name: each.entries for each in self.arguments}
        return [entry for name in names for entry in entries.get(name, (name,))]

    def for_entries(self, by_name: Mapping[str, Any]) -> dict[str, Any]:
        """Copy a setting given for an array to each of its entries, unless an entry has a setting of its own."""
        spread = {entry: value for name, value in by_name.items() for entry in self.entries_of([name])}
        return spread | {name: value for name, value in by_name.items() if name in spread}

    def nested(self, flat: Mapping[str, Any]) -> dict[str, Any]:
        """The reverse of `flatten`, for other numbers or marginals under the same flat names."""

        def value_of(each: Argument) -> Any:
            if each.exact is not None and all(flat[a] == b for a, b in zip(each.entries, each.exact, strict=False)):
                return each.constant(np)
            return np.array([flat[entry] for entry in each.entries], dtype=object).reshape(each.shape)[()]

        return {each.name: value_of(each) for each in self.arguments}


def flatten(parameters: Mapping[str, Any]) -> tuple[dict[str, Any], Grouping]:
    """A marginal or a number under each scalar name, such as `E[0]`, and the `Grouping` that restores the arrays."""
    flat: dict[str, Any] = {}
    arguments = []
    for name, given in parameters.items():
        shape, values = _entries(name, given)
        kind = _exact_kind(values)
        is_long = len(values) > _LONGEST_FIXED_IN_TABLES and all(isinstance(each, int | float) for each in values)
        if is_long and not np.isfinite(values).all():
            raise UqError(f"{name} holds a value that is not finite. Give a finite number for each entry.")
        entries = () if is_long else _entry_names(name, shape)
        for entry, value in zip(entries, values, strict=False):
            if entry in flat:
                raise UqError(f"{entry} is both a parameter and an entry of an array. Rename one.")
            flat[entry] = int(value) if kind is bool else value
        arguments.append(Argument(name, shape, entries, tuple(values) if kind or is_long else None, kind or float))
    return flat, Grouping(tuple(arguments))


def _entry_names(name: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(f"{name}{subscript(index)}" for index in np.ndindex(shape)) if shape else (name,)


def _entries(name: str, given: Any) -> tuple[tuple[int, ...], list[Any]]:
    """The shape, and the entries row by row."""
    given = as_marginal(name, given)
    given = given.entries if isinstance(given, MarginalArray) else given
    if not is_array(given):
        return (), [np.asarray(given).item() if hasattr(given, "ndim") else given]
    rows = given if isinstance(given, list | tuple | range) else np.asarray(given).tolist()
    parts = [_entries(f"{name}[{index}]", row) for index, row in enumerate(rows)]
    if len({shape for shape, _ in parts}) != 1:
        raise UqError(f"{name} is empty, or its rows differ in length. Give a full array, or a parameter for each row.")
    return (len(parts), *parts[0][0]), [value for _, values in parts for value in values]


def _exact_kind(values: list[Any]) -> type | None:
    if all(isinstance(each, bool) for each in values):
        return bool
    return int if all(isinstance(each, int) and abs(each) < 2**63 for each in values) else None


def flat_table(table: Any) -> tuple[pd.DataFrame, Grouping]:
    """A table with a row for each draw. In a mapping, an array with more axes than the draws' is an array parameter.

    A column that holds one whole number throughout stays that whole number.
    """
    shapes = {}
    if isinstance(table, Mapping):
        columns: dict[str, Any] = {}
        for name, column in table.items():
            shapes[name] = np.shape(column)[1:] if is_array(column) else ()
            parts = np.reshape(np.asarray(column), (len(column), -1)).T if shapes[name] else [column]
            columns |= dict(zip(_entry_names(name, shapes[name]), parts, strict=True))
        table = columns
    try:
        frame = pd.DataFrame(table)
    except ValueError:
        raise UqError("The table needs columns of one length. Pass a DataFrame or a dict of columns.") from None
    if frame.columns.has_duplicates:
        raise UqError("Each column needs a name of its own. Pass a DataFrame or a dict of columns.")
    arguments = []
    for name, shape in (shapes or dict.fromkeys(frame.columns, ())).items():
        part = frame[list(entries := _entry_names(name, shape))]
        values = part.iloc[0].tolist() if (part.nunique() == 1).all() else None
        kind = _exact_kind(values) if values else None
        arguments.append(Argument(name, shape, entries, tuple(values) if values and kind else None, kind or float))
    return frame, Grouping(tuple(arguments))
