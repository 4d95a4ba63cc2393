"""Running `compare` on soils, and printing what it finds."""

from collections.abc import Sequence

from studies.analyses.compare.study import compare
from studies.analyses.compare.summary import print_summary, wants_summary
from studies.analyses.compare.tables import scoreboard_table, summary_table
from studies.analyses.predict.asked_test import chosen_test
from studies.analyses.predict.run import require_a_value
from studies.analyses.predict.tables import prediction_tables
from studies.common.errors import warnings_held
from studies.published import baekma
from studies.soils.library import load_soil
from studies.terminal import output, progress
from studies.terminal.request import Request, options_for_each
from studies.terminal.scheduler import connected


def run_compare(sources: Sequence[str], methods: Sequence[str], request: Request, details: bool | None = None) -> None:
    with warnings_held():
        soils = [
            load_soil(source, **options)
            for source, options in options_for_each(sources or baekma.SOILS, request.soil_options)
        ]
        test = chosen_test(soils, request)
        with connected(request.scheduler) as client, progress.bar("Comparing") as shown:
            comparison = compare(soils, test, methods, client=client, progress=shown, **request.study_options)
    unit, warnings = request.unit, comparison.warnings(request.unit)
    require_a_value(comparison.predictions, warnings)
    if wants_summary(request.form, details):
        print_summary(comparison.verdict, summary_table(comparison), warnings)
    else:
        output.warn(warnings)
        output.deliver(
            request.form,
            tables=lambda: [*prediction_tables(comparison.predictions, unit), scoreboard_table(comparison)],
            frame=comparison.to_frame(unit),
            verdict=comparison.verdict,
            command="compare",
            inputs=comparison.inputs(unit),
            warnings=warnings,
            scoreboard=output.records(comparison.scoreboard()),
        )
    output.report(comparison, request.report, unit, request.force)
