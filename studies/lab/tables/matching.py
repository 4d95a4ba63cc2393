"""Which test a row of a programme table, or a heading on a cover sheet, is about."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import numpy as np

from studies.lab.draft import Draft, Stated, first
from studies.lab.quantities import FACTORS, NORMAL_STRESSES
from studies.lab.tables.listings import Record
from studies.lab.tables.remarks import stated_amounts
from studies.lab.tables.spelling import plain

_Name = tuple[str, ...]
"""Its words and numbers, so that "CD-01" and "cd 1" are one name."""
_UNNAMED_SHEETS = ("sheet", "tabelle", "feuil", "hoja", "blad", "planilha")
"""Sheet2 may as well be the first test as the second, so such a name tells nothing."""
_LONGEST_HEADING = 5
_ENDINGS = (3, 2, 1)


class Roll:
    """The names of some tests, for finding the ones that a line of text is about."""

    def __init__(self, drafts: list[Draft]) -> None:
        self._count = len(drafts)
        self._endings: dict[_Name, set[int]] = defaultdict(set)
        for number, draft in enumerate(drafts):
            for name, length in product(_names(draft), _ENDINGS):
                self._endings[name[-length:]].add(number)

    def named_by(self, text: str) -> set[int]:
        """The tests whose name ends as a short heading does: "Specimen 2" names the sheet "Test 2"."""
        heading = _name(text)
        for length in _ENDINGS if 0 < len(heading) <= _LONGEST_HEADING else ():
            if named := self._endings.get(heading[-length:]):
                return named if len(named) < self._count else set()
        return set()

    def about(self, texts: list[str]) -> list[set[int]]:
        """For each line, the tests that it begins with or stands under. None are named for a general line."""
        found: list[set[int]] = []
        under: set[int] = set()
        for text in texts:
            own: set[int] = set()
            if not stated_amounts([text]):
                under = self.named_by(text) or under
            else:
                # The test's name is the first words of the line, if the line states the same amounts without them.
                words, stated = text.split(), stated_amounts([text]).keys()
                counts = (count for count in (1, 2, 3) if stated_amounts([" ".join(words[count:])]).keys() == stated)
                own = next(filter(None, (self.named_by(" ".join(words[:count])) for count in counts)), own)
            found.append(own or under)
        return found


def matching_records(
    records: list[Record], facts: list[dict[str, Stated]], drafts: list[Draft], stem: str
) -> tuple[list[int | None], str]:
    """The record of each test, and the evidence, which is empty if there is none."""
    listed = [{name for name in map(_name, each.names) if name} for each in records]
    own = [_names(draft) for draft in drafts]
    named = [_only(not each.isdisjoint(names) for each in listed) for names in own]
    if named == [None]:
        named = [_only(_name(stem) in each for each in listed)]
    if any(row is not None for row in named):
        return named, "its name"
    if len(records) == 1:
        return [0] * len(drafts), "being the only one"

    pressures = np.array([_stated_pressure(each) for each in facts])
    by_pressure = [_only(np.isclose(_start_pressures(draft)[:, None], pressures, 0.05, 0).any(0)) for draft in drafts]
    endings = [{name[-1] for name in each} or {str(row)} for row, each in enumerate(listed, 1)]
    lasts = [next((name[-1] for name in names[::-1] if name[0] not in _UNNAMED_SHEETS), "") for names in own]
    by_ending = [_only(last in each for each in endings) for last in lasts]
    # A list may leave out the compression tests of its file.
    for wanted in ([True] * len(drafts), [bool({"deviator", "load"} & each.channels.keys()) for each in drafts]):
        by_order = [int(row) if sum(wanted) == len(records) else None for row in np.cumsum(wanted) - 1]
        for how, rows in (("its cell pressure", by_pressure), ("its number", by_ending), ("their order", by_order)):
            chosen = [row for row, want in zip(rows, wanted, strict=True) if want]
            if chosen and None not in chosen and len(set(chosen)) == len(chosen):
                return [row if want else None for row, want in zip(rows, wanted, strict=True)], how
    return [None] * len(drafts), ""


def _only(fits: Iterable[bool]) -> int | None:
    rows = [row for row, fit in enumerate(fits) if fit]
    return rows[0] if len(rows) == 1 else None


def _name(text: str) -> _Name:
    return tuple(token.lstrip("0") or "0" for token in re.findall(r"\d+|[^\W\d_]+", plain(text)))


def _names(draft: Draft) -> list[_Name]:
    label = [str(draft.channels["test"].values[0])] if "test" in draft.channels and len(draft.lines) else []
    texts = [values[0] for values in draft.details.values() if values.dtype == object and len(set(values)) == 1]
    return [name for name in map(_name, (*texts, *draft.parts, *label)) if name]


def _stated_pressure(facts: dict[str, Stated]) -> float:
    stated = next((facts[name] for name in NORMAL_STRESSES[:6] if name in facts), None)
    return stated.value * FACTORS["stress"].get(str(stated.unit), 1.0) if stated else np.nan


def _start_pressures(draft: Draft) -> np.ndarray:
    """The test's first normal stress in kPa, both as logged and less the pore pressure."""

    def start(*names: str) -> float:
        channel = next((draft.channels[name] for name in names if name in draft.channels and len(draft.lines)), None)
        return abs(first(channel.values)) * FACTORS["stress"].get(str(channel.unit), 1.0) if channel else np.nan

    return start(*NORMAL_STRESSES) - np.array([0.0, start("pore_pressure")])
