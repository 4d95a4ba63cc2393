"""The options of `soiluq assess`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.lab_options import with_lab_options
from studies.terminal.request import check_output_options


def _aim(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="The prediction that the next test should narrow")


@with_lab_options
@options.with_output_options
def command(
    context: typer.Context,
    files: options.LabFiles,
    out: Annotated[
        Path | None,
        typer.Option(metavar="SOIL.toml", help="The soil file. By default, named after the file or its folder."),
    ] = None,
    models: Annotated[str | None, typer.Option(metavar="LIST", help="Try these alone: lade-single,norsand.")] = None,
    fix: options.Fix = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The soil's name. By default, the file's.")] = None,
    for_path: Annotated[
        str | None, _aim("PATH", "drained, undrained, oedometer or isotropic. By default, as most of the tests.")
    ] = None,
    for_stress: Annotated[
        str | None, _aim("LIST", "Cell pressures, or the largest load in compression. By default, the range tested.")
    ] = None,
    for_strain: Annotated[str | None, _aim("STRAIN", "The largest axial strain: 2%. By default, the peak's.")] = None,
    for_void_ratio: Annotated[str | None, _aim("LIST", "For a model that follows it. By default, as tested.")] = None,
    seed: options.Seed = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fit the models on this Dask cluster, tcp://HOST:8786.")
    ] = None,
) -> None:
    """From laboratory files to the model to use, how far to trust it and the next test, with a report."""
    unit = check_output_options(context.params | {"models": None})  # it writes no posterior
    keep_compiled_models()
    from studies.analyses.assess.run import run_assess

    run_assess(context.params, unit)
