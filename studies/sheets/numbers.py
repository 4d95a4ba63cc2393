"""From cells to numbers, whatever the decimal mark."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

NUMBER = r"[-+\u2212\u2013(']?[.,]?\d[\d.,'\u2019\u00a0\u202f]*(?: \d{3}(?:[.,]\d+)?)?(?:[eEdD][-+\u2212]?\d+)?[-)]?"
_STRESS_UNITS = "[kKM]?Pa|kpa|psi|[pkt]sf|bar|[kM]N/m[2²]|kgf?/cm[2²]"
SUFFIX = rf"\s?(?:%|{_STRESS_UNITS}|[mc]m[3³]?|[\u00b5\u03bc]m|in|m[lL]|cc|k?N|kgf|lbf)"
_NUMBER = re.compile(rf"\s*{NUMBER}(?:{SUFFIX})?\s*")
_UNIT_AFTER = re.compile(rf"{SUFFIX}$")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_TIDY = str.maketrans(
    dict.fromkeys("\u2212\u2013(", "-") | dict.fromkeys(" '\u2019\u00a0\u202f)", "") | {68: "e", 100: "e"}
)
_FULL_WIDTH = re.compile("[\uff0b-\uff19]")
_EMPTY = {"", "-", "--", "na", "n/a", "nan", "none", "null", "#n/a", "nat", "<na>", "\u2013", "\u2014"}
_OTHER = {".": ",", ",": "."}
MARKS = {"point": ".", "comma": ","}


def narrowed(text: str) -> str:
    """The text with ordinary digits, signs and points in place of the full-width ones of East Asian keyboards."""
    return text if text.isascii() else _FULL_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER.fullmatch(narrowed(cell)))
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool) and cell == cell


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells show. A cell such as 1,234 is ambiguous, and shows none."""
    marks = [_mark_shown(_tidy(cell)) for cell in cells if is_number(cell)]
    return max(".,", key=marks.count) if any(marks) else None


def is_empty(cell: object) -> bool:
    """Whether it is blank, or a usual mark for a missing value."""
    return str(cell).strip().lower() in _EMPTY


def unit_after(text: str) -> str | None:
    found = _UNIT_AFTER.search(text.strip())
    return found[0].strip() if found else None


def may_be_grouped(text: str, mark: str | None) -> bool:
    """Whether it is like 1,234, with a mark between thousands that is not the decimal mark."""
    return bool(_GROUPED[_OTHER[mark or "."]].fullmatch(_tidy(text)))


def _tidy(text: str) -> str:
    text = _UNIT_AFTER.sub("", narrowed(text).strip()).translate(_TIDY)
    return f"-{text[:-1]}" if text.endswith("-") else text


def _mark_shown(text: str) -> str | None:
    marks = [letter for letter in text if letter in ".,"]
    if len(set(marks)) == 2 or (len(marks) == 1 and not _GROUPED[marks[0]].fullmatch(text)):
        return marks[-1]
    return None


def parse_number(cell: object, mark: str) -> float:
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
