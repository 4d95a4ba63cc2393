"""From a block's columns to drafts: one, or several where tests stand side by side."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from studies.lab.draft import Draft, extent
from studies.lab.options import ReadOptions
from studies.lab.quantities import LABELS
from studies.lab.tables.blocks import Block
from studies.lab.tables.channels import read_channels, read_details
from studies.lab.tables.headings import Heading
from studies.lab.tables.loggers import logger_of, with_logger_units
from studies.lab.tables.spelling import plain
from studies.lab.tables.state_words import state_label
from studies.sheets.grid import Grid
from studies.sheets.notes import Notes, counted, quoted
from studies.sheets.numbers import MARKS, is_number

_FOOTER = re.compile(
    r"(?:totals?|sum|mean|average|avg|max(?:imum)?|min(?:imum)?|peak|summe|mittel(?:wert)?|gesamt|totaal|moyenne|"
    r"m[eé]dia|합계|평균|최대|최소)\W*",
    re.IGNORECASE,
)
_SPECIMEN = re.compile(r"(?:specimen|sample|test|probe|versuch|muestra|amostra|essai|시료|试样)[ _#-]*\w")
_ROWS_SEARCHED = 12


def read_block(grid: Grid, block: Block, options: ReadOptions, notes: Notes) -> list[Draft]:
    notes = notes.copy()
    body = grid.body(block.rows, block.heading_rows[0] if block.heading_rows else None, notes)
    body = _without_footer(body.reindex(columns=range(len(block.headings))), block.headings, notes)
    texts = [(int(row) + 1, _joined(grid.cells(row))) for row in block.interruptions[:2000]]
    if texts:
        count = counted(len(block.interruptions), "row")
        # A row of text with a number of its own, among the readings, is most likely a damaged reading.
        damaged = any(line <= block.rows[-1] and any(map(is_number, grid.cells(line - 1))) for line, _ in texts)
        say = notes.warn if damaged else notes.infer
        say(f"Skipped {count} without readings, from line {texts[0][0]}: {quoted(texts[0][1])}.")
    for row in block.unread:
        cells = grid.cells(row)
        # A list of specimens is put to use, but other readings are lost.
        say = notes.infer if any(state_label(cell) for cell in cells if cell) else notes.warn
        say(f"The table under line {row + 1}, {quoted(_joined(cells))}, lacks a test's headings, so it is not read.")
    mark = MARKS[options.decimal] if options.decimal else grid.decimal

    groups, drafts = _side_by_side(block.headings), []
    for number, group in enumerate(groups):
        own = notes.copy()
        remarks = [(line, _joined(cells)) for line, cells in block.titles] + _beside(grid, block)
        parts: tuple[str, ...] = ()
        if len(groups) > 1:
            titles = _titles_over(block, groups, number)
            shared = [(line, _joined(cells)) for line, cells in block.titles if not _over_each(cells, groups)]
            varying = [block.headings[column].text for column in group if _differs(block.headings, column)]
            remarks = shared + titles + [(int(block.rows[0]), text) for text in varying]
            parts = (titles[0][1] if titles else str(number + 1),)
            own.infer(
                f"Test {number + 1} of {len(groups)} side by side: columns {', '.join(str(c + 1) for c in group)}."
            )
        channels = read_channels(body, {column: block.headings[column] for column in group}, mark, own)
        if logger := logger_of(block.headings):
            typed = {kind for kind, unit in (("stress", options.stress_unit), ("ratio", options.strain_unit)) if unit}
            channels = with_logger_units(channels, logger, typed, own)
        if unknown := [each.text for each in block.headings if each.text and not each.quantity]:
            more = f" and {len(unknown) - 6} more" if len(unknown) > 6 else ""
            own.infer(f"Columns not used: {', '.join(map(quoted, unknown[:6]))}{more}.")
        draft = Draft(parts, channels, body.index.to_numpy(), own, remarks + texts, title_rows=block.title_rows)
        draft.from_logger = bool(logger)
        draft.details = read_details(body, block.headings, mark) if len(groups) == 1 else {}
        measured = [~np.isnan(each.values) for name, each in channels.items() if name not in LABELS]
        if len(groups) > 1 and measured:  # the shorter tests end in empty cells
            draft = draft.rows(np.arange(np.flatnonzero(np.r_[True, np.sum(measured, axis=0) > 1])[-1]))
        extents = {name: extent(each.values) for name, each in draft.channels.items() if name not in LABELS}
        drafts.append(replace(draft, table_extents=extents))
    return drafts


def _joined(cells: list[str]) -> str:
    return " ".join(cell for cell in cells if cell)


def _beside(grid: Grid, block: Block) -> list[tuple[int, str]]:
    """A small table on either side, or else any notes to the right, past an empty column."""
    if block.beside:
        return [(int(block.rows[0]), _joined(cells)) for cells in block.beside]
    last = max(
        column
        for column, heading in enumerate(block.headings)
        if heading.quantity in ("deviator", "axial_strain") or not column
    )
    gap = next((column for column in range(last, len(block.headings)) if not block.headings[column].text), None)
    if gap is None:
        return []
    rows = [*block.heading_rows, *block.rows[:_ROWS_SEARCHED]]
    return [(int(block.rows[0]), text) for row in rows if (text := _joined(grid.cells(row)[gap:]))]


def _without_footer(body: pd.DataFrame, headings: list[Heading], notes: Notes) -> pd.DataFrame:
    # A remark such as "peak" beside a reading is no footer, so only the first column is looked at.
    labels = body[0].tail(_ROWS_SEARCHED).items() if headings[0].quantity != "stage" else []
    lines = [line for line, cell in labels if isinstance(cell, str) and _FOOTER.fullmatch(cell.strip())]
    if lines:
        notes.infer(f"Skipped {counted(len(lines), 'row')} of totals or extremes, from line {lines[0]}.")
    return body.drop(index=lines) if lines else body


def _differs(headings: list[Heading], column: int) -> bool:
    return any(each.quantity == headings[column].quantity and each.text != headings[column].text for each in headings)


def _side_by_side(headings: list[Heading]) -> list[list[int]]:
    """The columns of each test."""
    known = [column for column, heading in enumerate(headings) if heading.quantity]
    places: dict[str | None, list[int]] = defaultdict(list)
    for column in known:
        if headings[column].rank[0] <= 0:
            places[headings[column].quantity].append(column)
    for response in ("deviator", "sigma1", "sigma1_effective", "load", "stress"):
        if columns := places.get(response):
            break
    columns = columns or []
    # Oedometer specimens often share one column of load steps.
    for strain in (
        ("void_ratio", "axial_strain", "displacement") if len(columns) == 1 and response != "deviator" else ()
    ):
        named = [column for column in places.get(strain, []) if _SPECIMEN.search(plain(headings[column].text))]
        if len(named) > 1 and named[0] > columns[0]:
            return [[*(each for each in known if each < named[0]), column] for column in named]
    texts = {headings[column].text for column in columns}
    strains = places.get("axial_strain") or places.get("displacement") or places.get("void_ratio") or []
    numbered = len({re.sub(r"[\d.]+", "", text) for text in texts}) == 1 and len(texts) == len(columns)
    paired = len(strains) == len(columns) and len({(headings[c].unit, headings[c].rank[0]) for c in columns}) == 1
    if len(columns) < 2 or not (numbered or paired):
        return [known]
    groups: list[list[int]] = [[] for _ in columns]
    starts = min(each for each in places.values() if len(each) == len(columns))
    for each in places.values():
        for index, column in enumerate(each):
            if len(each) == 1 and column < starts[0]:
                groups = [[*group, column] for group in groups]
            else:
                owner = (
                    index if len(each) == len(columns) else max(int(np.searchsorted(starts, column, "right")) - 1, 0)
                )
                groups[owner].append(column)
    return [sorted(group) for group in groups]


def _titles_over(block: Block, groups: list[list[int]], number: int) -> list[tuple[int, str]]:
    span = _spans(groups)[number]
    return [(line, _joined(cells[span])) for line, cells in block.titles if _over_each(cells, groups)]


def _over_each(cells: list[str], groups: list[list[int]]) -> bool:
    """Whether a title row has something over every test. Otherwise it is about them all."""
    return all(any(cells[span]) for span in _spans(groups))


def _spans(groups: list[list[int]]) -> list[slice]:
    starts = [min(set(group) - set(before), default=0) for before, group in pairwise(groups)]
    return [slice(start, end) for start, end in pairwise([0, *starts, None])]
