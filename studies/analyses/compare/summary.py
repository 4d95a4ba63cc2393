"""The short form of `compare`, which a terminal gets in place of the full tables."""

import sys
from collections.abc import Sequence

from studies.report.table import Table
from studies.terminal import output
from studies.terminal.text import print_tables, say

# More than this would push the verdict off the screen.
_MOST_WARNINGS = 3


def wants_summary(form: str, details: bool | None) -> bool:
    """Programs read redirected output, so they get everything unless --no-details is given."""
    return form == "table" and (sys.stdout.isatty() if details is None else not details)


def print_summary(verdict: Sequence[str], table: Table, warnings: Sequence[str]) -> None:
    """The answer, one table, the rest of the verdict, the warnings or their number, and how to see everything."""
    answer, *remarks = verdict
    say(answer)
    print()
    print_tables([table])
    for paragraph in remarks:
        say(paragraph)
        print()
    sys.stdout.flush()
    if sys.stderr.isatty() and len(warnings) > _MOST_WARNINGS:
        output.warn([f"{len(warnings)} warnings are not shown. Read them before you rely on these figures."])
        say("Add --details to print the warnings and the full tables.")
    else:
        output.warn(warnings)
        say("Add --details to print the full tables.")
