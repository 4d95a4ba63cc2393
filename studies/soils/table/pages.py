"""The filled cells of a CSV file, or of each visible sheet of a workbook."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from studies.common.errors import InputError
from studies.sheets.decoding import decode
from studies.sheets.delimited import split_every_way
from studies.sheets.grid import SAVE_AGAIN, BadCell, address
from studies.sheets.notes import Notes, quoted
from studies.sheets.numbers import decimal_mark, is_empty, may_be_grouped, parse_number, unit_after
from studies.sheets.opening import is_workbook
from studies.soils.table.cells import halves, is_figure, tidied
from studies.soils.table.names import Glossary, Label
from studies.soils.table.words import heading_of

Place = tuple[int, int]
_ROWS_SAMPLED = 200
_CODE_PAGES = ("cp1252", "cp949", "cp932", "gbk", "cp950", "cp1253")


@dataclass
class Page:
    """The filled cells of one sheet or text file.

    A turned page has its rows and columns exchanged, so that one reader serves tables that run either way.
    """

    sheet: str | None
    cells: dict[Place, Any]
    glossary: Glossary
    marks: dict[int, str | None]
    """For each column of the file, the decimal mark of its numbers stored as text, or None if they do not show one."""
    turned: bool = False

    def turn(self) -> Self:
        return replace(self, cells={(b, a): cell for (a, b), cell in self.cells.items()}, turned=not self.turned)

    @cached_property
    def texts(self) -> dict[Place, str]:
        return {place: cell for place, cell in self.cells.items() if isinstance(cell, str) and not is_figure(cell)}

    @cached_property
    def labels(self) -> dict[Place, Label]:
        """The cells that name a parameter."""
        lettered = {each for place, text in self.texts.items() if text in ("A", "a") for each in self._lettered(place)}
        named = {place: self.glossary.label(text) for place, text in self.texts.items() if place not in lettered}
        return {place: label for place, label in named.items() if label}

    def _lettered(self, start: Place) -> Iterator[Place]:
        """Specimens A, B, C and so on, which are not the parameters a, b and C."""
        for down, across in ((1, 0), (0, 1)):
            places = [(start[0] + step * down, start[1] + step * across) for step in range(26)]
            letter = ord(self.texts[start])
            length = next((n for n, place in enumerate(places) if self.texts.get(place) != chr(letter + n)), 26)
            yield from places[:length] if length > (1 if chr(letter) == "A" else 2) else ()

    @cached_property
    def columns(self) -> dict[int, list[int]]:
        """For each row, its filled columns in order."""
        found = defaultdict(list)
        for row, column in sorted(self.cells):
            found[row].append(column)
        return dict(found)

    def where(self, place: Place) -> str:
        row, column = place[::-1] if self.turned else place
        if self.sheet is None:
            return f"line {row + 1}, column {column + 1}"
        return f"sheet {quoted(self.sheet)}, cell {address(row, column)}"

    def has_figure(self, place: Place) -> bool:
        cell = self.cells.get(place)
        return place not in self.texts if isinstance(cell, str) else is_figure(cell)

    def remarks(self) -> dict[Place, str]:
        """Titles and notes: the texts of the file's rows that have no figures."""
        axis = 1 if self.turned else 0
        numeric = {place[axis] for place in self.cells if self.has_figure(place)}
        return {place: text for place, text in self.texts.items() if place[axis] not in numeric}

    def number(self, place: Place) -> tuple[float, str]:
        """The number in a cell, and the unit that follows it there, if any."""
        return self.parsed(self.cells[place], place)

    def parsed(self, cell: Any, place: Place) -> tuple[float, str]:
        if isinstance(cell, BadCell):
            cause = (
                f"it holds {cell.error}. Correct it."
                if cell.error
                else f"its formulas have no saved values. {SAVE_AGAIN}"
            )
            raise InputError(f"{self.where(place)}: {cause}")
        unit = ""
        if isinstance(cell, str):
            unit = "°" if cell.endswith("°") else unit_after(cell) or ""
            cell = cell.rstrip("°* ")  # stars mark a significant correlation
            if self._mark(place) is None and may_be_grouped(cell, None):
                raise InputError(
                    f"{self.where(place)}: the comma in {quoted(cell)} may mark decimals or thousands. Write the "
                    "number without it, or with one more decimal."
                )
        if not abs(value := parse_number(cell, self._mark(place) or ".")) < 1e150:
            raise InputError(f"{self.where(place)}: {quoted(cell)} is not a number. Correct it, or leave it empty.")
        return value, unit

    def glance(self, cell: Any, place: Place) -> float:
        """A cell's number, read leniently to find a table's layout. It raises nothing, and gives NaN for other
        cells.
        """
        cell, mark = cell.rstrip("* ") if isinstance(cell, str) else cell, self._mark(place) or "."
        return parse_number(cell, mark) / (100 if str(cell).endswith("%") else 1)

    def _mark(self, place: Place) -> str | None:
        """The decimal mark of the cell's column, or else the one that all the other columns agree on."""
        shown = set(filter(None, self.marks.values()))
        return self.marks.get(place[0 if self.turned else 1]) or (shown.pop() if len(shown) == 1 else None)


