"""Results to standard output, and everything else to standard error."""

import json
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from studies.common.versions import versions
from studies.report.table import Table
from studies.terminal import listener, progress
from studies.terminal.text import print_tables, say

JSON_FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)
        if listener.current:
            listener.current.warnings.append(message)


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


def report(study: Any, path: Path | str | None, unit: str, force: bool) -> None:
    """The last step of every study. It writes the report, if one was asked for."""
    if listener.current:
        listener.current.study = study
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
