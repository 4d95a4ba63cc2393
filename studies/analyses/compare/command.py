"""The options of `soiluq compare`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.lab_options import with_other_lab_options
from studies.terminal.request import Request, check_output_options


@with_other_lab_options
@options.with_monte_carlo_options
@options.with_scope_option
@options.with_study_options
def command(
    context: typer.Context,
    soils: Annotated[list[str] | None, typer.Argument(metavar="[SOIL SOIL ...]", help=options.SOIL_HELP)] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="LIST",
            help="One or more of fosm (first-order second-moment), sosm (second-order) and mc (Monte Carlo). The "
            "verdict follows the first.",
        ),
    ] = "fosm,mc",
    models: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="The models to fit to --tests and rank, such as lade-single,norsand."),
    ] = None,
    tests: Annotated[
        list[str] | None, typer.Option(metavar="FILE...", help="The laboratory files to which --models are fitted.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="SOIL.toml", help="With --models: write the best model's soil file here.")
    ] = None,
    fix: options.Fix = None,
    draws: options.Draws = None,
    details: Annotated[
        bool | None,
        typer.Option(
            "--details/--no-details",
            help="Print every table and warning, or only the verdict and one short table. By default a terminal gets "
            "the short form, and a file or a pipe gets everything. CSV and JSON are always complete.",
            show_default=False,
            rich_help_panel="Output",
        ),
    ] = None,
) -> None:
    """Compare the scatter of several soils' predictions, or compare models on your laboratory tests.

    Given soils, it says which has the lowest coefficient of variation (COV). Given no soils, it repeats the published
    study of two models of Baekma river sand. Given --models and --tests, it fits each model by the Bayesian method, and
    says which best predicts tests that were left out of its fit.

    Example: soiluq compare mine.toml baekma-single --sigma3 100,200 --deviator 150,250

    Example: soiluq compare --models lade-single,duncan-chang --tests tests.csv
    """
    if models or tests or out or fix or draws:
        # Every file after the first arrives as an argument.
        given = context.params | {"files": [*(tests or ()), *(soils or ())]}
        unit = check_output_options(given)
        keep_compiled_models()
        from studies.analyses.compare.choice.run import run_choice

        run_choice(given, unit)
        return
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.compare.run import run_compare

    run_compare(soils or [], [name.strip() for name in method.split(",")], request, details)
