"""The `inspect` command."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from studies.terminal import options
from studies.terminal.lab_options import read_files, with_lab_options
from studies.terminal.request import check_output_options

if TYPE_CHECKING:
    from studies.lab.record import LabTest


@with_lab_options
@options.with_output_options
def inspect(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Text tables, workbooks, GDS exports, BRO XML or AGS4.")
    ],
) -> None:
    """What is understood from laboratory files, and every inference made."""
    given = context.params
    unit = check_output_options(given)
    tests = read_files(files, given)
    _print(tests, unit, given["form"])
    if given["report"]:
        from studies.analyses.inspect.page import write_lab_report
        from studies.terminal import output

        with output.reporting(given["report"]) as command:
            write_lab_report(tests, Path(given["report"]), unit=unit, command=command, force=given["force"])


def _print(tests: "list[LabTest]", unit: str, form: str) -> None:
    from studies.analyses.inspect.tables import failure_tables, grouped_notes, overview, overview_table
    from studies.common.versions import versions
    from studies.terminal import output
    from studies.terminal import text as terminal

    output.warn(f"{who}: {text}" for who, texts in grouped_notes(tests, "warnings").items() for text in texts)
    if form == "json":
        rows = [
            row | {"quantities": list(test.readings), "inferences": test.inferences, "warnings": test.warnings}
            for row, test in zip(output.records(overview(tests, unit)), tests, strict=True)
        ]
        warnings = [f"{test.name}: {text}" for test in tests for text in test.warnings]
        about = {"command": "inspect", "versions": versions(), "inputs": {"unit": unit}}
        output.print_json({**about, "warnings": warnings, "rows": rows})
        return
    inferences = grouped_notes(tests, "inferences")
    if form == "csv":
        output.print_csv(overview(tests, unit))
        for who, texts in inferences.items():
            print(*(f"inferred: {who}: {text}" for text in texts), sep="\n", file=sys.stderr)
        return
    terminal.print_tables([overview_table(tests, unit), *failure_tables(tests, unit)])
    for who, texts in inferences.items():
        terminal.say(f"Inferred for {who}")
        for text in texts:
            terminal.say(f"- {text}")
        print()
