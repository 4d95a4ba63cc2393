"""Running a command for the page, and writing it out for a user to repeat."""

import io
import re
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import typer

from studies.app.worker import Tell
from studies.common.errors import InputError
from studies.terminal.listener import listening

Arguments = tuple[str, ...]
"""What a user would type after `soiluq`."""


class Ran(NamedTuple):
    study: Any
    warnings: list[str]
    printed: str


def run_command(arguments: Arguments, tell: Tell) -> Ran:
    """It is the terminal's own command, so the numbers and the messages are the same. It has no --plugin."""
    sys.argv = ["soiluq", *arguments]  # a report quotes it
    with listening(tell) as heard, redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        try:
            _command(arguments[0]).main(list(arguments[1:]), standalone_mode=False, windows_expand_args=False)
        except Exception as error:
            if hasattr(error, "format_message"):  # the parser's refusal, whose class differs between releases of typer
                raise InputError(error.format_message()) from None
            raise
    return Ran(heard.study, heard.warnings, printed.getvalue())


@cache
def _command(name: str) -> Any:
    app = typer.Typer(add_completion=False)
    app.command(name)(import_module(f"studies.analyses.{name}.command").command)
    return typer.main.get_command(app)


def given(**options: str) -> Arguments:
    """The flags and values of the options that are not empty."""
    return tuple(each for name, value in options.items() if value for each in (f"--{name.replace('_', '-')}", value))


def command_line(arguments: Sequence[str], platform: str = sys.platform) -> str:
    if platform != "win32":
        return shlex.join(["soiluq", *arguments])
    # Windows' two shells both take double quotes, and PowerShell would split a bare list at its commas.
    quoted = (each if re.fullmatch(r"[\w.=-]+", each) else '"' + each.replace('"', '""') + '"' for each in arguments)
    return " ".join(["soiluq", *quoted])
