"""A table of text, for the terminal and a page alike, and the formatting of its numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from studies.common.units import significant

_NO_VALUE = "-"


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    group: str = ""
    """A heading above the heading, shared with neighbours."""
    numeric: bool = True


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    footnotes: tuple[str, ...] = ()

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def frame_table(title: str, frame: pd.DataFrame) -> Table:
    """Any frame, with its numbers to four digits."""
    columns = [
        Column(str(heading), [_NO_VALUE if math.isnan(cell) else f"{cell:.4g}" for cell in cells])
        if pd.api.types.is_numeric_dtype(cells)
        else Column(str(heading), list(map(str, cells)), numeric=False)
        for heading, cells in frame.items()
    ]
    return Table(title, columns)


def fixed(values: Sequence[float], decimals: int) -> list[str]:
    return [
        _NO_VALUE if math.isnan(value) else f"{value:z.{decimals}f}" if abs(value) < 1e9 else f"{value:.2e}"
        for value in values
    ]


def aligned(values: pd.Series) -> list[str]:
    """One number of decimals for a column: enough to give its smallest entry three digits, within reason."""
    sizes = values.abs()[values.abs() > 0]
    smallest = max(sizes.min(), sizes.max() / 100) if len(sizes) else 1.0
    return fixed(list(values), min(max(2 - math.floor(math.log10(smallest)), 0), 9))


def percentages(values: pd.Series) -> list[str]:
    """A share that is not zero never prints as zero."""
    return ["0" if value == 0 else "<0.1" if value < 0.001 else f"{100 * value:.1f}" for value in values]


def rounded(values: pd.Series, digits: int) -> list[str]:
    return ["-" if pd.isna(value) else significant(value, digits) for value in values]
