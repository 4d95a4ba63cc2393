"""A function's named outputs laid end to end as rows, and arrays that can be read by output name."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from uq.errors import UqError

_UNNAMED = "value"
_NAMED_IN_A_MESSAGE = 3


@dataclass(frozen=True, eq=False)
class Layout:
    """The names and shapes of a function's outputs. Laid end to end, each entry of each output is one row."""

    shapes: dict[str, tuple[int, ...]]
    points: dict[str, np.ndarray]
    """Labels for the entries of an output, such as the load."""
    units: dict[str, str]
    true_or_false: frozenset[str] = frozenset()
    """The outputs that the function gives as booleans."""

    @property
    def size(self) -> int:
        return sum(math.prod(shape) for shape in self.shapes.values())

    def rows_of(self, output: str) -> slice:
        start = 0
        for name, shape in self.shapes.items():
            if name == output:
                return slice(start, start + math.prod(shape))
            start += math.prod(shape)
        raise KeyError(f"No output {output!r}. The outputs are {', '.join(self.shapes)}.")

    def labels(self) -> pd.DataFrame:
        """A table that identifies each row by its output and its point."""
        tables = []
        for name, shape in self.shapes.items():
            count = math.prod(shape)
            labels = {key: values for key, values in self.points.items() if len(values) == count}
            if not labels and any(self.shapes.values()):
                labels = {"point": np.arange(count)}
            tables.append(pd.DataFrame({**labels, "output": [name] * count}))
        return pd.concat(tables, ignore_index=True)

    def name_rows(self, chosen: np.ndarray) -> str:
        """The names of the rows where `chosen` is true, as text for a message."""
        names = [
            f"{name}[{index}]" if shape else name
            for name, shape in self.shapes.items()
            for index in np.flatnonzero(chosen[self.rows_of(name)])
        ]
        others = len(names) - _NAMED_IN_A_MESSAGE
        return ", ".join(names[:_NAMED_IN_A_MESSAGE]) + (f" and {others} more" if others > 0 else "")


def named_outputs(returned: Any, xp: Any) -> tuple[dict[str, Any], Any]:
    """What a function returned, as named arrays of the library `xp`, and apart from them its status codes."""
    named = returned if isinstance(returned, Mapping) else {_UNNAMED: returned}
    outputs = {name: xp.asarray(value) for name, value in named.items()}
    return outputs, outputs.pop("status", xp.zeros((), dtype=int))


def end_to_end(outputs: Mapping[str, Any], status: Any) -> np.ndarray:
    """One row for each entry, NaN unless its status is OK."""
    return np.concatenate([np.where(np.asarray(status), np.nan, each).ravel() for each in outputs.values()])


def layout_of(function: Any, outputs: dict[str, Any], status: Any) -> Layout:
    if not any(value.size for value in outputs.values()):
        raise UqError("The function returned no output. Return an array, or a dict of named arrays.")
    if not np.issubdtype(status.dtype, np.integer):
        raise UqError(f"The output 'status' holds {status.dtype}. It is reserved for the codes of uq.Status.")
    for name, value in outputs.items():
        if value.dtype.kind not in "biu" and value.dtype != np.float64:
            raise UqError(f"The output {name!r} is {value.dtype}. Compute it in float64.")
        if status.shape not in ((), value.shape):
            raise UqError(
                f"'status' has shape {status.shape}, but {name!r} has {value.shape}. "
                "Return one code for all, or one for each entry."
            )
    layout = labelled(function, {name: value.shape for name, value in outputs.items()})
    return replace(layout, true_or_false=frozenset(name for name, value in outputs.items() if value.dtype == bool))


def labelled(function: Any, shapes: dict[str, tuple[int, ...]]) -> Layout:
    """The layout of these shapes, with any point labels and units that the function carries."""
    unit = getattr(function, "unit", None)
    return Layout(shapes, dict(getattr(function, "points", {})), {name: unit(name) for name in shapes} if unit else {})


class ByOutput(Mapping[str, np.ndarray]):
    """A mapping from the name of each output to its array of values.

    `values["name"]` has the shape of that output. `values.flat` holds all the outputs, in the order of `to_frame()`.
    """

    def __init__(self, layout: Layout, flat: np.ndarray) -> None:
        self._layout, self.flat = layout, flat

    def __getitem__(self, output: str) -> np.ndarray:
        rows = self.flat[self._layout.rows_of(output)]
        return rows.reshape(self._layout.shapes[output] + rows.shape[1:])[()]

    def __iter__(self) -> Iterator[str]:
        return iter(self._layout.shapes)

    def __len__(self) -> int:
        return len(self._layout.shapes)

    def __repr__(self) -> str:
        return repr(dict(self))
