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
    method: Annotated[str, typer.Option(metavar="LIST", help="Any of fosm, sosm and mc.")] = "fosm,mc",
    models: Annotated[str | None, typer.Option(metavar="LIST", help="Models to fit to --tests, and to rank.")] = None,
    tests: Annotated[list[str] | None, typer.Option(metavar="FILE...", help="Laboratory files, for --models.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="SOIL.toml", help="Write the best of --models here.")] = None,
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
    """Which soil has the lower COV, or which of --models predicts unseen tests best. By default, the Baekma study."""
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
