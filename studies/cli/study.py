"""Running `predict` and `compare`, and printing what they find."""

import sys
from collections.abc import Sequence

import models
from studies import record
from studies.cli import output
from studies.cli.request import Request
from studies.comparison import Comparison, compare, points_below_failure
from studies.errors import InputError, warnings_held
from studies.prediction import Prediction, predict
from studies.published import baekma
from studies.report.tables import prediction_tables, scoreboard_table
from studies.soils.library import load_soil
from studies.versions import versions


def run_predict(source: str, method: str, request: Request) -> None:
    with warnings_held():
        soil = load_soil(source, **request.soil_options)
        if not request.points:
            raise InputError(
                "The test is missing. Give --sigma3 with --deviator or --strain, such as "
                "--sigma3 100,200 --deviator 150,250."
            )
        with output.progress("Predicting") as progress:
            prediction = predict(soil, _test(request), method, progress=progress, **request.study_options)
    _deliver("predict", prediction, [prediction], request)


def run_compare(sources: Sequence[str], methods: Sequence[str], request: Request) -> None:
    with warnings_held():
        soils = [load_soil(source, **request.soil_options) for source in sources or baekma.SOILS]
        test = _test(request) if request.points else None
        if request.sigma3 and not test:
            test = points_below_failure(soils, request.sigma3)
        with output.progress("Comparing") as progress:
            comparison = compare(soils, test, methods, progress=progress, **request.study_options)
    if not request.points and not baekma.is_its_study(soils, comparison.test):
        output.warn(["No loads were given, so the deviators are 40% to 90% of the weakest soil's mean strength."])
    _deliver("compare", comparison, comparison.predictions, request)


def _test(request: Request) -> models.DrainedTriaxial:
    return models.DrainedTriaxial(
        request.sigma3, deviator=request.points.get("deviator"), strain=request.points.get("strain")
    )


def _deliver(name: str, study: Prediction | Comparison, predictions: Sequence[Prediction], request: Request) -> None:
    unit, warnings = request.unit, study.warnings(request.unit)
    if all(each.empty for each in predictions):
        raise InputError("\n".join(["No point has a value.", *warnings]))
    output.warn(warnings)

    comparison = study if isinstance(study, Comparison) else None
    if request.form == "table":
        output.print_tables(prediction_tables(predictions, unit))
        if comparison:
            output.print_tables([scoreboard_table(comparison)])
            print("Verdict")
            for paragraph in comparison.verdict:
                output.say(paragraph)
    elif request.form == "csv":
        output.print_csv(study.to_frame(unit))
        if comparison:
            print("verdict:", *comparison.verdict, file=sys.stderr)
    else:
        judged = (
            {"verdict": comparison.verdict, "scoreboard": output.records(comparison.scoreboard())} if comparison else {}
        )
        about = {"command": name, "versions": versions(), "inputs": record.inputs(predictions, unit)}
        output.print_json({**about, **judged, "warnings": warnings, "rows": output.records(study.to_frame(unit))})
    output.report(study, request.report, unit, request.force)
