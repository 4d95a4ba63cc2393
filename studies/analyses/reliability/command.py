"""The options of `soiluq reliability`."""

from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import Request


@options.with_scheduler_option
@options.with_scope_option
@options.with_study_options
def command(
    context: typer.Context,
    soil: options.SoilSource,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help='Such as "axial_strain>5%". Join several by "or" and "and", or repeat the option for any of them. '
            "By default, failure before the load.",
        ),
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="LIST", help="Any of form (the default), sorm, importance, subset and mc.")
    ] = None,
) -> None:
    """The probability that an output passes a limit, or that the soil fails before the load."""
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.reliability.run import run_reliability

    run_reliability(soil, limit or ["failure"], [name.strip() for name in method.split(",")] if method else [], request)
