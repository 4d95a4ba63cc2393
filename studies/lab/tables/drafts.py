"""Every test in a grid."""

from dataclasses import replace

from studies.common.errors import InputError
from studies.lab.draft import Draft, NoTestError
from studies.lab.options import ReadOptions
from studies.lab.tables.blocks import find_blocks
from studies.lab.tables.columns import read_block
from studies.lab.tables.splitting import joined, split_tests
from studies.lab.tables.turned import turned
from studies.sheets.grid import Grid
from studies.sheets.notes import Notes

_LONGEST_NAME = 30


def grid_drafts(grid: Grid, options: ReadOptions, notes: Notes) -> list[Draft]:
    try:
        blocks = find_blocks(grid, options)
    except NoTestError:
        if (upright := turned(grid)) is None:
            raise
        grid, blocks, notes = upright, find_blocks(upright, options), notes.copy()
        notes.infer(
            "The readings run along rows, so the table is transposed. Line numbers refer to the transposed table."
        )
    stacked: list[list[Draft]] = []
    faults = []
    for block in blocks:
        try:
            tables = read_block(grid, block, options, notes)
        except InputError as fault:
            faults.append((int(block.rows[0]) + 1, fault))
            continue
        if stacked and (whole := joined(stacked[-1][-1], tables[0])):
            stacked[-1] = [whole]
        else:
            stacked.append(tables)
    if not stacked:
        raise faults[0][1]
    drafts = []
    for number, tables in enumerate(stacked, 1):
        for place, table in enumerate(tables, 1):
            parts = tuple(part if len(part) <= _LONGEST_NAME else str(place) for part in table.parts)
            table.notes.warnings += [f"Skipped the table from line {line}: {fault}" for line, fault in faults]
            if len(stacked) > 1:
                parts = (str(number), *parts)
                table.notes.infer(f"This is table {number} of {len(stacked)} that stand one under another.")
            drafts += split_tests(replace(table, parts=parts))
    return drafts
