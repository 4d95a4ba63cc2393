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
        str,
        typer.Argument(
            metavar="GROUND.toml",
            help="The ground file, which gives the layers, the water table and the shape of the load.",
        ),
    ],
    pressure: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="The net pressures that the load applies, such as 25,50.")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="LIST", help="fosm (first-order second-moment), mc (Monte Carlo), or both: fosm,mc.")
    ] = "fosm",
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help='Also find the probability of passing this limit: "settlement>25mm", or with --spacing, '
            '"differential>10mm".',
        ),
    ] = None,
    spacing: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="Also find the differential settlement of two equal footings whose centres are this far apart.",
        ),
    ] = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Print the whole load-settlement curve, with a row for every load step.")
    ] = False,
    refine: Annotated[
        float,
        typer.Option(
            metavar="FACTOR",
            help="Multiply the number of mesh lines and load steps by this factor, from 0.5 to 4. A larger one is "
            "more accurate and slower.",
        ),
    ] = 1.0,
    samples: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="The number of Monte Carlo draws. By default, 2,000 for a wide load and 100,000 for a footing.",
            rich_help_panel=_SAMPLING,
        ),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="For Monte Carlo on a footing: the number of finite-element runs. The draws are taken from a smooth "
            "surface fitted to them. 40 by default.",
            rich_help_panel=_SAMPLING,
        ),
    ] = None,
    seed: options.Seed = 0,
    cov: options.Cov = None,
    correlation: options.Correlation = "nearest",
    strict: options.Strict = False,
) -> None:
    """Predict the settlement of layered ground under a footing or a fill, with its scatter and the causes of that.

    The settlement is the final, drained one at the centre of the load.

    Example: soiluq settle ground.toml --pressure 25,50 --limit "settlement>25mm"
    """
    given = context.params | {"unit": check_output_options(context.params)}
    keep_compiled_models()
    from studies.analyses.settle.run import run_settle

    run_settle(given)
