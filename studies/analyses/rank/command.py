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
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="shapley (shares of the variance, which allow for correlation), sobol (Sobol' indices), morris "
            "(screening), dgsm (mean squared derivatives) or local (derivatives at the mean).",
        ),
    ] = "shapley",
    sampled: Annotated[
        bool,
        typer.Option(
            "--sampled",
            help="Find the Shapley effects by sampling the full model. It is slower than the default, which "
            "linearises the model.",
        ),
    ] = False,
    groups: options.Groups = False,
    group: options.Group = None,
    output: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Rank the parameters for these outputs only, such as axial_strain. By default, for all.",
        ),
    ] = None,
) -> None:
    """Rank the parameters by how much of the scatter each causes, and advise which laboratory test to run next.

    Example: soiluq rank baekma-single --sigma3 100 --deviator 150,250 --groups
    """
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.rank.run import run_rank

    run_rank(context.params, request)
