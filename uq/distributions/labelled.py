"""Accepting pandas objects where a mapping or a list of pairs is expected."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from uq.errors import UqError


def as_mapping(given: Any, what: str) -> dict[Any, Any]:
    """A mapping, a Series, or a DataFrame of one row or one column, by its labels. None is empty."""
    if given is None:
        return {}
    if isinstance(given, pd.DataFrame):
        if given.shape[1] == 1 and all(isinstance(label, str) for label in given.index):
            given = given.iloc[:, 0]
        elif len(given) == 1:
            given = given.astype(object).iloc[0]
        else:
            raise UqError(
                f"{what} is a table of {len(given)} rows and {given.shape[1]} columns. Give one entry for each name, "
                "as a dict or a Series. JointDistribution.from_samples takes a table of determinations."
            )
    if not hasattr(given, "items"):
        raise UqError(f"{what} is a {type(given).__name__}, which has no names. Give a dict or a pandas Series.")
    if isinstance(given, pd.Series) and given.index.has_duplicates:
        raise UqError(f"{what} names {given.index[given.index.duplicated()][0]!r} twice. Keep one entry for it.")
    return dict(given.items())


def as_pairs(given: Any, what: str) -> list[tuple[Any, Any]]:
    """Pairs, or a table with a pair in each row."""
    rows = given.to_numpy().tolist() if isinstance(given, pd.DataFrame) else list(given)
    for row in rows:
        if not isinstance(row, Iterable) or len(tuple(row)) != 2:
            raise UqError(f"{what} has the entry {row!r}. Give pairs of names, such as [('a', 'b')].")
    return [tuple(row) for row in rows]


def is_unlabelled(labels: pd.Index) -> bool:
    """Whether these are the 0, 1, 2, ... that pandas gives where there are no labels."""
    return labels.equals(pd.RangeIndex(len(labels)))
