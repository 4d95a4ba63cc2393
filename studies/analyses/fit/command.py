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
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="The model, such as lade-single. `soiluq list` shows them.")
    ],
    files: options.LabFiles,
    out: Annotated[Path | None, typer.Option(metavar="SOIL.toml", help="The soil file to write.")] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="least-squares (match the whole curves), classical (the regressions of the model's paper) or bayes "
            "(sample the posterior, which is slower).",
        ),
    ] = "least-squares",
    fix: options.Fix = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Also fit this parameter, which would otherwise stay at its default, such as OCR."
        ),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="The soil's name in tables and reports. By default it comes from --out."),
    ] = None,
    softening: Annotated[
        bool | None,
        typer.Option(
            "--softening/--no-softening",
            help="Whether to fit the readings after the peak too. By default they are fitted only for a model that "
            "follows the void ratio, such as NorSand.",
            show_default=False,
        ),
    ] = None,
    estimator: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The readings that set Duncan-Chang's hyperbola: 70-95 (the default) or 68-95, the points at those "
            "percentages of the strength; middle, the straight part of the transformed plot; or whole, all "
            "before the peak.",
        ),
    ] = None,
    middle: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FROM:TO",
            help="The range of axial strain for --estimator middle, if you choose it yourself: 1%:6% for every test, "
            "or TEST=1%:6% for one.",
        ),
    ] = None,
    prior: Annotated[
        str | None,
        typer.Option(metavar="SOIL", help="For --method bayes: a soil whose means and scatter serve as the prior."),
    ] = None,
    draws: options.Draws = None,
    seed: options.Seed = 0,
) -> None:
    """Fit one model to laboratory tests, and write its parameters and their uncertainty to a soil file.

    To have the model chosen for you, use `soiluq assess`.

    Example: soiluq fit lade-single tests.csv --out mine.toml --report fit.html
    """
    unit = check_output_options(context.params)
    keep_compiled_models()
    from studies.analyses.fit.run import run_fit

    run_fit(context.params, unit)
