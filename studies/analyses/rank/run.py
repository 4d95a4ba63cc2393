"""Running `rank`, and printing what it finds."""

from typing import Any

from studies.analyses.predict.asked_test import chosen_test
from studies.analyses.rank.advice import model_groups
from studies.analyses.rank.study import rank
from studies.analyses.rank.tables import advice_tables, measure_tables
from studies.common.errors import InputError, warnings_held
from studies.soils.library import load_soil
from studies.soils.soil import Soil
from studies.terminal import output, parsing, progress
from studies.terminal.request import Request
from studies.terminal.scheduler import connected


def players_asked(given: dict[str, Any], soil: Soil) -> dict[str, list[str]]:
    """The groups to rank, from --groups and --group. A parameter named in --group leaves the model's own group."""
    named = parsing.named_groups(given["group"] or [])
    taken = {name for names in named.values() for name in names}
    own = model_groups(soil) if given["groups"] else {}
    return {group: [name for name in names if name not in taken] for group, names in own.items()} | named


def run_rank(given: dict[str, Any], request: Request) -> None:
    options, unit = request.study_options | {"sampled": given["sampled"]}, request.unit
    if given["sampled"] and given["method"] == "local":
        raise InputError("The local method does not sample. Leave out --sampled, or use --method shapley.")
    outputs = [name.strip() for name in ",".join(given["output"]).split(",")] if given["output"] else None
    with warnings_held():
        soil = load_soil(given["soil"], **request.soil_options)
        test, groups = chosen_test([soil], request), players_asked(given, soil)
        with connected(request.scheduler) as client, progress.bar("Ranking") as shown:
            study = rank(
                soil, test, given["method"], groups=groups, outputs=outputs, client=client, progress=shown, **options
            )
    warnings = study.warnings(unit)
    if study.empty:
        raise InputError("\n".join(["No point has a ranking.", *warnings]))
    output.warn(warnings)
    simpler = [] if study.simplifications is None else output.records(study.simplifications)
    output.deliver(
        request.form,
        tables=lambda: measure_tables(study, unit) + advice_tables(study, unit),
        frame=study.to_frame(unit),
        verdict=study.verdict,
        command="rank",
        inputs=study.inputs(unit),
        warnings=warnings,
        next_tests=output.records(study.next_tests(unit)),
        simplifications=simpler,
        sources=output.records(study.sources(unit)),
    )
    output.report(study, request.report, unit, request.force)
