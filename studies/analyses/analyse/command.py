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
    design: Annotated[Path, typer.Argument(metavar="DESIGN.csv", help="The file that `design` wrote.")],
    results: Annotated[Path, typer.Argument(metavar="RESULTS.csv", help="The id and the outputs of each run.")],
    allow_missing: Annotated[bool, typer.Option("--allow-missing", help="Count a missing id as a failed run.")] = False,
    surrogate: Annotated[
        str | None,
        typer.Option(
            metavar="SOIL",
            help="Fit a smooth surface to the runs, and sample that. Give the soil and its options as for `design`.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help='Find the probability of this, such as "settlement>0.05". Repeat the option for any of several.',
            rich_help_panel=_PANEL,
        ),
    ] = None,
    max_error: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The largest error to accept, as a share of the output's sd. 0.25 by default.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    more: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Add up to N runs to the design: near the --limit, or without one, spread as before.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="LONGER.csv", help="The design that --more writes.", rich_help_panel=_PANEL)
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
    """Moments and ranking from another program's results for a design. With a surrogate, a probability too."""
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
