"""xls, as [MS-XLS] defines it, and the Excel 95 format before it."""

import struct
from collections.abc import Iterator

from studies.sheets.marks.compound import stream
from studies.sheets.marks.kinds import UNSAVED, Marks, error_text, style_marks

_BEGIN, _END, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x85, 0x41E, 0xE0
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _TRUTH_OR_ERROR = 0x203, 0x27E, 0xBD, 0x06, 0x205
_EXCEL_97 = b"\x00\x06"
_GIVES_ERROR, _GIVES_NOTHING = 2, 3


def xls_marks(content: bytes) -> list[Marks]:
    book = stream(content, ("workbook", "book"))
    starts, styles, codes = [], [], {}
    for kind, data in _records(book, 0):
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _STYLE:
            styles.append(int.from_bytes(data[2:4], "little"))
        elif kind == _FORMAT:
            text, wide = (data[5:], data[4] & 1) if book[4:6] == _EXCEL_97 else (data[3:], False)
            codes[int.from_bytes(data[:2], "little")] = text.decode("utf-16-le" if wide else "latin-1", "replace")
    marked = style_marks(styles, codes)
    return [_sheet_marks(_records(book, start), marked) for start in starts]


def _records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, without those of the charts inside it, which hold numbers of their own."""
    depth = 0
    while at + 4 <= len(book):
        kind, length = struct.unpack_from("<HH", book, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth == 0:
            return
        if depth == 1:
            yield kind, book[at + 4 : at + 4 + length]
        at += 4 + length


def _sheet_marks(records: Iterator[tuple[int, bytes]], styles: dict[int, str]) -> Marks:
    marks, empty_results = {}, {}
    for kind, data in records:
        if kind not in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _TRUTH_OR_ERROR):
            continue
        row, column = struct.unpack_from("<HH", data)
        for offset, at in enumerate(range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4]):
            if mark := styles.get(int.from_bytes(data[at : at + 2], "little")):
                marks[row, column + offset] = mark
        if kind == _TRUTH_OR_ERROR and data[7]:
            marks[row, column] = error_text(data[6])
        elif kind == _FORMULA:
            result = data[6] if data[12:14] == b"\xff\xff" else None
            empty_results[row, column] = result == _GIVES_NOTHING
            if result == _GIVES_ERROR:
                marks[row, column] = error_text(data[8])
    # A program that cannot calculate stores an empty text for every formula.
    return marks | dict.fromkeys(empty_results, UNSAVED) if all(empty_results.values()) else marks
