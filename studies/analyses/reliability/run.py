"""Running `reliability`, and printing what it finds."""

import models
from models.paths.loading import Loading
from studies.analyses.predict.asked_test import asked_test, asked_void_ratio, chosen_test, is_plain
from studies.analyses.reliability.fragility import fragility_test
from studies.analyses.reliability.study import Reliability, read_limit, reliability
from studies.analyses.reliability.tables import design_tables, probability_table
from studies.common.errors import InputError, at_place, require_choice, warnings_held
from studies.fitting.scope import with_specimen
from studies.soils.library import load_soil
from studies.soils.soil import Soil
from studies.terminal import output, progress
from studies.terminal.request import Request
from studies.terminal.scheduler import connected
from uq.reliability.analysis import METHODS


def run_reliability(soil: str, limit: list[str], methods: list[str], request: Request) -> None:
    for method in methods:
        require_choice("--method", method, list(METHODS))
    options = dict(request.study_options)
    if (sampler := options.pop("sampler", "plain")) != "plain":
        raise InputError(
            f"--sampler is {sampler}, but the confidence interval of a probability needs independent draws. Leave "
            "--sampler out."
        )
    with warnings_held(), connected(request.scheduler) as client, progress.bar("Finding the probabilities"):
        loaded = load_soil(soil, **request.soil_options)
        test = _test(loaded, limit, request)
        study = reliability(loaded, test, limit, methods, unit=request.unit, client=client, **options)
    _deliver(study, request)


def _test(soil: Soil, limit: list[str], request: Request) -> Loading:
    if test := asked_test([soil], request):
        return test
    if not request.sigma3:
        raise InputError(
            "The test is missing. Give --sigma3 for a fragility curve, with --deviator or --strain to choose its "
            "points: --sigma3 100,200 --deviator 150,250."
        )
    if not is_plain(request):
        return chosen_test([soil], request)
    output.warn(
        [
            "No loads were given, so the deviator stresses were chosen to span the range in which the limit goes "
            "from unlikely to likely, as found from trial draws."
        ]
    )
    with at_place(soil.name):
        probe = models.DrainedTriaxial(request.sigma3, deviator=0, void_ratio=asked_void_ratio(request))
        soil = with_specimen(soil, probe)
        soil.require_scatter()
        response = probe.response(soil.model, parts=request.study_options["parts"])
        read = read_limit(limit, response, soil, request.unit)
    return fragility_test(soil, probe, read, request.unit, request.study_options.get("scope", "mean"))


def _deliver(study: Reliability, request: Request) -> None:
    unit = request.unit
    frame, warnings = study.to_frame(unit), study.warnings(unit)
    if frame["probability"].isna().all():
        raise InputError("\n".join(["No point has a probability.", *warnings]))
    output.warn(warnings)

    output.deliver(
        request.form,
        tables=lambda: [probability_table(study, unit), *design_tables(study, unit)],
        frame=frame,
        command="reliability",
        inputs=study.inputs(unit),
        warnings=warnings,
        design_points=output.records(study.design_points(unit)),
    )
    output.report(study, request.report, unit, request.force)
