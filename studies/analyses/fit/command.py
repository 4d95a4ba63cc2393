"""The options of `soiluq fit`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.lab_options import with_lab_options
from studies.terminal.request import check_output_options


@with_lab_options
@options.with_output_options
def command(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Such as lade-single: see `soiluq list`.")],
    files: options.LabFiles,
    out: Annotated[Path | None, typer.Option(metavar="SOIL.toml", help="The soil file to write.")] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="least-squares, classical or bayes.")] = "least-squares",
    fix: options.Fix = None,
    free: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Also fit a parameter that has a default, such as OCR.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The soil's name. By default, the file's.")] = None,
    softening: Annotated[
        bool | None,
        typer.Option(
            "--softening/--no-softening",
            help="Also fit the readings after the peak. By default, only for a model that follows the void ratio.",
            show_default=False,
        ),
    ] = None,
    estimator: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Duncan-Chang's hyperbola: 70-95 (default), 68-95, middle or whole."),
    ] = None,
    middle: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM:TO", help="Its straight middle range by hand: 1%:6%, or TEST=1%:6%."),
    ] = None,
    prior: Annotated[
        str | None, typer.Option(metavar="SOIL", help="For bayes: a soil whose scatter is the prior.")
    ] = None,
    draws: options.Draws = None,
    seed: options.Seed = 0,
) -> None:
    """A soil file, with means and a covariance, from laboratory tests."""
    unit = check_output_options(context.params)
    keep_compiled_models()
    from studies.analyses.fit.run import run_fit

    run_fit(context.params, unit)
