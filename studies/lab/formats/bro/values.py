"""The numbers and the tables of readings in a BRO element."""

from xml.etree.ElementTree import Element

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import first
from studies.sheets.notes import Notes, counted, quoted


def number(parent: Element, name: str, notes: Notes) -> float:
    """The number in the first element of that name under `parent`, or NaN if there is none."""
    text = parent.findtext(f".//{{*}}{name}") or ""
    if (value := _parsed(text)) is None:
        notes.warn(f"{name} is {quoted(text)}, which is not a number, so it is not used.")
    return np.nan if value is None else value


def readings(parent: Element, width: int, notes: Notes) -> np.ndarray:
    """A damaged row is left out, with a warning."""
    encoding = parent.find(".//{*}TextEncoding")
    marks = {} if encoding is None else encoding.attrib
    text = (parent.findtext(".//{*}values") or "").replace(marks.get("decimalSeparator") or ".", ".")
    blocks = [block for block in text.split(marks.get("blockSeparator", " ").strip() or None) if block.strip()]
    rows = [[_parsed(cell) for cell in block.split(marks.get("tokenSeparator") or ",")] for block in blocks]
    sound = [len(row) == width and None not in row for row in rows]
    if not all(sound):
        example = quoted(blocks[sound.index(False)])
        if sound.count(False) > len(rows) / 2:
            raise InputError(f"its rows, such as {example}, do not hold {width} numbers each.")
        notes.warn(f"Skipped {counted(sound.count(False), 'row')} without {width} numbers, such as {example}.")
    return np.array([row for row, keep in zip(rows, sound, strict=True) if keep], float).reshape(-1, width)


def last_reading(parent: Element, name: str, width: int, notes: Notes) -> float:
    """The last reading of the named series, whose rows begin with the time and the reading. NaN if there is none."""
    series = parent.find(f".//{{*}}{name}")
    try:
        values = np.empty(0) if series is None else readings(series, width, notes)[:, 1]
    except InputError as error:
        notes.warn(f"Skipped a series of {name}: {error}")
        return np.nan
    return first(values[::-1]) if len(values) else np.nan


def _parsed(text: str) -> float | None:
    try:
        value = float(text.strip() or "nan")
    except ValueError:
        return None
    return value if abs(value) < 1e15 else np.nan
