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
    method: Annotated[str, typer.Option(metavar="NAME", help="fosm, sosm (second order) or mc.")] = "fosm",
    posterior: Annotated[
        Path | None,
        typer.Option(metavar="SOIL.nc", help="Run the draws of a Bayesian fit themselves, in place of a method."),
    ] = None,
) -> None:
    """The mean, sd and COV of what a soil model predicts in a test."""
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.predict.run import run_predict

    run_predict(soil, method, posterior, request)
