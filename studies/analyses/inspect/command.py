"""The options of `soiluq inspect`."""

from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.lab_options import read_files, with_lab_options
from studies.terminal.request import check_output_options


@with_lab_options
@options.with_output_options
def command(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Text tables, workbooks, GDS exports, BRO XML or AGS4.")
    ],
) -> None:
    """What is understood from laboratory files, and every inference made."""
    unit = check_output_options(context.params)
    tests = read_files(files, context.params)
    from studies.analyses.inspect.run import run_inspect

    run_inspect(tests, context.params, unit)
