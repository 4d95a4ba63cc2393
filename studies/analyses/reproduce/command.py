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
        str | None, typer.Argument(metavar="[PAPER]", help=f"The paper: one of {', '.join(PAPERS)}. By default, all.")
    ] = None,
    form: options.Format = "table",
    report: options.Report = None,
    force: options.Force = False,
) -> None:
    """Recompute the figures of the five source papers, and explain where they differ from the printed ones.

    Example: soiluq reproduce --report papers.html
    """
    papers_asked(paper)
    check_output_options(context.params | {"unit": "kPa"})
    keep_compiled_models()
    from studies.analyses.reproduce.run import run_reproduce

    run_reproduce(context.params)
