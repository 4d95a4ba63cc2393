"""Running `inspect`, and printing what it finds."""

import sys
from pathlib import Path
from typing import Any

from studies.analyses.inspect.tables import failure_tables, grouped_notes, overview, overview_table
from studies.common.versions import versions
from studies.lab.record import LabTest
from studies.terminal import output
from studies.terminal.text import print_tables, say


def run_inspect(tests: list[LabTest], given: dict[str, Any], unit: str) -> None:
    print_tests(tests, unit, given["form"])
    if given["report"]:
        from studies.analyses.inspect.page import page_of  # matplotlib is slow to import
        from studies.report.page import write_page

        with output.reporting(given["report"]) as command:
            write_page(page_of(tests, unit), Path(given["report"]), command, given["force"])


def print_tests(tests: list[LabTest], unit: str, form: str = "table") -> None:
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
    print_tables([overview_table(tests, unit), *failure_tables(tests, unit)])
    for who, texts in inferences.items():
        say(f"Inferred for {who}")
        for text in texts:
            say(f"- {text}")
        print()
