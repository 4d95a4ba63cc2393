"""Finding the tables in a grid: each run of readings under a heading."""

import re
from dataclasses import dataclass
from itertools import takewhile, zip_longest

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import NoTestError
from studies.lab.options import ReadOptions
from studies.lab.quantities import DIMENSIONS, FORMS, LABELS, RATIOS, WATER_PRESSURES
from studies.lab.tables.headings import CHOSEN, Heading, bare_name, recognise
from studies.lab.tables.listings import starts_with_label
from studies.lab.tables.neighbours import is_a_heading, lined_up, lists_specimens, side_tables, without_closing_list
from studies.lab.tables.spelling import is_unit, plain
from studies.lab.tables.stand_ins import with_stand_ins
from studies.sheets import limits
from studies.sheets.grid import BLANK, READINGS, TEXT, Grid
from studies.sheets.notes import quoted
from studies.sheets.numbers import is_number

_HEADING_ROWS = 4
_MOST_REMARKS = 300
_SAMPLE = 40
_MOST_SEARCHES = 3 * limits.TESTS
_NO_TABLE = "no table of readings was found. A test needs two rows or more, each with two numbers or more."
_LIST = "the table from line {} lists specimens, and holds no readings of a test. Give the file that has the readings."


@dataclass
class Block:
    headings: list[Heading]
    heading_rows: list[int]
    rows: np.ndarray
    titles: list[tuple[int, list[str]]]
    """The cells of the rows above the heading, by line."""
    interruptions: np.ndarray
    """Rows of text among and after the readings."""
    title_rows: list[list[str]]
    """The cells of the rows above the heading, and of other tables below the last readings."""
    unread: list[int]
    """The heading of each table below it that names no test."""
    beside: list[list[str]]
    """The rows of small tables to the left or right of the readings."""


def find_blocks(grid: Grid, options: ReadOptions) -> list[Block]:
    filled = np.flatnonzero(grid.roles != BLANK)
    roles = grid.roles[filled]
    starts = np.flatnonzero((roles == READINGS) & (np.r_[TEXT, roles[:-1]] == TEXT))
    if len(starts) > _MOST_SEARCHES:
        raise InputError(
            f"text interrupts the readings {len(starts)} times, and the limit is {_MOST_SEARCHES}. Remove the rows of "
            "text among the readings, or split the file."
        )
    found, foreign, why_none = [], [], _NO_TABLE
    for start in starts.tolist():
        top = start
        while top > max(start - _HEADING_ROWS, 0) and roles[top - 1] == TEXT:
            top -= 1
        rows, headings = best_heading(grid, [int(row) for row in filled[top:start]], int(filled[start]), options)
        # Labels over a single row of values are a title, and no table.
        if start + 1 < len(roles) and (roles[start + 1] == READINGS or is_number(grid.cells(filled[start + 1])[0])):
            chosen = _by_position(headings, options)
            if not _names_a_test(chosen) or any(each.text and not (each.quantity and each.unit) for each in chosen):
                sample = takewhile(lambda row: grid.roles[row] == READINGS, filled[start : start + _SAMPLE])
                chosen = with_stand_ins(chosen, [grid.cells(int(row)) for row in sample])
            named = _names_a_test(headings) or _names_a_test(chosen)
            if named and not lists_specimens(grid, chosen, int(filled[start]), int(filled[start + 1])):
                found.append((rows, chosen, int(filled[start])))
            else:
                why_none = _LIST.format(filled[start] + 1) if named else _why_none(rows, headings, int(filled[start]))
                foreign += [int(row) for row in filled[top:start] if is_a_heading(grid, row, filled[start])][:1]
    if not found:
        raise NoTestError(why_none)

    blocks, free = [], 0
    ends = [min([*rows, start]) for rows, _, start in found[1:]] + [len(grid.roles)]
    for (rows, headings, start), end in zip(found, ends, strict=True):
        unread = [row for row in foreign if start < row < end]
        readings = start + np.flatnonzero(grid.roles[start : min([end, *unread])] == READINGS)
        readings = without_closing_list(grid, readings)
        above = [row for row in filled[(filled >= free) & (filled < start)][-_MOST_REMARKS:] if row not in rows]
        is_last = end == len(grid.roles)
        below = list(filled[filled > readings[-1]][:_MOST_REMARKS]) if is_last else []
        free = min([end, *unread]) if is_last else int(readings[-1]) + 1
        under = rows[-1] + 1 if rows else start
        text = under + np.flatnonzero(grid.roles[under:free] == TEXT)
        titles = [(int(row) + 1, grid.cells(row)) for row in above]
        headings, beside = side_tables(grid, headings, rows, readings)
        around = lined_up(grid, above) + beside + lined_up(grid, below)
        blocks.append(Block(headings, rows, readings, titles, text, around, unread, beside))
    return blocks


