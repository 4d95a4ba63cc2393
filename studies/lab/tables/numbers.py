"""From a column of cells to a channel of readings."""

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Channel
from studies.lab.tables.headings import Heading
from studies.lab.tables.spelling import plain, unit_named
from studies.sheets.grid import SAVE_AGAIN, BadCell
from studies.sheets.notes import Notes, listed, quoted
from studies.sheets.numbers import decimal_mark, is_empty, is_number, may_be_grouped, parse_number, unit_after

_LARGEST = 1e15


def read_channel(heading: Heading, cells: pd.Series, mark: str | None, notes: Notes) -> Channel:
    """`cells` is indexed by line. `mark` is the file's decimal mark, for a column that does not show its own."""
    if cells.dtype.kind in "fiu":
        return _channel(heading, cells.to_numpy(float, na_value=np.nan), cells, {})
    codes, distinct = pd.factorize(cells.astype(object))
    texts = [cell for cell in distinct if isinstance(cell, str) and is_number(cell)]
    mark = decimal_mark(texts[:: len(texts) // 2000 + 1]) or mark
    if grouped := next((text for text in texts if may_be_grouped(text, mark)), None):
        if mark is None:
            raise InputError(
                f"line {cells.index[(cells == grouped).argmax()]}: the comma in {quoted(grouped)} under "
                f"{quoted(heading.text)} may mark decimals or thousands. Give --decimal comma or --decimal point."
            )
        notes.infer(
            f"{quoted(grouped)} under {quoted(heading.text)} is {parse_number(grouped, mark):g}, judging by the "
            "decimal mark in other cells."
        )
    values = np.array([*(parse_number(cell, mark or ".") for cell in distinct), np.nan])
    values, heading = _in_one_unit(values, codes, distinct, heading, notes)
    bad = [cell for cell in distinct if isinstance(cell, BadCell)]
    _report_bad_cells(bad, heading, bool(np.isnan(values).all()), notes)
    gaps = np.flatnonzero(np.isnan(values[:-1]))
    odd = [index for index in gaps if not (is_empty(distinct[index]) or isinstance(distinct[index], BadCell))]
    rows = np.flatnonzero(np.isin(codes, odd))[:100]
    return _channel(heading, values[codes], cells, {int(cells.index[row]): str(cells.iat[row]) for row in rows})


def _in_one_unit(
    values: np.ndarray, codes: np.ndarray, distinct: pd.Index, heading: Heading, notes: Notes
) -> tuple[np.ndarray, Heading]:
    """A unit in the cells overrides the heading's. `values[codes]` is the column."""
    suffixes = [unit_after(cell) if isinstance(cell, str) and is_number(cell) else None for cell in distinct]
    units = set(filter(None, suffixes))
    if len(units) > 1:
        raise InputError(f"{quoted(heading.text)} mixes {' and '.join(sorted(units))}. Use one unit in a column.")
    if units == {"%"} and (bare := np.array([*(not each for each in suffixes), False]) & (np.abs(values) > 0)).any():
        # A percent format that stops short of the column's end leaves fractions among the percentages.
        scaled = np.where(bare, 100 * values, values)
        fractions = _roughness(scaled[codes]) < _roughness(values[codes])
        values = scaled if fractions else values
        notes.warn(
            f"Only some cells under {quoted(heading.text)} have a percent sign. The others are read as "
            f"{'fractions' if fractions else 'percent'}, which makes the smoother curve. Format them all alike."
        )
    return values, heading._replace(unit=unit_named(plain(units.pop()))) if units else heading


def _roughness(values: np.ndarray) -> float:
    """In logarithms, so that a part of the curve does not look smoother for being smaller."""
    return float(np.abs(np.diff(np.log(np.abs(values[np.abs(values) > 0])))).sum())


def _report_bad_cells(bad: list[BadCell], heading: Heading, nothing_else: bool, notes: Notes) -> None:
    if errors := [f"{cell.address} ({cell.error})" for cell in bad if cell.error]:
        notes.warn(f"Cells with errors under {quoted(heading.text)} are left as gaps: {listed(errors)}.")
    if unsaved := [cell.address for cell in bad if not cell.error]:
        where = f"{quoted(heading.text)} have no saved values ({listed(unsaved, 3)})"
        notes.warn(f"The formulas under {where}, so they are not read. {SAVE_AGAIN}")
    if bad and nothing_else and heading.quantity:
        notes.empty_columns[heading.quantity] = notes.warnings[-1]


def _channel(heading: Heading, values: np.ndarray, cells: pd.Series, unreadable: dict[int, str]) -> Channel:
    overflow = np.abs(values) > _LARGEST
    unreadable |= {int(cells.index[row]): str(cells.iat[row]) for row in np.flatnonzero(overflow)[:100]}
    return Channel(heading.text, np.where(overflow, np.nan, values), heading.unit, unreadable, heading.form)
