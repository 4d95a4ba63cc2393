"""The options of `soiluq characteristic`."""

from typing import Annotated, Any

import typer

from studies.common.errors import InputError
from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import check_output_options

_TABLE, _SOIL = "For a table of results", "For a soil"
_OF_A_TABLE = ("distribution", "columns", "decimal")
_OF_A_SOIL = ("result", "void_ratio", "scope", "samples", "seed", "model", "hold", "strict")


@options.with_output_options
def command(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE | NUMBERS | SOIL",
            help="A CSV file or workbook with a column for each property and a row for each specimen, or the results "
            "themselves, such as 8.2 10.5 7.1. With --sigma3, give a soil file or a built-in soil.",
        ),
    ],
    side: Annotated[
        str | None,
        typer.Option(
            metavar="WHICH",
            help="The unfavourable side: low or high. By default it is low, except for a soil's strain.",
        ),
    ] = None,
    cov: Annotated[
        str | None,
        typer.Option(
            "--cov",
            metavar="V",
            help="For a table: a coefficient of variation known from experience, such as 0.3 or su=0.3,phi=0.1. For "
            "a soil: one for the parameters that have no scatter in its file.",
        ),
    ] = None,
    distribution: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="The distribution to assume: normal (the default), lognormal, or both.",
            rich_help_panel=_TABLE,
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Use only the columns with these headings, written without their units, such as su,phi.",
            rich_help_panel=_TABLE,
        ),
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(
            metavar="MARK",
            help="The decimal mark, comma or point, if the numbers leave it in doubt.",
            rich_help_panel=_TABLE,
        ),
    ] = None,
    sigma3: options.Sigma3 = None,
    result: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="The results to give values for: strength and stiffness (the default), oedometer (the modulus "
            "Eoed), or a point of a drained test, such as axial_strain@deviator=150 or deviator@axial_strain=2%.",
            rich_help_panel=_SOIL,
        ),
    ] = None,
    scope: Annotated[
        str | None,
        typer.Option(
            metavar="WHAT",
            help="Give only one type: mean for type A, or specimen for type B. By default, both.",
            rich_help_panel=_SOIL,
        ),
    ] = None,
    void_ratio: options.VoidRatio = None,
    samples: options.Samples = None,
    seed: options.Seed = 0,
    model: options.Model = None,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
) -> None:
    """Give Eurocode 7's characteristic values, from a table of test results or from a soil.

    Type A is a cautious estimate of the mean, and type B is the 5% fractile. For a table, they are given for each
    column. For a soil, which needs --sigma3, they are given for its strength and stiffness.

    Example: soiluq characteristic results.csv --distribution lognormal

    Example: soiluq characteristic mine.toml --sigma3 100,200
    """
    given: dict[str, Any] = context.params | {"unit": check_output_options(context.params)}
    if sigma3:
        _refuse(
            [name for name in _OF_A_TABLE if given[name]], "a table of results. Leave it out, or leave out --sigma3"
        )
        keep_compiled_models()
    else:
        of_a_soil = [name for name in _OF_A_SOIL if given[name]] + ["correlation"] * (correlation != "nearest")
        _refuse(of_a_soil, "a soil. Leave it out, or give the soil's cell pressures, such as --sigma3 100")
    from studies.analyses.characteristic.run import run_for_soil, run_for_table

    (run_for_soil if sigma3 else run_for_table)(files, given)


def _refuse(names: list[str], owner_and_fix: str) -> None:
    if names:
        raise InputError(f"--{names[0].replace('_', '-')} is for {owner_and_fix}.")
