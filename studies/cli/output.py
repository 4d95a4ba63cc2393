"""Results to standard output, and everything else to standard error."""

import json
import shlex
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd
from rich.cells import cell_len

from studies.cli import progress
from studies.report.table import Column, Table
from studies.versions import versions

JSON_FORMAT = 1
_GAP = "  "
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def say(text: str) -> None:
    width = min(shutil.get_terminal_size().columns, 110) if sys.stdout.isatty() else sys.maxsize
    print(textwrap.fill(text, width, break_on_hyphens=False, break_long_words=False))


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)


def print_csv(frame: pd.DataFrame) -> None:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and len(cell) > 1 and cell.startswith(_FORMULA_STARTS) else cell

    frame.map(inert).to_csv(sys.stdout, index=False, lineterminator="\n")


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, with null for what is undefined."""
    defined = frame.notna() & ~frame.isin([float("inf"), -float("inf")])
    return frame.astype(object).where(defined, None).to_dict("records")


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps({"format": JSON_FORMAT, **document}, indent=1, allow_nan=False))


def print_tables(tables: Sequence[Table]) -> None:
    """Lines are never wrapped or cut, so no digit is lost in a narrow window. Footnotes come once, at the end."""
    for table in tables:
        blocks = [_block(group, list(columns)) for group, columns in groupby(table.columns, lambda c: c.group)]
        lines = [_GAP.join(parts).rstrip() for parts in zip(*blocks, strict=True)]
        print(table.title, *(line for line in lines if line), "", sep="\n")
    footnotes = dict.fromkeys(footnote for table in tables for footnote in table.footnotes)
    for footnote in footnotes:
        say(footnote)
    if footnotes:
        print()


def deliver(
    form: str, tables: Callable[[], Sequence[Table]], frame: pd.DataFrame, verdict: Sequence[str] = (), **about: Any
) -> None:
    """A result in the form asked for. `about` goes into the JSON alone."""
    if form == "table":
        print_tables(tables())
        if verdict:
            print("Verdict")
        for paragraph in verdict:
            say(paragraph)
    elif form == "csv":
        print_csv(frame)
        if verdict:
            print("verdict:", *verdict, file=sys.stderr)
    else:
        judged = {"verdict": verdict} if verdict else {}
        print_json({**about, "versions": versions(), **judged, "rows": records(frame)})


def _block(group: str, columns: list[Column]) -> list[str]:
    padded = []
    for column in columns:
        width = max(map(cell_len, [column.heading, *column.cells]))
        padded.append([_pad(cell, width, column.numeric) for cell in [column.heading, "-" * width, *column.cells]])
    lines = [(" " if group else _GAP).join(cells) for cells in zip(*padded, strict=True)]
    width = max(cell_len(lines[0]), cell_len(group))
    return [_pad(group, width, len(columns) == 1), *(_pad(line, width, True) for line in lines)]


def _pad(text: str, width: int, to_right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if to_right else text + space


def report(study: Any, path: Path | str | None, unit: str, force: bool) -> None:
    """Write the study's report, if one was asked for."""
    if not path:
        return
    from studies.report.page import write_report

    with reporting(path) as command:
        write_report(study, path, unit=unit, command=command, force=force)


@contextmanager
def reporting(path: Path | str) -> Iterator[str]:
    """Around the writing of a report. Gives the command line, for the report to quote."""
    sys.stdout.flush()
    with progress.bar("Writing the report"):
        yield shlex.join(["soiluq", *sys.argv[1:]])
    print(f"Report written to {path}", file=sys.stderr)
