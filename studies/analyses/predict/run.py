"""Running `predict` and `compare`, and printing what they find."""

from collections.abc import Sequence
from pathlib import Path

from studies.analyses.compare.study import Comparison, compare
from studies.analyses.predict.asked_test import asked_test, chosen_test
from studies.analyses.predict.study import Prediction, predict
from studies.analyses.predict.tables import prediction_tables, scoreboard_table
from studies.common.errors import InputError, warnings_held
from studies.published import baekma
from studies.report import record
from studies.soils.library import load_soil
from studies.soils.posterior_file import read_draws
from studies.terminal import output, progress
from studies.terminal.request import Request
from studies.terminal.scheduler import connected


def run_predict(source: str, method: str, posterior: Path | None, request: Request) -> None:
    with warnings_held():
        soil = load_soil(source, **request.soil_options)
        if not (test := asked_test([soil], request)):
            raise InputError(
                "The test is missing. Give --sigma3 with --deviator, --strain or --stress, such as "
                "--sigma3 100,200 --deviator 150,250."
            )
        draws = read_draws(posterior, soil) if posterior else None
        with connected(request.scheduler) as client, progress.bar("Predicting") as shown:
            prediction = predict(
                soil, test, method, draws=draws, client=client, progress=shown, **request.study_options
            )
    _deliver("predict", prediction, [prediction], request)


def run_compare(sources: Sequence[str], methods: Sequence[str], request: Request) -> None:
    with warnings_held():
        soils = [load_soil(source, **request.soil_options) for source in sources or baekma.SOILS]
        test = chosen_test(soils, request)
        with connected(request.scheduler) as client, progress.bar("Comparing") as shown:
            comparison = compare(soils, test, methods, client=client, progress=shown, **request.study_options)
    _deliver("compare", comparison, comparison.predictions, request)


def _deliver(name: str, study: Prediction | Comparison, predictions: Sequence[Prediction], request: Request) -> None:
    unit, warnings = request.unit, study.warnings(request.unit)
    if all(each.empty for each in predictions):
        raise InputError("\n".join(["No point has a value.", *warnings]))
    output.warn(warnings)

    comparison = study if isinstance(study, Comparison) else None
    output.deliver(
        request.form,
        tables=lambda: prediction_tables(predictions, unit) + ([scoreboard_table(comparison)] if comparison else []),
        frame=study.to_frame(unit),
        verdict=comparison.verdict if comparison else (),
        command=name,
        inputs=record.inputs(predictions, unit),
        warnings=warnings,
        **({"scoreboard": output.records(comparison.scoreboard())} if comparison else {}),
    )
    output.report(study, request.report, unit, request.force)
