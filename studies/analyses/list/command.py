"""The options of `soiluq list`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.common.errors import require_choice
from studies.terminal import options
from studies.terminal.request import FORMATS


def command(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A model, to see its parameters; a built-in soil, to print its soil file; or the word paths, to see "
            "the kinds of test.",
        ),
    ] = None,
    form: options.Format = "table",
    template: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write an empty .csv or .xlsx table for the model NAME, to fill in with your own means and standard "
            "deviations.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Let the template replace an existing file.")] = False,
) -> None:
    """List the models and built-in soils, or the parameters of one model.

    Example: soiluq list

    Example: soiluq list lade-single

    Example: soiluq list lade-single --template mine.xlsx
    """
    require_choice("--format", form, FORMATS)
    from studies.analyses.list.run import run_list, run_template

    if template:
        run_template(name, template, force)
    else:
        run_list(name, form)