def read_pages(content: bytes, glossary: Glossary, notes: Notes) -> list[Page]:
    if not is_workbook(content):
        ways = [
            (mark, rows) for text in dict.fromkeys(_decodings(content)) for mark, rows in split_every_way(text).items()
        ]
        return [_text_page(ways, glossary)]
    from studies.sheets.workbook import read_workbook  # its libraries take long to import

    pages = []
    for sheet in read_workbook(content):
        page = _page(sheet.name, sheet.rows, glossary)
        if sheet.refusal:
            notes.warn(f"Skipped sheet {quoted(sheet.name)}: {sheet.refusal}")
        elif not sheet.hidden:
            pages.append(page)
        elif len(page.labels) > 1:
            notes.warn(f"Skipped the hidden sheet {quoted(sheet.name)}. Unhide it to have it read.")
    return pages


def _text_page(ways: list[tuple[str, list[list[str]]]], glossary: Glossary) -> Page:
    """`ways` holds the rows as read with each encoding and separator. The way that gives most known names is used."""

    def understood(way: tuple[str, list[list[str]]]) -> float:
        page = _page(None, way[1][:_ROWS_SAMPLED], glossary)
        known = len(set(page.labels.values())) + sum(heading_of(text) is not None for text in page.texts.values())
        return known if way[0].strip(" ") else known / 2  # spaces would split a table of tabs too, and lose its gaps

    mark, rows = max(ways, key=understood)
    page = _page(None, _with_corner(rows, glossary), glossary)
    if not mark.strip(" "):
        words = [row for (row, _), each in page.texts.items() if heading_of(each) or glossary.label(each)]
        widths = {row: len(page.columns[row]) for row in words if any(page.has_figure((row, c)) for c in range(9))}
        widest = max(widths.values(), default=0)
        headings = [len(page.columns[row]) for row, count in Counter(words).items() if count > 1]
        if odd := [row for row, width in widths.items() if width not in (2, max([widest, *headings[:1]]))]:
            raise InputError(
                f"line {odd[0] + 1} has fewer cells than the others, and spaces do not show which is empty. Separate "
                "the columns with commas, semicolons or tabs."
            )
    return page


def _with_corner(rows: list[list[str]], glossary: Glossary) -> list[list[str]]:
    """pandas and R print no heading over the names of the rows."""
    first, *others = [row for row in rows if any(row)] or [[""]]
    if not others or not all(len(row) == len(first) + 1 for row in others):
        return rows
    numbered = [row[0] for row in others] == [str(number) for number in range(len(others))]
    named = not is_figure(others[0][0])
    if (numbered or named) and (heading_of(first[0]) or glossary.label(first[0])) and not any(map(is_figure, first)):
        return [["", *row] if row is first else row for row in rows]
    return rows


def _decodings(content: bytes) -> list[str]:
    """The text in each likely encoding.

    A few Greek letters are too little to detect an encoding by, so the caller picks the one that gives known names.
    """
    notes = Notes()
    try:
        texts = [decode(content, None, notes)]
    except InputError:
        raise InputError(
            "It is neither text in a known encoding nor a workbook. Save it as UTF-8 text, or as xlsx."
        ) from None
    guessed = notes.inferences and b"\0" not in content
    return texts + [content.decode(each, "replace") for each in _CODE_PAGES if guessed]


def _page(sheet: str | None, rows: list[list[Any]], glossary: Glossary) -> Page:
    cells = {
        (row, column): tidied(cell) if isinstance(cell, str) else cell
        for row, line in enumerate(rows)
        for column, cell in enumerate(line)
        if isinstance(cell, BadCell) or not is_empty(cell)
    }
    typed: dict[int, list[str]] = defaultdict(list)
    for (_, column), cell in cells.items():
        # A workbook's percentages are written here with a point, whatever its user typed.
        if isinstance(cell, str) and not (sheet and cell.endswith("%")):
            typed[column] += halves(cell)
    return Page(sheet, cells, glossary, {column: decimal_mark(texts[:500]) for column, texts in typed.items()})
