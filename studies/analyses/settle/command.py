"""The options of `soiluq settle`."""

from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import check_output_options

_SAMPLING = "Sampling"


@options.with_output_options
def command(
    context: typer.Context,
    ground: Annotated[
        str, typer.Argument(metavar="GROUND.toml", help="The layers, the water table and the shape of the load.")
    ],
    pressure: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="The net pressures of the load: 25,50.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="LIST", help="fosm, mc (Monte Carlo), or fosm,mc.")] = "fosm",
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="RULE", help='Gives the probability of "settlement>25mm", or of "differential>10mm".'),
    ] = None,
    spacing: Annotated[
        float | None,
        typer.Option(metavar="METRES", help="Gives the differential settlement of two equal footings this far apart."),
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="Give a row for every step of the load.")] = False,
    refine: Annotated[
        float, typer.Option(metavar="FACTOR", help="On the lines of the mesh and the steps of the load: 0.5 to 4.")
    ] = 1.0,
    samples: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="The draws of mc: 2000 for a wide load, and 1e5 for a footing.", rich_help_panel=_SAMPLING
        ),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The solves of a footing from which mc learns. 40 by default.", rich_help_panel=_SAMPLING
        ),
    ] = None,
    seed: options.Seed = 0,
    cov: options.Cov = None,
    correlation: options.Correlation = "nearest",
    strict: options.Strict = False,
) -> None:
    """The settlement of layered ground under a footing or a fill, its scatter, and what causes that."""
    given = context.params | {"unit": check_output_options(context.params)}
    keep_compiled_models()
    from studies.analyses.settle.run import run_settle

    run_settle(given)
