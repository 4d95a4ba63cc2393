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
        typer.Option(
            metavar="SOIL.toml",
            help="The soil file to write. By default it is named after the laboratory file, or the folder of several "
            "files.",
        ),
    ] = None,
    models: Annotated[
        str | None, typer.Option(metavar="LIST", help="Try only these models, such as lade-single,norsand.")
    ] = None,
    fix: options.Fix = None,
    name: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help="The soil's name in tables and reports. By default it comes from the file's name."
        ),
    ] = None,
    for_path: Annotated[
        str | None,
        _aim(
            "PATH",
            "The loading that matters to your design: drained, undrained, oedometer or isotropic. By default, that "
            "of most of the tests.",
        ),
    ] = None,
    for_stress: Annotated[
        str | None,
        _aim(
            "LIST",
            "The cell pressures that matter, or the largest stress of a compression test. By default, the range "
            "tested.",
        ),
    ] = None,
    for_strain: Annotated[
        str | None,
        _aim("STRAIN", "The largest axial strain that matters, such as 2%. By default, the strain at the peak."),
    ] = None,
    for_void_ratio: Annotated[
        str | None,
        _aim("LIST", "The void ratios that matter, for a model that depends on density. By default, those tested."),
    ] = None,
    seed: options.Seed = 0,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Fit the models on the Dask cluster at this address, such as tcp://HOST:8786."
        ),
    ] = None,
) -> None:
    """Find the model that best predicts your laboratory tests, how far to trust it, and which test to run next.

    It fits every model that suits the tests, and checks each by predicting tests that were left out of its fit. It
    writes the recommended model's soil file and a report. With --format csv or json, it writes only the files that you
    name.

    Example: soiluq assess tests.csv --out mine.toml --report assessment.html
    """
    unit = check_output_options(context.params | {"models": None})  # it writes no posterior
    keep_compiled_models()
    from studies.analyses.assess.run import run_assess

    run_assess(context.params, unit)
