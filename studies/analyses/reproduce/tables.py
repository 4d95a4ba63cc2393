"""The tables of a reproduction."""

import math
from itertools import groupby

from studies.analyses.reproduce.chapter import Chapter
from studies.common.units import significant
from studies.report.table import Column, Table, frame_table


def check_tables(chapter: Chapter) -> list[Table]:
    """One for each item of the paper. Reasons are numbered through the chapter, and each is a footnote."""
    reasons = dict.fromkeys(each.reason for each in chapter.checks if each.reason)
    marks = {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}
    tables = []
    for item, group in groupby(chapter.checks, lambda each: each.item):
        rows = list(group)
        columns = [
            Column("quantity", [f"{row.quantity} ({row.unit})".removesuffix(" ()") for row in rows], numeric=False),
            Column("printed", [_number(row.printed, 6) for row in rows]),
            Column("ours", [_number(row.ours, 6 if abs(row.ours) >= 1e4 else 4) for row in rows]),
            Column("difference", [_number(row.ours - row.printed, 2) for row in rows]),
            Column("reason", [marks.get(row.reason, "") for row in rows], numeric=False),
        ]
        used = {row.reason for row in rows}
        tables.append(Table(item, columns, tuple(f"{marks[each]} {each}" for each in reasons if each in used)))
    return tables


def working_tables(chapter: Chapter) -> list[Table]:
    return [frame_table(title, frame) for title, frame in chapter.workings.items()]


def _number(value: float, digits: int) -> str:
    return "-" if math.isnan(value) else significant(round(value, 14) + 0.0, digits)
