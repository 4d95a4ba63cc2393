"""The options of `soiluq validate`."""

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.lab_options import with_lab_options
from studies.terminal.request import check_output_options


@with_lab_options
@options.with_output_options
def command(
    context: typer.Context,
    soil: options.SoilSource,
    files: options.LabFiles,
    model: options.Model = None,
    correlation: options.Correlation = "nearest",
    hold: options.Hold = None,
    strict: options.Strict = False,
    seed: options.Seed = 0,
) -> None:
    """Check a soil against laboratory tests: the error of its predictions, and the share of readings in its 90% band.

    The band is the range that should hold 90% of the readings of a new specimen. The check means most on tests to which
    the soil was not fitted.

    Example: soiluq validate mine.toml new-tests.csv --report check.html
    """
    unit = check_output_options(context.params)
    keep_compiled_models()
    from studies.analyses.validate.run import run_validate

    run_validate(context.params, unit)
