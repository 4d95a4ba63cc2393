"""Rows of cells, from text, a sheet or a frame alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from studies.sheets.notes import Notes
from studies.sheets.numbers import decimal_mark, is_number

BLANK, TEXT, READINGS = 0, 1, 2
UNSAVED_TEXT = "#UNSAVED!"
SAVE_AGAIN = "Open the workbook in a spreadsheet program and save it, so that the formulas are calculated."


@dataclass(frozen=True)
class BadCell:
    """A cell of a workbook that holds an error, or a formula whose value was never saved."""

    address: str
    error: str | None

    def __str__(self) -> str:
        return self.error or UNSAVED_TEXT


def address(row: int, column: int) -> str:
    """As a spreadsheet names the cell, from a row and a column that count from 0."""
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


class Grid(Protocol):
    roles: np.ndarray
    """For each row: BLANK, READINGS if it has two numbers or more, or else TEXT."""
    decimal: str | None

    def cells(self, row: int, above: int | None = None) -> list[str]:
        """`above` is a row of readings that the cells should line up with."""

    def body(self, rows: np.ndarray, heading: int | None, notes: Notes) -> pd.DataFrame:
        """Those rows, indexed by line, with columns numbered from 0."""


class CellGrid:
    """A grid from a sheet or a data frame, whose cells need no splitting. `top` holds the frame's column names."""

    def __init__(self, cells: pd.DataFrame, top: Sequence[Sequence[Any]] = ()) -> None:
        self._cells, self._top = cells.set_axis(range(cells.shape[1]), axis=1), top
        numbers, filled, texts = np.zeros(len(cells), int), np.zeros(len(cells), bool), []
        errors = np.zeros(len(cells), int)
        for _, column in self._cells.items():
            if column.dtype.kind in "fiu":
                numbers += column.notna().to_numpy()
                continue
            codes, distinct = pd.factorize(column.astype(object))
            numbers += np.array([*map(_stands_for_number, distinct), False])[codes]
            errors += np.array([*(isinstance(cell, BadCell) and bool(cell.error) for cell in distinct), False])[codes]
            filled |= np.array([*(bool(_text(cell)) for cell in distinct), False])[codes]
            texts += [cell for cell in distinct[:300] if isinstance(cell, str)]
        numbers += errors * (numbers > 0)  # a row is still a reading when some of its formulas fail
        lost = [row for row in np.flatnonzero((numbers == 0) & (errors > 1)).tolist() if self._has_only_errors(row)]
        for row in (*lost, *lost[::-1]):  # and also when all do, if it adjoins the readings
            numbers[row] = errors[row] * (numbers[max(row - 1, 0) : row + 2].max() > 1)
        roles = np.where(numbers >= 2, READINGS, np.where(filled | (numbers > 0), TEXT, BLANK))
        self.roles = np.concatenate([np.full(len(top), TEXT), roles])
        self.decimal = decimal_mark(texts)

    def _has_only_errors(self, row: int) -> bool:
        return all(isinstance(cell, BadCell) or not _text(cell) for cell in self._cells.iloc[row])

    def cells(self, row: int, above: int | None = None) -> list[str]:
        cells = self._top[row] if row < len(self._top) else self._cells.iloc[row - len(self._top)]
        return [_text(cell) for cell in cells]

    def body(self, rows: np.ndarray, heading: int | None, notes: Notes) -> pd.DataFrame:
        return self._cells.iloc[rows - len(self._top)].set_axis(rows + 1).infer_objects()


def _stands_for_number(cell: Any) -> bool:
    return cell.error is None if isinstance(cell, BadCell) else is_number(cell)


def _text(cell: Any) -> str:
    if cell is None or cell is pd.NA or (isinstance(cell, float) and cell != cell):
        return ""
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()
