"""From cells to numbers, whatever the decimal mark."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Channel, Notes, quoted
from studies.lab.tables.headings import Heading
from studies.lab.tables.spelling import plain, unit_named

NUMBER = r"[-+\u2212\u2013(']?[.,]?\d[\d.,'\u2019\u00a0\u202f]*(?: \d{3}(?:[.,]\d+)?)?(?:[eEdD][-+\u2212]?\d+)?[-)]?"
SUFFIX = r"\s?(?:%|[kKM]?Pa|psi|psf|bar)"
_NUMBER = re.compile(rf"\s*{NUMBER}(?:{SUFFIX})?\s*")
_UNIT_AFTER = re.compile(rf"{SUFFIX}$")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2013(", "-") | dict.fromkeys(" '\u2019\u00a0\u202f)", "") | {68: "e", 100: "e"}
)
_FULL_WIDTH = re.compile("[\uff0b-\uff19]")
_EMPTY = {"", "-", "--", "na", "n/a", "nan", "none", "null", "#n/a", "nat", "<na>", "\u2013", "\u2014"}
_OTHER = {".": ",", ",": "."}
_LARGEST = 1e15
MARKS = {"point": ".", "comma": ","}


def narrowed(text: str) -> str:
    """With ordinary digits, signs and points for the full-width ones that East Asian keyboards type."""
    return text if text.isascii() else _FULL_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(narrowed(cell)))
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool) and cell == cell


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells show. One like 1,234 shows none."""
    marks = [_mark_shown(_tidy(cell)) for cell in cells if is_number(cell)]
    return max(".,", key=marks.count) if any(marks) else None


def read_channel(heading: Heading, cells: pd.Series, mark: str | None, notes: Notes) -> Channel:
    """`cells` is indexed by line. `mark` is the file's decimal mark, for a column that does not show its own."""
    if cells.dtype.kind in "fiu":
        return _channel(heading, cells.to_numpy(float, na_value=np.nan), cells, {})
    codes, distinct = pd.factorize(cells.astype(object))
    texts = [cell for cell in distinct if isinstance(cell, str) and is_number(cell)]
    mark = decimal_mark(texts[:: len(texts) // 2000 + 1]) or mark
    if grouped := next((text for text in texts if _GROUPED[_OTHER[mark or "."]].fullmatch(_tidy(text))), None):
        if mark is None:
            raise InputError(
                f"line {cells.index[(cells == grouped).argmax()]}: the comma in {quoted(grouped)} under "
                f"{quoted(heading.text)} may mark decimals or thousands. Give --decimal comma or --decimal point."
            )
        notes.infer(
            f"{quoted(grouped)} under {quoted(heading.text)} is {_parse(grouped, mark):g}, as other cells show."
        )
    values = np.array([*(_parse(cell, mark or ".") for cell in distinct), np.nan])
    units = {found[0].strip() for text in texts if (found := _UNIT_AFTER.search(text.strip()))}
    if len(units) > 1:
        raise InputError(f"{quoted(heading.text)} mixes {' and '.join(sorted(units))}. Use one unit in a column.")
    if units:
        heading = heading._replace(unit=unit_named(plain(units.pop())))
    odd = [
        index for index in np.flatnonzero(np.isnan(values[:-1])) if str(distinct[index]).strip().lower() not in _EMPTY
    ]
    rows = np.flatnonzero(np.isin(codes, odd))[:100]
    return _channel(heading, values[codes], cells, {int(cells.index[row]): str(cells.iat[row]) for row in rows})


def _channel(heading: Heading, values: np.ndarray, cells: pd.Series, unreadable: dict[int, str]) -> Channel:
    overflow = np.abs(values) > _LARGEST
    unreadable |= {int(cells.index[row]): str(cells.iat[row]) for row in np.flatnonzero(overflow)[:100]}
    return Channel(heading.text, np.where(overflow, np.nan, values), heading.unit, unreadable)


def _tidy(text: str) -> str:
    text = _UNIT_AFTER.sub("", narrowed(text).strip()).translate(_TIDY)
    return f"-{text[:-1]}" if text.endswith("-") else text


def _mark_shown(text: str) -> str | None:
    marks = [letter for letter in text if letter in ".,"]
    if len(set(marks)) == 2 or (len(marks) == 1 and not _GROUPED[marks[0]].fullmatch(text)):
        return marks[-1]
    return None


def _parse(cell: object, mark: str) -> float:
    if not is_number(cell):
        return np.nan
    text = str(cell)
    if isinstance(cell, str):
        text = _tidy(cell)
        mark = _mark_shown(text) or mark
        whole, point, decimals = text.partition(mark)
        if _OTHER[mark] in whole and not _GROUPED[_OTHER[mark]].fullmatch(whole):
            return np.nan
        text = whole.replace(_OTHER[mark], "") + ("." if point else "") + decimals
    try:
        return float(text)
    except ValueError:
        return np.nan
