"""The options of `soiluq analyse`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.common.errors import require_choice
from studies.terminal import options
from studies.terminal.request import FORMATS


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN.csv", help="The file that `design` wrote.")],
    results: Annotated[Path, typer.Argument(metavar="RESULTS.csv", help="The id and the outputs of each run.")],
    allow_missing: Annotated[bool, typer.Option("--allow-missing", help="Count a missing id as a failed run.")] = False,
    form: options.Format = "table",
) -> None:
    """Moments and ranking from another program's results for a design."""
    require_choice("--format", form, FORMATS)
    from studies.analyses.analyse.run import run_analyse

    run_analyse(design, results, allow_missing, form)
