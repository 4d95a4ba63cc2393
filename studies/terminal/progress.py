"""Signs of progress, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from studies.terminal import listener

_SECONDS_BETWEEN_STEPS, _SECONDS_BETWEEN_COUNTS = 3, 30


@contextmanager
def bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Takes the draws done and their total. On a terminal it is a bar that goes away, and in a log a rare line."""
    if not sys.stderr.isatty():
        show = _lines(description, _SECONDS_BETWEEN_COUNTS, first_after=_SECONDS_BETWEEN_COUNTS)
        yield lambda done, total: show(f"{done:,} of {total:,} draws")
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (TextColumn(description, markup=False), BarColumn(), "{task.fields[count]}", TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task(description, total=None, count="")
        yield lambda done, total: display.update(
            task, completed=done, total=total, count=f"{done:,} of {total:,} draws"
        )


@contextmanager
def steps(description: str) -> Iterator[Callable[[str], None]]:
    """Progress in words: one changing line on a terminal, and otherwise a new line every few seconds."""
    if not sys.stderr.isatty():
        yield _lines(description, _SECONDS_BETWEEN_STEPS, first_after=0)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(description)) as status:
        yield lambda step: status.update(Text(f"{description}: {step}"))


def _lines(description: str, seconds_between: float, first_after: float) -> Callable[[str], None]:
    if follower := listener.current:
        follower.progress(description)
        return lambda step: follower.progress(f"{description}: {step}")
    due = time.monotonic() + first_after

    def show(step: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            print(f"{description}: {step}", file=sys.stderr)
            due = time.monotonic() + seconds_between

    return show
