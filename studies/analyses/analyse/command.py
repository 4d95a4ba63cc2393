"""The options of `soiluq analyse`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from studies.common.errors import InputError, require_choice
from studies.common.files import check_writable
from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import FORMATS

_PANEL = "With a surrogate"
_NEED_A_SURROGATE = ("limit", "max_error", "more", "out", "groups", "group", "model", "cov", "hold", "strict")


def command(
    context: typer.Context,
    design: Annotated[
        Path, typer.Argument(metavar="DESIGN.csv", help="The parameter sets that `soiluq design` wrote.")
    ],
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS.csv", help="Your results: a row for each run, with its id and outputs.")
    ],
    allow_missing: Annotated[
        bool, typer.Option("--allow-missing", help="Count a run that is missing from the results as a failed run.")
    ] = False,
    surrogate: Annotated[
        str | None,
        typer.Option(
            metavar="SOIL",
            help="Fit a smooth surface (a surrogate) to the runs, and sample the surface. Give the same soil, with "
            "the same options, as you gave to `soiluq design`.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help='Find the probability of passing this limit, such as "settlement>0.05". If you repeat the option, '
            "passing any one of the limits counts.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    max_error: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The largest error of the surrogate to accept, as a fraction of the output's standard deviation. "
            "0.25 by default.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    more: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Add up to N runs to the design. They are placed near the --limit, or with no limit are spread like "
            "the earlier runs.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="LONGER.csv", help="The file for the longer design that --more makes.", rich_help_panel=_PANEL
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
    form: options.Format = "table",
    force: options.Force = False,
) -> None:
    """Analyse the results that another program gave for the parameter sets from `soiluq design`.

    It gives the mean and scatter of each output, and ranks the parameters if the design was made for that. With
    --surrogate, it fits a smooth surface to a few dozen runs, which also gives the probability of passing a limit.

    Example: soiluq analyse design.csv results.csv

    Example: soiluq analyse design.csv results.csv --surrogate mine.toml --limit "settlement>0.05"
    """
    _check(context.params)
    if surrogate:
        keep_compiled_models()
    from studies.analyses.analyse.run import run_analyse

    run_analyse(context.params)


def _check(given: dict[str, Any]) -> None:
    require_choice("--format", given["form"], FORMATS)
    for name in _NEED_A_SURROGATE:
        if given[name] and not given["surrogate"]:
            raise InputError(
                f"--{name.replace('_', '-')} works only with a surrogate. Add --surrogate SOIL, with the soil that the "
                "design was drawn from."
            )
    if given["max_error"] is not None and not 0 < given["max_error"] <= 1:
        raise InputError(f"--max-error is {given['max_error']:g}. Give a share above 0 and up to 1, such as 0.25.")
    if bool(given["more"]) != bool(given["out"]):
        raise InputError("--more and --out go together. Give both, such as --more 5 --out longer.csv.")
    if given["out"]:
        if (out := Path(given["out"])).resolve() == Path(given["results"]).resolve():
            raise InputError(f"--out names {out}, which holds the results. Write the design to another file.")
        check_writable(out, given["force"])
