"""Running `settle`, and printing what it finds."""

from typing import Any

from studies.analyses.settle.cautions import point_counts
from studies.analyses.settle.ground_file import read_ground
from studies.analyses.settle.sampling import RUNS
from studies.analyses.settle.study import settle
from studies.analyses.settle.tables import tables_of
from studies.common.errors import InputError, warnings_held
from studies.common.units import from_kpa, to_kpa
from studies.terminal import output, parsing, progress


def run_settle(given: dict[str, Any]) -> None:
    unit, methods = given["unit"], parsing.names(given["method"])
    if not given["pressure"]:
        raise InputError("The pressure is missing. Give one or several, such as --pressure 25,50.")
    pressures = to_kpa(parsing.numbers("--pressure", ",".join(given["pressure"]), "25,50"), unit)
    for name in ("samples", "runs"):
        if given[name] is not None and "mc" not in methods:
            raise InputError(f"--{name} is for Monte Carlo. Add --method mc, or leave it out.")
    with warnings_held(), progress.bar("Finding the settlement") as show:
        options = {
            "cov": parsing.stated_cov(given["cov"]),
            "correlation": given["correlation"],
            "strict": given["strict"],
        }
        study = settle(
            read_ground(given["ground"], **options),
            pressures,
            method=methods,
            limit=given["limit"] or (),
            spacing=given["spacing"],
            samples=None if given["samples"] is None else parsing.sample_count(given["samples"]),
            runs=RUNS if given["runs"] is None else given["runs"],
            seed=given["seed"],
            refine=given["refine"],
            progress=show,
        )
    warnings = study.warnings(unit)
    output.warn(warnings)
    output.deliver(
        given["form"],
        tables=lambda: tables_of(study, unit, given["curve"]),
        frame=study.to_frame(unit, given["curve"]),
        verdict=study.verdict(unit),
        command="settle",
        inputs=study.inputs(unit),
        warnings=warnings,
        carried=from_kpa(study.carried, unit),
        points=point_counts(study),
        curve=output.records(study.curve(unit)),
        ranking=output.records(study.ranking(unit)),
        by_depth=output.records(study.by_depth()),
        usual_scales=output.records(study.over_usual_scales()),
    )
    output.report(study, given["report"], unit, given["force"])
