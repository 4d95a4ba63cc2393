"""The options of `soiluq contrast`."""

from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import Request


@options.with_study_options
def command(
    context: typer.Context,
    soils: Annotated[list[str] | None, typer.Argument(metavar="[SOIL SOIL]", help=options.SOIL_HELP)] = None,
) -> None:
    """Which parameters make two soils of one model predict differently. With no soils, the Mooan clay study."""
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.contrast.run import run_contrast

    run_contrast(soils or [], context.params["path"] is not None, request)
