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
        list[str],
        typer.Argument(
            metavar="FILE...", help="Laboratory files: text tables, workbooks, GDS exports, BRO XML or AGS4."
        ),
    ],
) -> None:
    """Show how laboratory files are read: the tests found, and everything that had to be inferred.

    Run it before a fit. If it misreads a file, correct that with the options under "Reading the files", and give the
    same options to the other commands.

    Example: soiluq inspect tests.csv --report tests.html
    """
    unit = check_output_options(context.params)
    tests = read_files(files, context.params)
    from studies.analyses.inspect.run import run_inspect

    run_inspect(tests, context.params, unit)
