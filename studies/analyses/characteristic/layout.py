"""Where the headings, the units and the specimens are in a table of results."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studies.common.errors import InputError
from studies.sheets.decoding import decode
from studies.sheets.delimited import split_every_way
from studies.sheets.notes import Notes, quoted
from studies.sheets.numbers import is_empty, is_number
from studies.sheets.opening import file_content, is_workbook
from studies.soils.table.cells import tidied
from studies.soils.table.words import role_of

Rows = list[list[Any]]
UNIT = re.compile(
    r"[kmg]?pa|ps[if]|[kt]sf|bar|%|[°º]|deg(?:rees?)?|[cm]?m|[a-z]{1,5}[23²³]?/[a-z]{1,4}\^?[23²³]?", re.IGNORECASE
)
_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_MOST_ROWS_ABOVE = 60


@dataclass(frozen=True)
class Layout:
    headings: list[str]
    """Empty if the table has none."""
    units: list[str]
    """From the row under the headings, or empty."""
    body: dict[int, list[Any]]
    """The other rows that hold anything, by their numbers from 1. All are as long as the longest."""
    sheet: str | None = None


def layouts_in(path: str | os.PathLike[str], notes: Notes) -> list[Layout]:
    """One for a text file, and one for each visible sheet of a workbook that holds numbers."""
    content = file_content(Path(path))
    if not is_workbook(content):
        return [layout_of(_text_rows(decode(content, None, notes)), notes)]
    from studies.sheets.workbook import read_workbook  # its libraries take long to import

    layouts = []
    for sheet in read_workbook(content):
        if sheet.refusal:
            notes.warn(f"Skipped sheet {quoted(sheet.name)}: {sheet.refusal}")
        elif any(map(_has_number, sheet.rows)):
            if sheet.hidden:
                notes.warn(f"Skipped the hidden sheet {quoted(sheet.name)}. Unhide it to have it read.")
            else:
                layouts.append(layout_of(sheet.rows, notes, sheet.name))
    return layouts


def layout_of(rows: Rows, notes: Notes, sheet: str | None = None, heading: int | None = None) -> Layout:
    """`heading` is the row of the headings, if that is known."""
    width = max(map(len, rows), default=0)
    rows = [[plain(cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    heading = _heading_row(rows) if heading is None else heading
    body = {number: row for number, row in enumerate(rows, 1) if number > (-1 if heading is None else heading) + 1}
    body = {number: row for number, row in body.items() if any(str(cell).strip() for cell in row)}
    if heading is None:
        return Layout([], [], body, sheet)
    if above := [str(number) for number, row in enumerate(rows[:heading], 1) if _has_number(row)]:
        notes.warn(f"The numbers above the headings, in row {', '.join(above)}, are not taken as results.")
    units = body.pop(next(iter(body))) if body and _is_unit_row(next(iter(body.values()))) else []
    return Layout([str(cell) for cell in rows[heading]], [str(cell) for cell in units], body, sheet)


def plain(cell: Any) -> Any:
    """A degree sign after a number is dropped, since the project's reader of numbers knows none."""
    if not isinstance(cell, str):
        return "" if is_empty(cell) else cell
    bare = cell.strip().rstrip("°º ")
    return bare if is_number(bare) else tidied(cell)


def _has_number(row: Sequence[Any]) -> bool:
    return any(is_number(plain(cell)) for cell in row)


def _is_unit_row(row: Sequence[Any]) -> bool:
    texts = [str(cell) for cell in row if not is_empty(cell)]
    if not texts or _has_number(row):
        return False
    return role_of(texts[0]) == "unit" or all(UNIT.fullmatch(text) or _BRACKETED.fullmatch(text) for text in texts)


def _heading_row(rows: Rows) -> int | None:
    """The row of words that has the most numbers under its cells."""
    below = Counter(column for row in rows for column, cell in enumerate(row) if is_number(plain(cell)))
    total, merits = below.total(), {}
    for index, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        filled = [column for column, cell in enumerate(row) if not is_empty(cell)]
        if _has_number(row):
            below.subtract(column for column in filled if is_number(plain(row[column])))
        elif (
            not _is_unit_row(row) and (headed := sum(below[column] for column in filled)) and 2 * below.total() > total
        ):
            # Of two rows of one cell, the upper is a title. Of two wider ones, the lower only adds to the headings.
            merits[index] = (headed, len(filled), index if len(filled) == 1 else -index)
    return max(merits, key=merits.__getitem__, default=None)


def _text_rows(text: str) -> Rows:
    """The rows under the first separator that parts most of the lines which hold digits."""
    ways = split_every_way(text)
    whole = [[" ".join(words)] for words in ways[" "]]
    figures = [index for index, (line,) in enumerate(whole) if re.search(r"\d", line)]
    for mark, rows in ways.items():
        parted = [index for index in figures if len(rows[index]) > 1 and _has_number(rows[index])]
        if 2 * len(parted) <= len(figures) and not (mark.strip(" ") and _has_headings(rows) and parted):
            continue
        if mark in ", " and all(is_number(plain(whole[index][0])) for index in parted) and not _has_headings(rows):
            if mark == "," and _heading_row(whole) is None:
                raise InputError(
                    f"{quoted(whole[parted[0]][0])} may be one number or several. Put a heading over each column."
                )
            continue  # one column, of such as 8,2 or 8.2 kPa
        _require_aligned(rows, parted, spaced=not mark.strip(" "))
        return rows
    return whole


def _has_headings(rows: Rows) -> bool:
    """Whether this way of parting the lines gives several, and not just one and its unit."""
    heading = _heading_row(rows)
    return heading is not None and sum(not UNIT.fullmatch(cell.strip("()[]")) for cell in rows[heading]) > 1


def _require_aligned(rows: Rows, parted: list[int], spaced: bool) -> None:
    heading = _heading_row(rows)
    width = len(rows[parted[0] if heading is None else heading])
    for index in (index for index in parted if heading is None or index > heading):
        if len(rows[index]) != width if spaced else _has_number(rows[index][width:]):
            raise InputError(
                f"line {index + 1} has {len(rows[index])} cells, but the table has {width} columns. Give each column "
                "a heading. If commas mark decimals or some cells are empty, separate the columns with semicolons or "
                "tabs."
            )
