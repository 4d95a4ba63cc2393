"""Running `predict`, and printing what it finds."""

from collections.abc import Sequence
from pathlib import Path

from studies.analyses.predict.asked_test import asked_test
from studies.analyses.predict.study import Prediction, predict
from studies.analyses.predict.tables import prediction_tables
from studies.common.errors import InputError, warnings_held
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
    unit, warnings = request.unit, prediction.warnings(request.unit)
    require_a_value([prediction], warnings)
    output.warn(warnings)
    output.deliver(
        request.form,
        tables=lambda: prediction_tables([prediction], unit),
        frame=prediction.to_frame(unit),
        command="predict",
        inputs=prediction.inputs(unit),
        warnings=warnings,
    )
    output.report(prediction, request.report, unit, request.force)


def require_a_value(predictions: Sequence[Prediction], warnings: Sequence[str]) -> None:
    if all(each.empty for each in predictions):
        raise InputError("\n".join(["No point has a value.", *warnings]))
