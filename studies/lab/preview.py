"""The first rows of a file as they stand, so that a user can say what its columns hold."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from studies.common.errors import InputError
from studies.lab.formats.ags.workbook import ags_text
from studies.lab.formats.spaced import spaced_headings
from studies.lab.options import ReadOptions
from studies.lab.sources import names_its_own_columns
from studies.lab.tables.blocks import best_heading, find_blocks, position
from studies.lab.tables.headings import Heading, bare_name
from studies.lab.tables.turned import turned
from studies.sheets.decoding import decode
from studies.sheets.delimited import TextGrid
from studies.sheets.grid import BLANK, READINGS, Grid
from studies.sheets.notes import Notes
from studies.sheets.opening import file_content, is_workbook

_ROWS_ABOVE, _READINGS_SHOWN, _LONGEST_CELL, _MOST_COLUMNS = 4, 6, 60, 100


class RawColumn(NamedTuple):
    spelling: str
    """How the option `--column` names it."""
    quantity: str
    """What its heading is understood to say, or empty."""
    unit: str


class Preview(NamedTuple):
    rows: list[tuple[int, list[str]]]
    """The cells of a few lines, each with its line number."""
    columns: list[RawColumn]
    """Empty if there is no table of readings, or if the format fixes what its columns hold."""
    sheet: str = ""


class _Table(NamedTuple):
    sheet: str
    grid: Grid
    start: int
    headings: list[Heading]


def preview(path: Path, options: ReadOptions) -> Preview:
    """The file's first table of readings, whether or not it is understood. It must be text or a workbook."""
    options = replace(options, columns={}, ignore_columns=())
    grids = dict(_grids(file_content(path), options))
    tables = [table for sheet, grid in grids.items() for table in _understood(sheet, grid, options)]
    tables = tables or _longest_run(grids, options)
    if not tables:
        sheet, grid = next(iter(grids.items()), ("", None))
        filled = np.flatnonzero(grid.roles != BLANK)[: _ROWS_ABOVE + _READINGS_SHOWN].tolist() if grid else []
        return Preview([(row + 1, _shortened(grid.cells(row))) for row in filled if grid], [], sheet)
    sheet, grid, start, headings = tables[0]
    filled = np.flatnonzero(grid.roles != BLANK)
    shown = [*filled[filled < start][-_ROWS_ABOVE:].tolist(), *filled[filled >= start][:_READINGS_SHOWN].tolist()]
    rows = [(row + 1, _shortened(grid.cells(row, above=start if row < start else None))) for row in shown]
    layouts = {tuple(heading.text for heading in table.headings) for table in tables}
    return Preview(rows, _columns(headings[:_MOST_COLUMNS], layouts_differ=len(layouts) > 1), sheet)


def _grids(content: bytes, options: ReadOptions) -> Iterator[tuple[str, Grid]]:
    if is_workbook(content):
        from studies.sheets.workbook import read_workbook  # its libraries take long to import

        sheets = sorted(read_workbook(content), key=lambda sheet: sheet.hidden)
        yield from ((sheet.name, sheet.grid()) for sheet in sheets if not (sheet.refusal or ags_text([sheet])))
    elif not names_its_own_columns(text := decode(content, options.encoding, Notes())):
        yield "", TextGrid(text, options.decimal, Notes(), spaced_headings)


def _understood(sheet: str, grid: Grid, options: ReadOptions) -> list[_Table]:
    """As the reader finds them: upright, or else with the readings along rows."""
    for is_turned in (False, True):
        with suppress(InputError):
            if each := turned(grid) if is_turned else grid:
                return [_Table(sheet, each, int(block.rows[0]), block.headings) for block in find_blocks(each, options)]
    return []


def _longest_run(grids: dict[str, Grid], options: ReadOptions) -> list[_Table]:
    """The longest run of rows of numbers on each sheet, the longest of all first."""
    runs = []
    for sheet, grid in grids.items():
        filled = np.flatnonzero(grid.roles != BLANK)
        edges = np.flatnonzero(np.diff(np.r_[False, grid.roles[filled] == READINGS, False])).reshape(-1, 2)
        if len(edges):
            first, end = edges[np.argmax(edges[:, 1] - edges[:, 0])]
            above = [row for row in filled[:first][-_ROWS_ABOVE:].tolist() if grid.roles[row] != READINGS]
            start = int(filled[first])
            runs.append((first - end, _Table(sheet, grid, start, best_heading(grid, above, start, options)[1])))
    return [table for _, table in sorted(runs, key=lambda run: run[0])]


def _columns(headings: list[Heading], layouts_differ: bool) -> list[RawColumn]:
    """A column goes by its position, unless its heading says better which columns of other tables are meant too."""
    texts, quantities = Counter(each.text for each in headings), Counter(each.quantity for each in headings)
    side_by_side = quantities["deviator"] > 1 and quantities["axial_strain"] > 1
    columns = []
    for number, heading in enumerate(headings, 1):
        name = bare_name(heading.text)
        namesakes = [each for each in headings if bare_name(each.text) == name]
        is_plain = name and not position(name) and not set(name) & set(",=[]")
        is_shared = side_by_side and len(namesakes) == texts[heading.text] > 1
        by_heading = is_plain and (is_shared or (layouts_differ and len(namesakes) == 1))
        columns.append(
            RawColumn(name if by_heading else str(number), heading.form or heading.quantity or "", heading.unit or "")
        )
    return columns


def _shortened(cells: list[str]) -> list[str]:
    return [cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}..." for cell in cells[:_MOST_COLUMNS]]
