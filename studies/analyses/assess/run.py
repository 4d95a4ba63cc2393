"""Running `assess`, and saving and printing what it finds."""

import os
import sys
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from studies.analyses.assess import tables
from studies.analyses.assess.aim import Aim
from studies.analyses.assess.candidates import named_models
from studies.analyses.assess.result import Assessment
from studies.analyses.assess.study import assess
from studies.analyses.assess.verdict import statement_of
from studies.analyses.inspect.run import print_tests
from studies.analyses.inspect.tables import overview
from studies.common.errors import InputError, warnings_held
from studies.common.units import from_kpa, to_kpa
from studies.soils.writer import save_soil
from studies.terminal import output, parsing, progress
from studies.terminal.lab_options import read_files
from studies.terminal.scheduler import connected
from studies.terminal.text import print_tables, say

INTERRUPTED = 130


def run_assess(given: dict[str, Any], unit: str) -> None:
    fix, aim = parsing.fixed_values(given["fix"] or []), _aim(given, unit)
    laws = None if given["models"] is None else named_models(parsing.names(given["models"]), fix)
    tests = read_files(given["files"], given)
    stem = Path(given["out"]).stem if given["out"] else _name_of([test.file for test in tests])
    out, report = _places(given, stem)
    with connected(given["scheduler"]) as client:
        if given["form"] == "table":
            print_tests(tests, unit)
            sys.stdout.flush()
        options = {"fix": fix, "name": given["name"] or stem, "seed": given["seed"], "client": client} | aim
        with warnings_held(), progress.steps("Assessing") as shown:
            found = assess(tests, laws, progress=shown, **options)
    if out:
        save_soil(found.soil, out, force=given["force"])
    shown_already = {f"{test.name}: {each}" for test in tests for each in test.warnings if given["form"] == "table"}
    output.warn(each for each in found.warnings if each not in shown_already)
    if given["form"] == "table":
        _print_tables(found, unit)
    else:
        _print_data(found, given["form"], unit)
    sys.stdout.flush()
    print(f"Soil file written to {out}" if out else "Nothing is saved: add --out SOIL.toml.", file=sys.stderr)
    output.report(found, report, unit, given["force"])
    if found.is_interrupted:
        sys.exit(INTERRUPTED)


def _name_of(files: list[str]) -> str:
    """The name of the one file, or of the first file's folder if there are several."""
    first = Path(files[0]).resolve()
    return (first.parent.name if len(set(files)) > 1 else "") or first.stem


def _aim(given: dict[str, Any], unit: str) -> dict[str, Any]:
    stresses = given["for_stress"] and to_kpa(parsing.numbers("--for-stress", given["for_stress"], "100,400"), unit)
    strain = parsing.strain("--for-strain", "2%", given["for_strain"]) if given["for_strain"] else None
    ratios = given["for_void_ratio"] and parsing.numbers("--for-void-ratio", given["for_void_ratio"], "0.7")
    aim = (given["for_path"], stresses or None, strain, ratios or None)
    Aim.checked(*aim)
    return dict(zip(("for_path", "for_stress", "for_strain", "for_void_ratio"), aim, strict=True))


def _places(given: dict[str, Any], stem: str) -> tuple[Path | None, Path | None]:
    """The paths of the soil file and the report. A default name is never that of a file that exists.

    CSV and JSON are for scripts, which get only the files that they ask for.
    """
    out, report = (Path(given[key]) if given[key] else None for key in ("out", "report"))
    if given["form"] != "table":
        return out, report
    folder = (out or report or Path(stem)).parent
    for number in count(1):
        start = stem + f"-{number}" * (number > 1)
        own = (folder / f"{start}-soil.toml", folder / f"{start}-report.html")
        unnamed = [place for place, named in zip(own, (out, report), strict=True) if not named]
        if not any(os.path.lexists(place) or place in (out, report) for place in unnamed):
            break
    if unnamed and not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write in {folder.resolve()}. Name files in another folder with --out and --report.")
    return out or own[0], report or own[1]


def _print_tables(found: Assessment, unit: str) -> None:
    statement = statement_of(found, unit)
    print_tables(
        [tables.model_table(found), tables.parameter_table(found, True), *tables.next_test_tables(found, unit)]
    )
    for heading, paragraphs in (
        ("Models that took no part", [f"- {each}" for each in tables.passed_over(found)]),
        ("Verdict", [statement.recommendation, " ".join(statement.trust)]),
        ("Where not to trust it", [f"- {each}" for each in statement.limits]),
        ("The next test", [statement.next_test]),
    ):
        for line in [heading, *paragraphs, ""] if paragraphs else ():
            say(line)


def _print_data(found: Assessment, form: str, unit: str) -> None:
    for reason in tables.passed_over(found) if form == "csv" else ():
        print(f"not tried: {reason}", file=sys.stderr)
    best, next_tests = found.fits[found.recommended], found.next_tests()
    if found.advice:
        next_tests["stress"] = from_kpa(next_tests["stress"], unit)
    output.deliver(
        form,
        tables=list,
        frame=found.to_frame(),
        verdict=statement_of(found, unit).paragraphs,
        command="assess",
        inputs=found.inputs(unit),
        warnings=found.warnings,
        recommended=found.recommended,
        parameters=output.records(best.to_frame()),
        tests=output.records(overview(found.tests, unit)),
        left_out=output.records(found.by_test()),
        next_tests=output.records(next_tests),
        not_tried=found.not_tried,
        failed=found.failed,
        unfinished=found.unfinished,
        groups=found.layers.groups if found.layers else {},
        disagreement=best.disagreement and asdict(best.disagreement),
    )
