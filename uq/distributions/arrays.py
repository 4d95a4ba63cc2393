"""A distribution whose arguments are arrays, which gives one marginal distribution for each entry."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from uq.errors import UqError


def is_array(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0


def subscript(index: Iterable[int]) -> str:
    return "".join(f"[{each}]" for each in index)


class MarginalArray:
    """What `Normal([10, 20], cov=0.1)` gives. The arguments broadcast as in NumPy, after pandas labels are aligned."""

    def __init__(self, make: Callable[..., Any], figures: tuple[Any, ...], named: Mapping[str, Any]) -> None:
        given = _aligned([*figures, *named.values()])
        try:
            arrays = np.broadcast_arrays(*(np.array(each, dtype=object) for each in given))
        except ValueError:
            shapes = " and ".join(str(np.array(each, dtype=object).shape) for each in given if is_array(each))
            raise UqError(
                f"The distribution's arguments have the shapes {shapes}, which do not match. Give each argument as "
                "one number, or as an array with one number for each entry."
            ) from None
        self.entries = np.empty(arrays[0].shape, dtype=object)
        for index in np.ndindex(self.entries.shape):
            values = [each[index] for each in arrays]
            try:
                if any(map(is_array, values)):
                    raise UqError("The rows of one of the distribution's arguments differ in length. Make them equal.")
                by_name = dict(zip(named, values[len(figures) :], strict=True))
                self.entries[index] = make(*values[: len(figures)], **by_name)
            except UqError as error:
                raise UqError(f"Entry {subscript(index)}: {error}") from None

    @property
    def mean(self) -> np.ndarray:
        return np.reshape([each.mean for each in self.entries.flat], self.entries.shape)

    @property
    def sd(self) -> np.ndarray:
        return np.reshape([each.sd for each in self.entries.flat], self.entries.shape)

    def __repr__(self) -> str:
        return repr(self.entries.tolist())


def _aligned(figures: list[Any]) -> list[Any]:
    """Reorder each Series to the labels of the first Series, and each DataFrame to those of the first DataFrame."""
    first: dict[int, Any] = {}

    def align(given: Any) -> Any:
        if not isinstance(given, pd.Series | pd.DataFrame):
            return given
        model = first.setdefault(given.ndim, given)
        axes = list(zip(model.axes, given.axes, strict=True))
        if all(ours.equals(theirs) for ours, theirs in axes):
            return given
        for ours, theirs in axes:
            if set(ours) != set(theirs) or ours.has_duplicates or theirs.has_duplicates:
                raise UqError(
                    f"The distribution's arguments are labelled {list(ours)} and {list(theirs)}. Give them the same "
                    "labels."
                )
        return given.reindex_like(model)

    return list(map(align, figures))
