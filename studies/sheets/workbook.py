"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from studies.common.errors import InputError
from studies.sheets import limits
from studies.sheets.grid import BadCell, CellGrid, address
from studies.sheets.marks.kinds import PERCENT, PERCENT_SIGN, UNSAVED, Marks
from studies.sheets.marks.ods import ods_marks
from studies.sheets.marks.package import part
from studies.sheets.marks.xls import xls_marks
from studies.sheets.marks.xlsb import xlsb_marks
from studies.sheets.marks.xlsx import XlsxSheets
from studies.sheets.notes import quoted

_DAMAGE = (
    CalamineError,
    ParseError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    LookupError,
)


@dataclass
class Sheet:
    name: str
    hidden: bool
    rows: list[list[Any]] = field(default_factory=list)
    """From A1. A percentage is a text such as "1.5000%", and a cell with an error or no saved value is a `BadCell`."""
    refusal: str | None = None
    """Why it cannot be read. The other sheets are read all the same."""

    def grid(self) -> CellGrid:
        if self.refusal:
            raise InputError(self.refusal)
        return CellGrid(pd.DataFrame(self.rows, dtype=object))


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        archive = _checked_archive(content) if content.startswith(b"PK") else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        span_of, marks_of = _details(content, archive)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"cannot be opened as a workbook ({quoted(error)}). If it is a zip archive, unpack it. If it has a "
            "password, remove that. Otherwise open it and save it again."
        ) from None
    sheets, room = [], limits.CELLS
    for number, listed in enumerate(book.sheets_metadata):
        if listed.typ != SheetTypeEnum.WorkSheet:
            continue
        sheets.append(sheet := Sheet(listed.name, listed.visible != SheetVisibleEnum.Visible))
        try:
            # calamine sets aside the whole rectangle, so two cells in opposite corners would take gigabytes.
            _require_room(span_of(number), room)
            cells = book.get_sheet_by_name(listed.name)
            _require_room(span := (cells.end[0] + 1) * (cells.end[1] + 1) if cells.end else 0, room)
            room -= span
            sheet.rows = _marked(cells.to_python(skip_empty_area=False), marks_of(number))
        except InputError as error:
            sheet.refusal = str(error)
        except _DAMAGE as error:
            sheet.refusal = f"it is damaged ({quoted(error)}). Open the workbook and save it again."
    return sheets


def _checked_archive(content: bytes) -> zipfile.ZipFile:
    """Opens a zipped workbook, refusing one that would fill the memory when unpacked."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if (size := sum(member.file_size for member in archive.infolist())) > limits.UNZIPPED_BYTES:
        raise InputError(
            f"it unpacks to {size // limits.MEGABYTE} MB, and the limit is "
            f"{limits.UNZIPPED_BYTES // limits.MEGABYTE} MB. Save the readings as CSV."
        )
    for member in archive.infolist():
        with archive.open(member) as file:
            unpacked = file.read(member.file_size + 1)  # zipfile fails a member that is longer than it declares
        if b"<!ENTITY" in unpacked:
            raise InputError(
                f"{quoted(member.filename)} declares XML entities, which a workbook never needs, so the file is not "
                "read. Save the readings as CSV."
            )
    return archive


def _details(content: bytes, archive: zipfile.ZipFile | None) -> tuple[Callable[[int], int], Callable[[int], Marks]]:
    """Functions of a sheet's position: the cells that it spans, if that is known before reading it; its marks."""
    if archive is None:
        marks = xls_marks(content)
    elif part(archive, "xl/workbook.xml"):
        sheets = XlsxSheets(archive)
        return sheets.span, sheets.marks
    else:
        marks = xlsb_marks(archive) if part(archive, "xl/workbook.bin") else ods_marks(archive)
    return lambda _: 0, marks.__getitem__


def _require_room(cells: int, room: int) -> None:
    if cells > room:
        raise InputError(
            f"it spans {cells:,} cells, and the limit for a workbook is {limits.CELLS:,}. Delete stray cells far from "
            "the table, or save the readings as CSV."
        )


def _marked(rows: list[list[Any]], marks: Marks) -> list[list[Any]]:
    for (row, column), mark in marks.items():
        if mark not in (PERCENT, PERCENT_SIGN):
            # calamine's rectangle may end before a formula that has no value.
            rows += [[] for _ in range(len(rows), row + 1)]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = BadCell(address(row, column), None if mark == UNSAVED else mark)
        elif row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float):
            rows[row][column] = _percentage(100 * value if mark == PERCENT else value)
    return rows


def _percentage(value: float) -> str:
    """A percentage as text, with four decimals at least, since the point in 1.234 could be taken to mark thousands."""
    return np.format_float_positional(float(f"{value:.15g}"), min_digits=4) + "%"
