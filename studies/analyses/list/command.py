"""The options of `soiluq list`."""

from typing import Annotated

import typer

from studies.common.errors import require_choice
from studies.terminal import options
from studies.terminal.request import FORMATS


def command(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="One model, a built-in soil to print as a soil file, or: paths."),
    ] = None,
    form: options.Format = "table",
) -> None:
    """The models, their parameters and the built-in soils."""
    require_choice("--format", form, FORMATS)
    from studies.analyses.list.run import run_list

    run_list(name, form)
