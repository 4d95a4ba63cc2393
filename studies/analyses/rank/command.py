"""The options of `soiluq rank`."""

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
    method: Annotated[str, typer.Option(metavar="NAME", help="shapley, sobol, morris, dgsm or local.")] = "shapley",
    sampled: Annotated[
        bool, typer.Option("--sampled", help="Shapley effects of the full model, in place of its linearisation.")
    ] = False,
    groups: options.Groups = False,
    group: options.Group = None,
    output: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="The outputs to rank for. By default, all.")
    ] = None,
) -> None:
    """Which parameters cause the scatter, and which laboratory test to run next."""
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.rank.run import run_rank

    run_rank(context.params, request)
