"""Giving each test what a cover sheet or a programme table states of its specimen."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from studies.lab.draft import Draft, Stated
from studies.lab.quantities import STRESSES, base
from studies.lab.tables.listings import Record, Rows, listings, unlisted
from studies.lab.tables.matching import Roll, matching_records
from studies.lab.tables.remarks import stated_amounts, statements
from studies.sheets.grid import BLANK, Grid
from studies.sheets.notes import quoted

_MOST_ROWS, _MOST_COLUMNS = 300, 100
_Facts = dict[str, Stated]


def with_listed_facts(drafts: list[Draft], stem: str) -> list[Draft]:
    """`drafts` are those of one file, whose name is `stem`."""
    drafts = [replace(each, listed=dict(each.listed), notes=each.notes.copy()) for each in drafts]
    curves = [each for each in drafts if each.kind != "summary"]
    if not curves:
        return drafts
    covers = {f"sheet {quoted(name)}": (name, _rows(grid)) for name, grid in curves[0].other_sheets.items()}
    _share_single_facts(covers, curves)
    for place, (_, rows) in covers.items():
        for records in listings(rows):
            _hand_out(records, curves, stem, place, from_cover=True)
    for summary in (
        each for each in drafts if each.kind == "summary" and {"test", "void_ratio"} <= each.channels.keys()
    ):
        labels, voids = summary.channels["test"].values, summary.channels["void_ratio"]
        records = [
            Record([name], [f"{voids.heading} = {e:.12g}"]) for name, e in zip(labels, voids.values, strict=True)
        ]
        _hand_out(records, curves, stem, "the table of results", from_cover=True)
    under: dict[int, list[Draft]] = defaultdict(list)
    for draft in curves:
        under[id(draft.title_rows)].append(draft)
    for owners in under.values():
        _keep_own_remarks(owners)
        for records in listings(owners[0].title_rows):
            place, rows_read = "the table beside the readings", {each.words for each in records}
            for draft in owners if len(records) > 1 else ():  # the row of a specimen E is no "e = 0.7"
                draft.remarks = [each for each in draft.remarks if tuple(each[1].split()) not in rows_read]
            _hand_out(records, curves if len(records) > len(owners) else owners, stem, place, from_cover=False)
    return drafts


def _keep_own_remarks(drafts: list[Draft]) -> None:
    """Where the text around one table goes through its tests by name, each keeps only its own part."""
    remarks = drafts[0].remarks[:_MOST_ROWS]
    if len(drafts) < 2 or not stated_amounts(text for _, text in remarks):
        return
    owners = zip(remarks, Roll(drafts).about([text for _, text in remarks]), strict=True)
    about = {remark: frozenset(named) for remark, named in owners if named and stated_amounts([remark[1]])}
    if len(set(about.values())) > 1:
        for number, draft in enumerate(drafts):
            draft.remarks = [each for each in draft.remarks if number in about.get(each, {number})]


def _rows(grid: Grid) -> Rows:
    rows = (grid.cells(int(row))[:_MOST_COLUMNS] for row in np.flatnonzero(grid.roles != BLANK)[:_MOST_ROWS])
    return [cells for cells in rows if any(cells)]


def _give(draft: Draft, facts: _Facts, place: str, from_cover: bool) -> None:
    # A cover also lists the pressures of saturation, so the readings' own come first.
    confined = from_cover and any(base(name) in ("sigma3", "mean_stress") for name in draft.channels)
    wanted = {name: each for name, each in facts.items() if not (confined and name in STRESSES)}
    draft.listed |= {name: each._replace(place=place) for name, each in wanted.items()}


def _share_single_facts(covers: dict[str, tuple[str, Rows]], drafts: list[Draft]) -> None:
    """Gives each lone "label: value" to every test, unless the cover lists its values under the tests' names."""
    passages: list[tuple[str, set[int], list[str]]] = []
    roll = Roll(drafts if covers else [])
    for place, (name, rows) in covers.items():
        texts = unlisted(rows)
        for named, run in groupby(zip(roll.about(texts), texts, strict=True), key=lambda line: line[0]):
            passages.append((place, named or roll.named_by(name), [text for _, text in run]))
    stating = [(place, named, found) for place, named, texts in passages if (found := list(statements(texts)))]
    apart = len({frozenset(named) for _, named, _ in stating if named}) > 1
    fullness = {place: len({name for at, _, found in stating if at == place for name, _ in found}) for place in covers}
    for number, draft in enumerate(drafts):
        rivals: dict[str, list[Stated]] = defaultdict(list)
        for place, named, found in stating:
            for meaning, stated in found if number in named or not (apart and named) else ():
                if meaning not in STRESSES or len(drafts) == 1 or (apart and named):
                    rivals[meaning].append(stated._replace(place=place))
        for meaning, stated_so in rivals.items():
            # The sheet that states most about a specimen is the cover. A length on another sheet is probably of
            # something else.
            most = max(fullness[each.place] for each in stated_so)
            *others, last = (each for each in stated_so if fullness[each.place] == most)
            if meaning in STRESSES or all(each[:2] == last[:2] for each in others):
                _give(draft, {meaning: last}, last.place, from_cover=True)
            else:
                draft.notes.infer(f"{quoted(others[0].text)} and {quoted(last.text)} disagree, so neither is used.")


def _hand_out(records: list[Record], drafts: list[Draft], stem: str, place: str, from_cover: bool) -> None:
    facts = [stated_amounts(each.remarks) for each in records]
    matches, how = matching_records(records, facts, drafts, stem)
    shared = {
        name: each for name, each in facts[0].items() if all(other.get(name, ())[:2] == each[:2] for other in facts)
    }
    for draft, match in zip(drafts, matches, strict=True):
        if match is not None:
            _give(draft, facts[match], place, from_cover)
            if len(records) > 1 and facts[match]:
                draft.notes.infer(
                    f"Of {len(records)} specimens in {place}, this test is number {match + 1}, matched by {how}."
                )
        elif not how:
            _give(draft, shared, place, from_cover)
            if any(name not in (*shared, *STRESSES) for each in facts for name in each):
                draft.notes.infer(
                    f"{place[0].upper()}{place[1:]} lists {len(records)} specimens, and it is not clear which of them "
                    "belongs to this test, so the list is not used. In that list, give each specimen the name of its "
                    "test."
                )
