"""From a file, a frame or a list to the results of each property."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.core.errors import suggestion
from studies.analyses.characteristic.layout import UNIT, Layout, layout_of, layouts_in
from studies.common.errors import InputError, at_place, require_choice
from studies.common.units import stress_unit, to_kpa
from studies.sheets.grid import SAVE_AGAIN, BadCell, address
from studies.sheets.notes import Notes, counted, listed, quoted
from studies.sheets.numbers import MARKS, decimal_mark, is_empty, is_number, may_be_grouped, parse_number, unit_after
from studies.soils.table.words import SCATTER, letters, role_of

_LAYER = r"(?:soil|layer|stratum|strata|formation|material|schicht|지층)"
_LABEL = re.compile(
    rf"(?:(?:specimen|sample|test|borehole|boring|bh|hole|location|site|probe|시료|{_LAYER})"
    r"(?:id|no|nr|number|name|ref|type)?|id|no|nr|number|index|row|date|year|unnamed\d+|"
    r"(?:sample|specimen)?(?:depth|elevation|level|tiefe|심도)(?:top|base|from|to)?)"
)
_NO_SPECIMEN = re.compile(r"fractile|percentile|characteristic|design|adopted|recommended|^(?:n|V)$", re.IGNORECASE)
_STATISTICS = {"mean", "min", "max", "other", *SCATTER}
_PROSE = re.compile(r"\W*[^\W\d]\S*\s+\S+\s+\S")
_FIGURE = re.compile(r"\W*\d")
_LAST_BRACKET = re.compile(r"(.*\S)(?:\s*\[([^\[\]]*)\]|\s+\(([^()]*)\))")
_LAST_WORD = re.compile(r"(.*?[^\s,_(])(?:\s+in\s+|[\s,_(]+)([^\s,_()]+)\)?")


@dataclass(frozen=True, eq=False)
class Property:
    name: str
    unit: str
    """kPa for a stress that stated its unit. Otherwise as stated, or empty."""
    values: np.ndarray
    left_out: int = 0
    """The specimens that gave no value."""


def read_properties(data: Any, columns: Sequence[str] | None, decimal: str | None, notes: Notes) -> list[Property]:
    if decimal is not None:
        require_choice("decimal mark", decimal, list(MARKS))
    if not isinstance(data, str | os.PathLike):
        frame = _as_frame(data)
        rows = [list(map(str, frame.columns)), *frame.astype(object).to_numpy().tolist()]
        layout = layout_of(
            [["-" if cell is None or is_empty(cell) else cell for cell in row] for row in rows], notes, heading=0
        )
        by_position = replace(layout, body={number - 1: row for number, row in layout.body.items()})
        return _properties([by_position], columns, decimal, notes)
    with at_place(os.fspath(data)):
        return _properties(layouts_in(data, notes), columns, decimal, notes)


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, Mapping):
        return pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in data.items()})
    if isinstance(data, pd.Series):
        return data.to_frame("x" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):  # its index may label a row as the mean
        return data if pd.api.types.is_numeric_dtype(data.index) else data.reset_index(allow_duplicates=True)
    values = list(data) if isinstance(data, Iterable) else [data]
    if any(np.ndim(each) for each in values):
        raise InputError("The results are a list of lists. Give one list of numbers, or a DataFrame with headings.")
    return pd.DataFrame(
        {"x": pd.Series([each.item() if hasattr(each, "item") else each for each in values], dtype=object)}
    )


def _properties(
    layouts: list[Layout], wanted: Sequence[str] | None, decimal: str | None, notes: Notes
) -> list[Property]:
    found, offered = list[Property](), list[str]()
    for layout in filter(lambda each: each.body, layouts):
        table = _Table(layout, MARKS.get(decimal or ""), notes, f"{layout.sheet}: " * (len(layouts) > 1))
        offered += table.names
        found += table.properties(wanted)
    for name in wanted or ():
        if name not in offered:
            known = f"{suggestion(name, offered)} The headings are {listed(offered, 30)}."
            raise InputError(f"No column is headed {quoted(name)}.{known}")
    if not found:
        raise InputError(
            "No column holds results. Give a column of numbers for each property, with a row for each specimen."
        )
    return found


class _Table:
    """One sheet's columns."""

    def __init__(self, layout: Layout, mark: str | None, notes: Notes, prefix: str) -> None:
        self._notes, self._prefix, self._rows = notes, prefix, dict(layout.body)
        self._columns = range(len(next(iter(self._rows.values()))))
        self._headed = [bool(layout.headings and layout.headings[column].strip("- ")) for column in self._columns]
        named = [
            _name_and_unit(layout.headings[column]) if headed else (f"column {address(0, column)[:-1]}", "")
            for column, headed in enumerate(self._headed)
        ]
        self.names = [name for name, _ in named]
        self._units = [unit for _, unit in named]
        for column, cell in enumerate(layout.units):
            if not is_empty(cell) and role_of(cell) != "unit":
                self._units[column] = cell.strip("()[] ")
        # A workbook's percentages are written with a point, whatever its user typed.
        texts = (cell for row in self._rows.values() for cell in row if isinstance(cell, str))
        self._stated_mark = mark
        self._usual_mark = decimal_mark(text for text in texts if not (layout.sheet and text.endswith("%")))

    def properties(self, wanted: Sequence[str] | None) -> list[Property]:
        self._drop_other_rows()
        numeric = [column for column in self._columns if self._is_numeric(column)]
        if wanted:
            chosen = [column for column in self._columns if self.names[column] in wanted]
        else:
            chosen = [column for column in numeric if len(self._columns) == 1 or not self._is_label(column)]
            self._mention_choice(chosen)
        self._mention_layers()
        return [self._property(column) for column in chosen]

    def _filled(self, column: int) -> list[Any]:
        return [row[column] for row in self._rows.values() if not is_empty(row[column])]

    def _is_numeric(self, column: int) -> bool:
        """Words such as "not tested" do not count against it, but labels such as BH3 do."""
        figures = sum(map(_is_figure, cells := self._filled(column)))
        return figures > sum(not _is_figure(cell) and any(map(str.isdigit, str(cell))) for cell in cells)

    def _is_label(self, column: int) -> bool:
        cells = [str(cell).removesuffix(".0") for cell in self._filled(column)]
        counts_the_rows = cells in ([str(first + row) for row in range(len(cells))] for first in (0, 1))
        if not self._headed[column]:
            return counts_the_rows and len(cells) > 1
        return self.names[column] == "#" or bool(_LABEL.fullmatch(letters(self.names[column])))

    def _drop_other_rows(self) -> None:
        """Statistics such as the mean, and lines of prose, are no specimens."""
        dropped = {}
        for number, row in self._rows.items():
            first = next((cell for cell in row if not is_empty(cell)), "")
            if isinstance(first, str) and not is_number(first):
                is_statistic = role_of(first) in _STATISTICS or _NO_SPECIMEN.search(first)
                if is_statistic if any(map(is_number, row)) else _PROSE.match(first):
                    dropped[number] = f"{number} ({quoted(first)})"
        if dropped:
            self._rows = {number: row for number, row in self._rows.items() if number not in dropped}
            self._warn(f"Left out as a statistic or a remark, and not a specimen: row {listed([*dropped.values()])}.")

    def _mention_choice(self, chosen: list[int]) -> None:
        names = [self.names[column] for column in chosen]
        if (roles := set(map(role_of, names))) & SCATTER and roles & {"mean", "value"}:
            raise InputError(
                "This is a table of means and scatters, and not of each specimen's results. If it describes a soil, "
                "give the cell pressures, such as --sigma3 100. Otherwise name the columns to use with --columns."
            )
        others = [
            column for column in self._columns if column not in chosen and any(map(_is_figure, self._filled(column)))
        ]
        if others:
            self._warn(
                f"Taken as labels, and not as results: {listed([quoted(self.names[column]) for column in others])}. "
                "To use such a column, name it with --columns."
            )
        if unnamed := [self.names[column] for column in chosen if not self._headed[column]]:
            self._warn(f"No heading stands over {listed(unnamed)}. Check that each column holds one property.")
        if len(names) > 2 and len({re.sub(r"\d+", "0", name) for name in names}) == 1:
            self._warn(
                f"The headings {listed(list(map(quoted, names)), 3)} look like specimens. The table must have a "
                "column for each property and a row for each specimen, so transpose it if it runs the other way."
            )

    def _mention_layers(self) -> None:
        for column in self._columns:
            layers = list(dict.fromkeys(map(quoted, self._filled(column))))
            if re.fullmatch(rf"{_LAYER}(?:type|name|no|id)?", letters(self.names[column])) and len(layers) > 1:
                self._warn(
                    f"The results of {listed(layers)} are pooled, as specimens of one soil. A characteristic value "
                    "belongs to one layer, so give each a file or a sheet of its own."
                )

    def _property(self, column: int) -> Property:
        name, cells = self.names[column], {number: row[column] for number, row in self._rows.items()}
        numbers = {number: cell for number, cell in cells.items() if is_number(cell)}
        mark = self._stated_mark or decimal_mark(c for c in numbers.values() if isinstance(c, str)) or self._usual_mark
        values = [self._value(f"{self._prefix}{name}, row {row}", cell, mark) for row, cell in cells.items()]
        gaps = [
            f"{row}" if is_empty(cell) else f"{row} ({quoted(cell)})"
            for row, cell in cells.items()
            if row not in numbers
        ]
        if gaps:
            self._warn(f"{name} has no number in row {listed(gaps)}, which leaves {counted(len(numbers), 'result')}.")
        given = np.array([value for value in values if not math.isnan(value)])
        units = [(isinstance(cell, str) and unit_after(cell)) or self._units[column] for cell in numbers.values()]
        if units and all(map(_is_stress_unit, units)):
            return Property(self._prefix + name, "kPa", np.array(list(map(to_kpa, given, units))), len(gaps))
        if len(distinct := dict.fromkeys(units)) > 1:
            stated = listed([quoted(unit) if unit else "none" for unit in distinct])
            raise InputError(f"The values of {name} have different units: {stated}. Give one unit, in the heading.")
        return Property(self._prefix + name, next(iter(distinct), ""), given, len(gaps))

    def _value(self, place: str, cell: Any, mark: str | None) -> float:
        """NaN for a gap. A figure that cannot be read is refused, since to leave out "<5" would be unsafe."""
        if isinstance(cell, BadCell):
            fix = "Correct the formula, or empty the cell." if cell.error else SAVE_AGAIN
            raise InputError(f"{place}: the cell {cell.address} holds {cell}. {fix}")
        if isinstance(cell, str) and mark is None and is_number(cell) and may_be_grouped(cell, None):
            raise InputError(
                f"{place}: the comma in {quoted(cell)} may mark decimals or thousands. Say which is the decimal mark, "
                "with --decimal comma or --decimal point."
            )
        value = parse_number(cell, mark or ".")
        if math.isinf(value) or (math.isnan(value) and (is_number(cell) or _FIGURE.match(str(cell)))):
            raise InputError(
                f"{place}: {quoted(cell)} is not a plain, finite number. Put in the value that should count, or "
                "empty the cell to leave the specimen out."
            )
        return value

    def _warn(self, message: str) -> None:
        self._notes.warn(self._prefix + message)


def _is_figure(cell: Any) -> bool:
    """Whether it is a number, or stands in the place of one, as "<5" and a failed formula do. A date is none."""
    if isinstance(cell, str):
        return is_number(cell) or cell.startswith(tuple("<>~\u2264\u2265\u2248"))
    return is_number(cell) or isinstance(cell, BadCell)


def _name_and_unit(heading: str) -> tuple[str, str]:
    """From such as "su (kPa)", "su [kPa]", "su, kPa" and "su_kPa"."""
    heading = " ".join(heading.split())
    if found := _LAST_BRACKET.fullmatch(heading):
        unit = (found[2] or found[3] or "").strip()
        if found[2] is not None or is_empty(unit) or UNIT.fullmatch(unit):
            return found[1], "" if is_empty(unit) else unit
    found = _LAST_WORD.fullmatch(heading)
    return (found[1], found[2]) if found and (_is_stress_unit(found[2]) or found[2] in ("%", "deg")) else (heading, "")


def _is_stress_unit(unit: str) -> bool:
    try:
        stress_unit(unit)
    except InputError:
        return False
    return True
