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
    """Show which parameters make two soils of the same model predict differently.

    It runs both soils with their mean parameters, and splits each difference among the parameters. Given no soils, it
    repeats the published study of Mooan clay.

    Example: soiluq contrast first.toml second.toml --sigma3 100 --strain 1%,5%
    """
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.contrast.run import run_contrast

    run_contrast(soils or [], context.params["path"] is not None, request)
