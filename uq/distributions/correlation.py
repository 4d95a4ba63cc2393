"""Reading and checking the entries of correlation and covariance matrices."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from uq.distributions.labelled import as_mapping, is_unlabelled
from uq.errors import UqError

_ROUNDING = 1e-9


def labelled_matrix(given: Any, names: Sequence[str], what: str) -> pd.DataFrame:
    """A square, finite table from a labelled DataFrame, or from rows in the order of `names`."""
    if isinstance(given, pd.Series) and given.index.nlevels == 2 and not given.index.has_duplicates:
        given = given.unstack()
    elif isinstance(given, Mapping) and all(isinstance(each, Mapping | pd.Series) for each in given.values()):
        given = pd.DataFrame(given)
    if isinstance(given, pd.DataFrame) and not (is_unlabelled(given.index) and is_unlabelled(given.columns)):
        given = _named_both_ways(given)
        if set(given.index) != set(given.columns) or given.index.has_duplicates or given.columns.has_duplicates:
            raise UqError(f"The {what} table must name each parameter once in its rows and once in its columns.")
        names, given = list(given.columns), given.loc[given.columns]
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)
    if matrix.shape != (len(names), len(names)):
        raise UqError(
            f"The {what} matrix must have {len(names)} rows of {len(names)} numbers, one for each of "
            f"{', '.join(map(str, names))}. Give the full square."
        )
    for i, j in np.argwhere(~np.isfinite(matrix)):
        raise UqError(
            f"The {what} of {names[i]} and {names[j]} is {matrix[i, j]}, not a finite number. "
            "Give a value; 0 means uncorrelated."
        )
    return pd.DataFrame(matrix, index=names, columns=names)


def _named_both_ways(table: pd.DataFrame) -> pd.DataFrame:
    """Label both axes of a table that has its row names in a first column, or names along one side only."""
    rows, columns = table.shape
    if columns == rows + 1 and is_unlabelled(table.index):
        return table.set_index(table.columns[0])
    if rows == columns and is_unlabelled(table.index):
        return table.set_axis(table.columns, axis=0)
    return table.set_axis(table.index, axis=1) if rows == columns and is_unlabelled(table.columns) else table


def require_known(names: Sequence[Any], known: Sequence[str], place: str) -> None:
    for name in names:
        if name not in known:
            raise UqError(f"{place} names {name!r}, which is not a parameter. Use {', '.join(map(str, known))}.")


def checked_correlation(given: Any, known: Sequence[str], ordered: Sequence[str]) -> pd.DataFrame:
    """A correlation table over all `known` names, with each entry checked. The matrix may still be indefinite.

    `given` is None, a mapping or Series from pairs of names, a labelled DataFrame, or rows in the order of `ordered`.
    """
    full = pd.DataFrame(np.eye(len(known)), index=known, columns=known)
    if isinstance(given, pd.Series):
        given = as_mapping(given, "The correlation")
    if isinstance(given, Mapping) and not any(isinstance(each, Mapping | pd.Series) for each in given.values()):
        for pair, value in given.items():
            if not (isinstance(pair, tuple) and len(pair) == 2):
                raise UqError(f"The correlation key {pair!r} is not a pair. Write {{('a', 'b'): 0.5}}.")
            require_known(pair, known, "The correlation")
            if not isinstance(value, numbers.Real) and getattr(value, "shape", None) != ():
                raise UqError(f"The correlation of {pair[0]} and {pair[1]} is {value!r}. Give one number.")
            full.loc[pair] = float(value)
            if pair[::-1] not in given:
                full.loc[pair[::-1]] = float(value)
        full = labelled_matrix(full, known, "correlation")
    elif given is not None:
        table = labelled_matrix(given, ordered, "correlation")
        require_known(list(table.columns), known, "The correlation")
        full.loc[table.index, table.columns] = table

    matrix = full.to_numpy()
    for (i,) in np.argwhere(np.abs(np.diag(matrix) - 1) > _ROUNDING):
        raise UqError(
            f"The correlation of {known[i]} with itself is {matrix[i, i]:g}, but the diagonal must be 1. "
            "Correct it, or give the table as a covariance if it is one."
        )
    for i, j in np.argwhere(np.abs(matrix) > 1 + _ROUNDING):
        raise UqError(f"The correlation of {known[i]} and {known[j]} is {matrix[i, j]:g}. Give a value from -1 to 1.")
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING):
        raise UqError(
            f"The matrix is not symmetric: the correlation of {known[i]} and {known[j]} is {matrix[i, j]:g} "
            f"above the diagonal and {matrix[j, i]:g} below. Make them equal."
        )
    exact = np.clip((matrix + matrix.T) / 2, -1, 1)
    np.fill_diagonal(exact, 1.0)
    return pd.DataFrame(exact, index=known, columns=known)


def split_covariance(given: Any, names: Sequence[str]) -> tuple[dict[str, float], pd.DataFrame]:
    """The sds and the correlation table of a covariance matrix."""
    table = labelled_matrix(given, names, "covariance")
    names, matrix = list(table.columns), table.to_numpy()
    for (i,) in np.argwhere(np.diag(matrix) < 0):
        raise UqError(f"The variance of {names[i]} is {matrix[i, i]:g}, but cannot be negative. Give 0 or more.")
    sds = np.sqrt(np.diag(matrix))
    limit = np.outer(sds, sds)
    for i, j in np.argwhere(np.abs(matrix) > limit * (1 + _ROUNDING)):
        raise UqError(
            f"The covariance of {names[i]} and {names[j]} is {matrix[i, j]:g}, more in size than the product of their "
            f"sds, {limit[i, j]:g}. That would be a correlation outside -1 to 1. Correct the covariance or the "
            "variances."
        )
    correlation = np.divide(matrix, limit, out=np.eye(len(names)), where=limit > 0)
    return dict(zip(names, sds.tolist(), strict=True)), pd.DataFrame(correlation, index=names, columns=names)
