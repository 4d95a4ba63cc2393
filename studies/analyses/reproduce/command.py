"""The options of `soiluq reproduce`."""

from typing import Annotated

import typer

from studies.analyses.reproduce.papers import PAPERS, papers_asked
from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import check_output_options


def command(
    context: typer.Context,
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help=f"One of {', '.join(PAPERS)}. By default, all.")
    ] = None,
    form: options.Format = "table",
    report: options.Report = None,
    force: options.Force = False,
) -> None:
    """The figures that five papers print, beside ours, with the reason where they part."""
    papers_asked(paper)
    check_output_options(context.params | {"unit": "kPa"})
    keep_compiled_models()
    from studies.analyses.reproduce.run import run_reproduce

    run_reproduce(context.params)
