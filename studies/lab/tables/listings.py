"""Small tables of facts, with a row or a column for each specimen: a programme table, or part of a cover sheet."""

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile, zip_longest

from studies.lab.tables.headings import recognise
from studies.lab.tables.remarks import is_amount, label_meaning, stated_amounts
from studies.lab.tables.spelling import plain
from studies.lab.tables.state_words import section_named, state_unit
from studies.sheets.numbers import is_empty

Rows = list[list[str]]
_HEADING_ROWS = 3


@dataclass
class Record:
    """One row or column of a listing."""

    names: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """Its entries, each written out as "label = value"."""
    words: tuple[str, ...] = ()
    """The words of the whole row, if the record is a row."""


def listings(rows: Rows) -> list[list[Record]]:
    """Where the rows or columns are moments of one test, such as "initial" and "final", they make one record."""
    found = []
    for records in (*_by_rows(rows), *_by_columns(rows)):
        moments = [next((name for name in each.names if section_named(plain(name))), None) for each in records]
        if all(moments):
            pairs = zip(moments, records, strict=True)
            records = [Record([], [f"{moment} {remark}" for moment, each in pairs for remark in each.remarks])]
        found.append(records)
    return found


def unlisted(rows: Rows) -> list[str]:
    """The text of the rows that have no column for each specimen."""
    columns = _specimen_columns(rows)
    return [" ".join(filter(None, cells)) for cells in rows if not _is_listed(cells, columns)]


def _by_rows(rows: Rows) -> list[list[Record]]:
    runs = [(valued, list(run)) for valued, run in groupby(rows, key=lambda cells: any(map(is_amount, cells)))]
    found = []
    for (_, above), (valued, body) in pairwise(runs):
        if not valued or starts_with_label(body[0]):
            continue
        tops = [count for count in range(1, min(len(above), _HEADING_ROWS) + 1) if _may_head(above[-count])]
        labels = max((_labels(above[-count:]) for count in tops), key=_worth, default=[])
        if sum(map(bool, labels)) > 1 and _worth(labels):
            fitting = [cells for cells in body if not starts_with_label(cells) and _fits(cells, labels)]
            found += [[_row_record(cells, labels) for cells in fitting]] if fitting else []
    return found


def _may_head(cells: list[str]) -> bool:
    """A title, or a label whose value is a word or is left empty, heads no table."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and not (filled[0].endswith(":") and not filled[1].endswith(":"))


def _labels(heading: Rows) -> list[str]:
    """The cells of each column together. A merged cell, which is filled only once, holds for all that it spans."""
    columns = [list(stack) for stack in zip_longest(*heading, fillvalue="")]
    starts = [number for number, stack in enumerate(columns) if stack[0]]
    for start, end in pairwise([*starts, len(columns)]):
        span = [stack for stack in columns[start:end] if any(stack)]
        for row in range(len(heading)):
            if len(filled := [stack[row] for stack in span if stack[row]]) == 1:
                for stack in span:
                    stack[row] = filled[0]
    return [
        " ".join(
            f"[{cell.strip('()[]. ')}]" if _is_unit(cell) and row else cell for row, cell in enumerate(stack) if cell
        )
        for stack in columns
    ]


def _is_unit(cell: str) -> bool:
    return state_unit(plain(cell).strip("()[]. ")) is not None


def _worth(labels: list[str]) -> int:
    return sum(bool(label_meaning(label)) + label.endswith(("]", ")")) for label in set(labels) if label_meaning(label))


def starts_with_label(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    # D or S3 is more likely a specimen than a diameter or a stress.
    is_name = re.fullmatch(r"[A-Z][ _-]?(?:[1-9]\d*|0\d+)?", first)
    return not (is_name or is_amount(first) or stated_amounts([first])) and bool(label_meaning(first))


def _fits(cells: list[str], labels: list[str]) -> bool:
    return all(label or not is_amount(cell) for cell, label in zip_longest(cells, labels, fillvalue=""))


def _row_record(cells: list[str], labels: list[str]) -> Record:
    filled = [(cell, label) for cell, label in zip(cells, labels, strict=False) if cell]
    names = [cell for cell, label in filled if not is_amount(cell) or recognise(label).quantity == "test"]
    entries = [f"{label} = {cell}" for cell, label in filled if is_amount(cell)]
    return Record(names, entries, tuple(" ".join(cells).split()))


def _by_columns(rows: Rows) -> list[list[Record]]:
    found: list[dict[int, Record]] = [{}]
    names: dict[int, list[str]] = {}
    section: list[str] = []
    columns = _specimen_columns(rows)
    for cells in rows:
        filled = {column: cell for column, cell in enumerate(cells) if cell}
        first = filled[min(filled)]
        if len(filled) == 1:
            section = [first] if section_named(plain(first)) else section
        elif _names_columns(cells, filled):
            found.append({})
            names = {column: [cell] for column, cell in filled.items()}
        elif _is_listed(cells, columns):
            for column, entry in _entries(cells).items():
                found[-1].setdefault(column, Record(names.get(column, []))).remarks += [*section, entry]
    return [[records[column] for column in sorted(records)] for records in found if records]


def _names_columns(cells: list[str], filled: dict[int, str]) -> bool:
    if recognise(filled[min(filled)].rstrip(": ")).quantity == "test":
        return len(filled) > 2
    words = [cell for cell in filled.values() if not is_amount(cell)]
    moments = sum(bool(section_named(plain(cell))) for cell in words)
    return len(words) == len(filled) and (
        moments > 1 or (len(set(words)) == len(words) and (len(words) > 2 or not cells[0]))
    )


def _specimen_columns(rows: Rows) -> list[int]:
    return sorted({column for entries in map(_entries, rows) if len(entries) > 1 for column in entries})


def _is_listed(cells: list[str], columns: list[int]) -> bool:
    """A lone value in the first column holds for all, unless the row shows that the others are missing."""
    entries = _entries(cells)
    if len(entries) != 1 or min(entries) not in columns:
        return len(entries) > 1
    later = list(takewhile(is_empty, cells[min(entries) + 1 :]))
    unit_follows_gap = later and any(map(_is_unit, cells[min(entries) + 1 + len(later) :][:1]))
    return bool(min(entries) != columns[0] or unit_follows_gap or any(cell.strip("-") for cell in later))


def _entries(cells: list[str]) -> dict[int, str]:
    """By column, each "label = value" of a row that has a label and then values. The unit may stand before or after."""
    if not starts_with_label(cells):
        return {}
    (_, label), *rest = ((column, cell) for column, cell in enumerate(cells) if cell)
    values, unit = {}, ""
    for column, cell in rest:
        if is_amount(cell):
            values[column] = cell
        elif _is_unit(cell) and cell != "-":
            unit = f" [{cell.strip('()[]. ')}]"
        elif not is_empty(cell):
            break
    return {column: f"{label.rstrip(':= ')}{unit} = {cell}" for column, cell in values.items()}
