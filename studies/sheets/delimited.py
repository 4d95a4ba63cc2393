"""Tables in text: CSV, TSV, columns parted by spaces, and the exports of loggers such as GDS."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from itertools import repeat

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.sheets import limits
from studies.sheets.grid import BLANK, READINGS, TEXT
from studies.sheets.notes import Notes, counted
from studies.sheets.numbers import MARKS, NUMBER, SUFFIX, decimal_mark, is_number, narrowed

_SPACES = " "
_LONGEST_LINE = 100_000
_COMMENT = re.compile(r"^\s*(?:#+|\*+|//|!|%(?=\s*[^\s,;]))\s*")


class TextGrid:
    """Lines are only classified here. pandas parses the readings, which keeps a million rows quick."""

    def __init__(
        self, text: str, decimal: str | None, notes: Notes, spaced_headings: Callable[[str, int], list[str]]
    ) -> None:
        """`spaced_headings` splits a line into so many headings, where spaces part both the columns and the words."""
        self._spaced_headings = spaced_headings
        self._lines = _lines(narrowed(text))
        sample = [line for line in self._lines[:150] + self._lines[150 :: len(self._lines) // 150 + 1] if line.strip()]
        self._separator = _separator(sample)
        is_reading = _reading_pattern(self._separator).match
        self.roles = np.array(
            [
                READINGS if is_reading(line) else TEXT if line.strip(' \t,;|"-=_+:\u00a0') else BLANK
                for line in self._lines
            ]
        )
        cells = [cell for line in sample if is_reading(line) for cell in _split(line, self._separator)]
        self.decimal = MARKS[decimal] if decimal else decimal_mark(cells)
        if self.decimal == "," and not decimal:
            notes.infer("The comma is the decimal mark.")

    def cells(self, row: int, above: int | None = None) -> list[str]:
        line = self._lines[row]
        if self.roles[row] == READINGS:
            return _split(line, self._separator)
        line = (
            line
            if line.startswith("#" + self._separator.strip(" ")) and self._separator != _SPACES
            else _COMMENT.sub("", line)
        )
        if above is None:
            return [line.strip()] if self._separator == _SPACES else _split(line, self._separator)
        width = len(self.cells(above))
        if self._separator == _SPACES or (self._separator == "\t" and "\t" not in line):
            return self._spaced_headings(line, width)
        cells = _split(line, self._separator)
        filled = [cell for cell in cells if cell]
        return filled if self._separator == "\t" and len(filled) == width else cells

    def body(self, rows: np.ndarray, heading: int | None, notes: Notes) -> pd.DataFrame:
        lines = [self._lines[row] for row in rows.tolist()]
        spaced = self._separator == _SPACES
        named = len(self.cells(int(rows[0])) if heading is None else self.cells(heading, above=int(rows[0])))
        if spaced:
            widest = max(map(len, map(str.split, lines)))
        else:
            widest = max(map(str.count, lines, repeat(self._separator))) + 1
            if '"' in lines[0]:
                widest = max(map(len, csv.reader(lines, delimiter=self._separator, skipinitialspace=True)))
        if widest > limits.COLUMNS or widest * len(lines) > limits.CELLS:
            raise InputError(
                f"the table has {widest} columns and {len(lines)} rows, and the limits are {limits.COLUMNS} columns "
                f"and {limits.CELLS:,} cells. Export fewer columns or rows."
            )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # mixed columns are read cell by cell later
                body = pd.read_csv(
                    io.BytesIO("\n".join(lines).encode(errors="replace")),
                    sep=r"\s+" if spaced else self._separator,
                    names=range(widest),
                    decimal=self.decimal or ".",
                    skipinitialspace=True,
                    index_col=False,
                )
        except (pd.errors.ParserError, OverflowError):
            body = pd.DataFrame()
        if len(body) != len(rows):  # a quotation mark that is never closed
            body = pd.DataFrame([dict(enumerate(_split(line, self._separator))) for line in lines], dtype=object)
        return _aligned(body.set_axis(rows + 1), named, spaced, notes)


def split_every_way(text: str) -> dict[str, list[list[str]]]:
    """The rows as split by each possible separator, for a small table whose words will show which is right.

    One of the separators is a run of two spaces or more.
    """
    lines = ["" if re.match(r"\s*(?:#\s|//)", line) else line for line in _lines(narrowed(text))]
    ways = {mark: [_split(line, mark) for line in lines] for mark in ("\t", ";", "|", ",") if mark in text}
    ways[2 * _SPACES] = [re.split(r"\s{2,}", line.strip()) for line in lines]
    return ways | {_SPACES: [_split(line, _SPACES) for line in lines]}


def _aligned(body: pd.DataFrame, named: int, spaced: bool, notes: Notes) -> pd.DataFrame:
    """The table without the rows whose cells cannot be matched to the headings."""
    extra = body.iloc[:, named:].dropna(how="all")
    odd = extra.index[extra.map(is_number).any(axis=1)] if len(extra) else extra.index
    if spaced and named <= body.shape[1]:
        odd = odd.union(body.index[body.iloc[:, named - 1].isna() & body.iloc[:, : named - 1].notna().all(axis=1)])
    if len(odd) > len(body) / 2:
        raise InputError(
            f"line {odd[0]} has {body.loc[odd[0]].notna().sum()} cells under {named} headings. Give each column a "
            "heading; if commas mark decimals, separate the columns with semicolons."
        )
    if len(odd):
        notes.warn(f"Skipped {counted(len(odd), 'row')} whose cells do not match the headings, from line {odd[0]}.")
    return body.drop(index=odd) if len(odd) else body


def _lines(text: str) -> list[str]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (count := text.count("\n")) > limits.LINES:
        raise InputError(
            f"the file has {count:,} lines, and the limit is {limits.LINES:,}. Keep fewer readings, or split the file."
        )
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > _LONGEST_LINE:
        raise InputError(
            f"line {lines.index(longest) + 1} has over {_LONGEST_LINE:,} characters, so the file is not a table. "
            "Export the readings as CSV."
        )
    # A spreadsheet writes a cell of several lines inside quotation marks. Blank lines keep the numbering.
    for row in [row for row, line in enumerate(lines) if line.count('"') % 2] if '"' in text else []:
        if lines[row].count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*$', lines[row]):
            ends = (
                end
                for end in range(row + 1, min(row + 60, len(lines)))
                if " ".join(lines[row : end + 1]).count('"') % 2 == 0
            )
            if (end := next(ends, None)) is not None:
                lines[row : end + 1] = [" ".join(lines[row : end + 1]), *[""] * (end - row)]
    return lines


def _split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _reading_pattern(separator: str) -> re.Pattern[str]:
    """Matches a line with two numbers among its cells."""
    gap = r"[ \t]" if separator == _SPACES else re.escape(separator)
    pad = "" if separator == _SPACES else r"[ \u00a0]*+" if separator == "\t" else r"[ \t\u00a0]*+"
    bare = NUMBER.replace(",", "") if separator == "," else NUMBER
    number = rf'{pad}(?:{bare}(?:{SUFFIX})?|"\s*{NUMBER}(?:{SUFFIX})?\s*"){pad}(?:{gap}|$)'
    cell = rf'(?: *+"[^"]*+")?+(?:(?!{gap}).)*+{gap}'
    usual = rf"-?\d++(?:[{'.' if separator == ',' else '.,'}]\d++)?+{gap}"  # only for speed
    return re.compile(rf"{usual}{usual}|(?!\s*(?:#(?![A-Z/]+[!?0]|N/A|\d)|//|\*\*))(?>(?:{cell})*?{number}){{2}}")


def _separator(sample: list[str]) -> str:
    readings = {mark: list(filter(_reading_pattern(mark).match, sample)) for mark in ("\t", ";", "|", ",", _SPACES)}
    most = max(map(len, readings.values()))
    likely = [mark for mark, lines in readings.items() if len(lines) >= 0.7 * most]
    if likely[0] == "\t" and _SPACES in likely:
        # Tabs that only line the columns up come in varying numbers.
        counts = [{len(_split(line, mark)) for line in readings["\t"]} for mark in ("\t", _SPACES)]
        if len(counts[0]) > 1 == len(counts[1]) and any("\t\t" in line.strip() for line in readings["\t"]):
            return _SPACES
    if likely == [",", _SPACES]:
        return max(
            likely, key=lambda mark: np.mean([is_number(c) for line in readings[mark] for c in _split(line, mark)])
        )
    return likely[0]
