"""The options of `soiluq reliability`."""

from typing import Annotated

import typer

from studies.terminal import options
from studies.terminal.cache import keep_compiled_models
from studies.terminal.request import Request


@options.with_scheduler_option
@options.with_scope_option
@options.with_study_options
def command(
    context: typer.Context,
    soil: options.SoilSource,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE",
            help='The limit, such as "axial_strain>5%". Join several with "or" and "and". If you repeat the option, '
            "passing any one counts. By default, the limit is failure before the load is reached.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="One or more of form (first-order reliability method, the default), sorm (second-order), importance "
            "(importance sampling), subset (subset simulation) and mc (Monte Carlo).",
        ),
    ] = None,
) -> None:
    """Find the probability that a result passes a limit, or that the soil fails before it reaches the load.

    It gives the probability, the reliability index and the design point at each load. With --sigma3 and no loads, it
    chooses loads that trace a fragility curve.

    Example: soiluq reliability baekma-single --sigma3 100 --deviator 250 --limit "axial_strain>5%"
    """
    request = Request.from_options(context.params)
    keep_compiled_models()
    from studies.analyses.reliability.run import run_reliability

    run_reliability(soil, limit or ["failure"], [name.strip() for name in method.split(",")] if method else [], request)
