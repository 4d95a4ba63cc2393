"""The options of `soiluq design`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models


def command(
    context: typer.Context,
    soil: options.SoilSource,
    out: Annotated[Path, typer.Option(metavar="DESIGN.csv", help="The file of parameter sets to write.")],
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="What the runs are for. mc: the mean and scatter only. surrogate: a smooth surface through few "
            "runs. shapley, sobol or morris: a ranking of the parameters.",
        ),
    ] = "mc",
    samples: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="For surrogate, the number of runs (40 by default). For mc, the same (256 by default). For a "
            "ranking, the number of blocks, each of several runs (256 by default).",
        ),
    ] = None,
    groups: options.Groups = False,
    group: options.Group = None,
    model: options.Model = None,
    cov: options.Cov = None,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
    seed: options.Seed = 0,
    force: options.Force = False,
) -> None:
    """Write random parameter sets to run in another program, such as a finite-element code.

    Run the program once for each row of the file, and give the results to `soiluq analyse`.

    Example: soiluq design mine.toml --method surrogate --samples 30 --out design.csv
    """
    keep_compiled_models()
    from studies.analyses.design.run import run_design

    run_design(context.params)
