"""Telling a table of readings from the other tables that stand above, below and beside it."""

from itertools import groupby, zip_longest

import numpy as np

from studies.lab.quantities import NORMAL_STRESSES, STRAINS, WATER_PRESSURES, base
from studies.lab.tables.headings import CHOSEN, Heading
from studies.lab.tables.listings import starts_with_label
from studies.lab.tables.remarks import stated_amounts
from studies.lab.tables.spelling import is_unit
from studies.lab.tables.state_words import state_label
from studies.sheets.grid import READINGS, Grid
from studies.sheets.numbers import is_empty, is_number

_LONGEST_LIST = 30


def lists_specimens(grid: Grid, headings: list[Heading], row: int, following: int) -> bool:
    """Whether the table lists specimens, a row for each.

    Such a list has only pressures and void ratios, so it can look like a compression test.
    """
    known = {column: each for column, each in enumerate(headings) if each.quantity}
    if any(each.rank == CHOSEN for each in known.values()) or not all(
        each.quantity in (*NORMAL_STRESSES, *WATER_PRESSURES, "void_ratio", "test") for each in known.values()
    ):
        return False
    pairs = list(zip_longest(grid.cells(row), grid.cells(following), headings, fillvalue=""))
    labels = [pairs[column][:2] for column, each in known.items() if each.quantity == "test"]
    voids = [state_label(each.text) for each in known.values() if each.quantity == "void_ratio"]
    cell = any(base(str(each.quantity)) == "sigma3" for each in known.values())
    at_start = all(each and each.phase in ("start", "prepared", "consolidated") for each in voids)
    if any(other not in (one, "") for one, other in labels):
        return at_start or not is_number(labels[0][0])
    return bool(voids) and at_start and cell and not labels


def side_tables(
    grid: Grid, headings: list[Heading], heading_rows: list[int], readings: np.ndarray
) -> tuple[list[Heading], list[list[str]]]:
    """The headings without those of any small table that an empty column parts from the readings, and its rows."""
    if all(each.text for each in headings):
        return headings, []
    rows = [grid.cells(int(row)) for row in (*heading_rows, *readings[:_LONGEST_LIST], readings[-1])]
    columns = list(zip_longest(*rows, fillvalue=""))
    headings, beside = list(headings), []
    for _, run in groupby(range(len(columns)), key=lambda column: any(columns[column])):
        span = slice(min(own := list(run)), own[-1] + 1)
        *table, last = (list(cells) for cells in zip(*columns[span], strict=True))
        if 1 < len(own) < len(columns) and _is_side_table(headings[span], table[len(heading_rows) :], last):
            headings[span] = [Heading("")] * len(headings[span])
            beside += [[""] * span.start + cells for cells in table if any(cells)]
    return headings, beside


def _is_side_table(headings: list[Heading], rows: list[list[str]], last: list[str]) -> bool:
    """Each of its rows has a label of its own, which is a fact's or a specimen's."""
    labels = [cells[0] for cells in rows if cells[0]]
    if any(each.quantity in (*STRAINS, "displacement") or each.rank == CHOSEN for each in headings):
        return False
    if not labels or len(set(labels)) < len(labels):
        return False
    named = not any(map(is_number, labels)) or (bool(headings) and headings[0].quantity == "test")
    states = any(map(starts_with_label, rows)) or bool(stated_amounts(" ".join(cells) for cells in rows))
    return states or (named and all(cells[0] for cells in rows[:2]) and not any(last))


def is_a_heading(grid: Grid, row: int, start: int) -> bool:
    """Whether a row of text heads another table, and is no remark, row of units or damaged reading."""
    cells = [cell for cell in grid.cells(row, above=start) if cell]
    words = [cell for cell in cells if not (is_number(cell) or is_empty(cell) or is_unit(cell) or cell[0] == "#")]
    return len(set(words)) == len(cells) >= max(sum(map(bool, grid.cells(start))), 2)


def lined_up(grid: Grid, rows: list[int]) -> list[list[str]]:
    """Where spaces part the columns, a line of text can be split only by the line of numbers under it."""
    lined = []
    for row, following in zip_longest(rows, rows[1:]):
        cells = grid.cells(row)
        if len(cells) == 1 and following is not None and grid.roles[following] == READINGS:
            cells = grid.cells(row, above=int(following))
        lined += [cells] if any(cells) else []
    return lined


def without_closing_list(grid: Grid, readings: np.ndarray) -> np.ndarray:
    """The readings without any rows such as "Void ratio, 0.8, 0.7" that follow them after a gap."""
    for gap in np.flatnonzero(np.diff(readings) > 1)[-1:] + 1:
        rows = [grid.cells(int(row)) for row in readings[gap : gap + _LONGEST_LIST]]
        if (
            any(map(starts_with_label, rows))
            and len({next(filter(None, cells)) for cells in rows}) == len(readings) - gap
        ):
            return readings[:gap] if not any(is_number(next(filter(None, cells))) for cells in rows) else readings
    return readings
