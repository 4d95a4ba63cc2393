"""The options of `soiluq design`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models


def command(
    context: typer.Context,
    soil: options.SoilSource,
    out: Annotated[Path, typer.Option(metavar="DESIGN.csv", help="The file to write.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="mc (moments only), surrogate (for few runs), shapley, sobol or morris.")
    ] = "mc",
    samples: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Runs for surrogate, 40 by default. Otherwise 256: draws for mc, or blocks of runs."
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
    """Parameter sets to run in another program, such as a finite-element code. `analyse` takes its results."""
    keep_compiled_models()
    from studies.analyses.design.run import run_design

    run_design(context.params)
