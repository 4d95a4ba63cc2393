"""AGS4 as a workbook, with a sheet for each group, as the AGS's own converter writes it."""

import csv
import io
from collections.abc import Sequence

from studies.sheets.workbook import Sheet

_KINDS = ("HEADING", "UNIT", "TYPE", "DATA")


def ags_text(sheets: Sequence[Sheet]) -> str:
    """The text of the equivalent AGS4 file. It is empty if no sheet holds an AGS group."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    for sheet in sheets:
        rows = [[_text(cell) for cell in row] for row in sheet.rows if row and row[0] in ("GROUP", *_KINDS)]
        if {"HEADING", "DATA"} <= {row[0] for row in rows} and not sheet.hidden:
            writer.writerows([["GROUP", sheet.name], *rows])
    return text.getvalue()


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
