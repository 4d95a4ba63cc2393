"""From the lines of an AGS 3 or AGS4 file to the rows of its groups."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from studies.sheets.notes import Notes, counted, listed
from studies.sheets.numbers import parse_number

_STARTS = {
    3: re.compile(r'^[ \t]*"?\*\*\??[A-Z0-9]{3,4}"?[, \t]*[\r\n]+[ \t]*"?\*\??[A-Z]', re.MULTILINE),
    4: re.compile(r'(?:^|[\r\n])"?GROUP"?, ?"?[A-Z0-9]{4}\b'),
}
_AGS4_ROW = re.compile(r'\s*"?(?:GROUP|HEADING|UNIT|TYPE|DATA)"?\s*,')


@dataclass
class Row:
    line: int
    cells: dict[str, str]
    units: dict[str, str]
    conflicts: set[str]
    """Headings that the group has twice, with different values in this row."""


@dataclass
class _Table:
    group: str
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    data: dict[int, list[str]] = field(default_factory=dict)


def ags_version(head: str) -> int | None:
    """The AGS version, judged by the first group alone, since an AGS 3 dictionary also has rows that begin "GROUP"."""
    head = head.replace("\r", "\n")
    starts = {version: found.start() for version, pattern in _STARTS.items() if (found := pattern.search(head))}
    return min(starts, key=starts.__getitem__, default=None)


def read_groups(text: str, version: int, wanted: Collection[str], notes: Notes) -> dict[str, list[Row]]:
    """A row that does not match its headings is named in a warning, and left out."""
    groups: dict[str, list[Row]] = {}
    for table in _ags3_tables(text) if version == 3 else _ags4_tables(text):
        if table.group not in wanted:
            continue
        width = max((place for place, heading in enumerate(table.headings, 1) if heading), default=0)
        odd = {line: cells for line, cells in table.data.items() if len(cells) < width or any(cells[width:])}
        if odd:
            notes.warn(
                f"Skipped {counted(len(odd), 'row')} of {table.group}, on line {listed([str(line) for line in odd])}: "
                f"the first has {len(odd[min(odd)])} values for {width} headings. Correct the file."
            )
        units = dict(zip(table.headings, table.units, strict=False))
        rows = [_row(line, table.headings, cells, units) for line, cells in table.data.items() if line not in odd]
        groups.setdefault(table.group, []).extend(rows)
    return groups


def _row(line: int, headings: list[str], cells: list[str], units: dict[str, str]) -> Row:
    row = Row(line, {}, units, set())
    for heading, cell in zip(headings, cells, strict=False):
        earlier = row.cells.get(heading, "")
        if cell and earlier not in ("", cell) and parse_number(earlier, ".") != parse_number(cell, "."):
            row.conflicts.add(heading)
        row.cells[heading] = earlier or cell
    return row


def _ags4_tables(text: str) -> list[_Table]:
    tables = [_Table("")]
    for number, line in _whole_lines(text, _AGS4_ROW):
        kind, *cells = _fields(line, len(tables[-1].headings) + 1)
        if kind == "GROUP" and cells:
            tables.append(_Table(cells[0].upper()))
        elif kind == "HEADING":
            tables[-1].headings = [cell.upper() for cell in cells]
        elif kind == "UNIT":
            tables[-1].units = cells
        elif kind == "DATA":
            tables[-1].data[number] = cells
    return tables


def _ags3_tables(text: str) -> list[_Table]:
    """Headings and units may run over several lines, and a <CONT> row continues each cell of the row above."""
    tables, units_go_on = [_Table("")], False
    for number, line in _whole_lines(text, re.compile(r'\s*"' if '"**' in text else "")):
        table = tables[-1]
        cells = _fields(line, len(table.headings))
        if len(cells) != len(table.headings) and line.rstrip(", \t").endswith('"'):  # a comma may lead to the next line
            cells = _fields(line.rstrip(", \t"), len(table.headings))
        if cells[0].startswith("**"):
            tables.append(_Table(cells[0].lstrip("*?").upper()))
        elif cells[0].startswith("*") and not table.data:
            table.headings += [cell.lstrip("*?").upper().replace("HOLE_ID", "LOCA_ID") for cell in cells if cell]
        elif cells[0].upper() == "<UNITS>" or units_go_on:
            table.units += cells
        elif cells[0].upper() == "<CONT>" and table.data:
            above = table.data[next(reversed(table.data))]
            above[1 : len(cells)] = map("".join, zip(above[1:] + [""] * len(cells), cells[1:], strict=False))
        elif any(cells):
            table.data[number] = cells
        units_go_on = 0 < len(table.units) < len(table.headings) and line.rstrip().endswith(",") and not table.data
    return tables


def _whole_lines(text: str, start: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines, joined again where a quoted remark holds a line break, as it often does against the rules."""
    first = 0
    pieces: list[str] = []
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if not line.strip(", \t"):
            continue
        inside_quotes = "".join(pieces[-1:]).rstrip(", \t")[-1:] != '"' and pieces and '"' in pieces[0]
        if pieces and inside_quotes and (not start.match(line) or line.lstrip().startswith('",')):
            pieces.append(line)
            continue
        if pieces:
            yield first, " ".join(pieces)
        first, pieces = number, [line]
    if pieces:
        yield first, " ".join(pieces)


def _fields(line: str, expected: int) -> list[str]:
    """A quotation mark that is not doubled, as in 4" tube, spoils no more than its own field."""
    try:
        cells = next(csv.reader([line], skipinitialspace=True))
    except csv.Error:
        cells = [line]
    if len(cells) != expected and len(plainly := line.strip()[1:-1].split('","')) == expected > 1:
        cells = plainly
    return [cell.strip() for cell in cells] or [""]