def best_heading(grid: Grid, above: list[int], start: int, options: ReadOptions) -> tuple[list[int], list[Heading]]:
    """Names, symbols and units may each have a row, so every run of the rows just above is tried."""
    cells = {row: grid.cells(row, above=start) for row in above}
    width = len(grid.cells(start))
    best: tuple[tuple[int, int, int], list[int], list[Heading]] = ((0, 0, -9), [], [Heading("")] * width)
    for rows in (above[top:end] for end in range(len(above), 0, -1) for top in range(end)):
        if any(
            sum(map(bool, cells[row])) < 2 and (row == rows[0] or not any(map(is_unit, cells[row]))) for row in rows
        ):
            continue
        if len(rows) > 1 and any(is_number(cell) and cell != "1" for row in rows[1:] for cell in cells[row][:3]):
            continue
        if len(rows) > 1 and starts_with_label(cells[rows[0]]) and any(map(is_number, cells[rows[0]][1:2])):
            continue  # "Diameter (mm), 50" would lend its unit to the heading under it
        stacks = zip_longest(*(cells[row] for row in rows), fillvalue="")
        headings = [_by_name(_stacked(stack), options) for stack in stacks]
        known = [heading for heading in headings if heading.quantity]
        marked = sum(bool(each.unit) + str(each.quantity).endswith("_effective") for each in known)
        score = (len(known) + len({each.quantity for each in known}), marked, -len(rows))
        if score > best[0]:
            best = (score, rows, headings + [Heading("")] * (width - len(headings)))
    return best[1], best[2]


def _stacked(cells: tuple[str, ...]) -> Heading:
    names = [cell for index, cell in enumerate(cells) if cell and not (index and is_unit(cell))]
    units = [f"[{cell.strip('()[] ')}]" for cell in cells[1:] if cell and is_unit(cell)]
    whole = recognise(" ".join(names + units))
    if whole.quantity or len(names) < 2:
        return whole
    alone = [recognise(" ".join([name, *units])) for name in names]
    return alone[-1]._replace(text=whole.text) if alone[-1].quantity == alone[0].quantity else whole


def names_heading(choice: str | int, text: str) -> bool:
    typed = str(choice)
    return (
        not position(choice)
        and bool(text)
        and (plain(typed) == plain(text) or bare_name(typed) == bare_name(text) != "")
    )


def position(choice: str | int) -> int | None:
    found = re.fullmatch(r"\s*(\d{1,4})\s*(?:\[.*\])?", str(choice))
    return int(found[1]) if found else None


def _chosen(heading: Heading, quantity: str, choice: str | int) -> Heading:
    unit = recognise(str(choice)).unit or heading.unit
    text, form = heading.text or f"column {position(choice)}", quantity if quantity in FORMS else ""
    return Heading(text, FORMS.get(quantity, quantity), unit, CHOSEN, form)


def _by_name(heading: Heading, options: ReadOptions) -> Heading:
    for quantity, choice in options.columns.items():
        if names_heading(choice, heading.text):
            return _chosen(heading, quantity, choice)
    ignored = any(names_heading(choice, heading.text) for choice in options.ignore_columns)
    return Heading(heading.text, rank=CHOSEN) if ignored else heading


def _by_position(headings: list[Heading], options: ReadOptions) -> list[Heading]:
    headings = list(headings)
    for quantity, choice in (*options.columns.items(), *(("", choice) for choice in options.ignore_columns)):
        if (number := position(choice)) and number <= len(headings):
            heading = headings[number - 1]
            headings[number - 1] = (
                _chosen(heading, quantity, choice) if quantity else Heading(heading.text, rank=CHOSEN)
            )
    return headings


def _names_a_test(headings: list[Heading]) -> bool:
    known = {each.quantity for each in headings if each.quantity} - {*LABELS, *WATER_PRESSURES}
    if {*RATIOS, "friction_angle"} & known and {"axial_strain", "displacement"} & known:
        return True
    return len(known) >= 2 and any(DIMENSIONS[quantity] in ("stress", "force") for quantity in known)


def _why_none(rows: list[int], headings: list[Heading], start: int) -> str:
    fix = "Name the columns by heading or position, such as --column axial_strain=1 --column deviator=2."
    if not rows:
        return f"the readings from line {start + 1} have no heading that lines up with their columns. {fix}"
    listed = [f"{quoted(each.text)} ({each.quantity or 'not known'})" for each in headings[:12] if each.text]
    return f"line {rows[0] + 1} does not name both a stress and a strain: it has {', '.join(listed)}. {fix}"
