"""The options of `soiluq predict`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import Request


@options.with_monte_carlo_options
@options.with_scope_option
@options.with_study_options
def command(
    context: typer.Context,
    soil: options.SoilSource,
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="fosm (first-order second-moment), sosm (second-order) or mc (Monte Carlo)."),
    ] = "fosm",
    posterior: Annotated[
        Path | None,
        typer.Option(
            metavar="SOIL.nc",
            help="The posterior file of a Bayesian fit. The model is run for each of its draws, in place of --method.",
        ),
    ] = None,
) -> None:
    """Predict a laboratory test: the mean, standard deviation (sd) and coefficient of variation (COV) of each result.

    Give the cell pressures, and either the deviator stresses at which to predict strains or the axial strains at which
    to predict the deviator stress.

    Example: soiluq predict baekma-single --sigma3 100,200 --deviator 150,250

    Example: soiluq predict mine.toml --path undrained --sigma3 100 --strain 1%,5% --method mc
    """
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.predict.run import run_predict

    run_predict(soil, method, posterior, request)
