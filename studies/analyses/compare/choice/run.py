"""Running `compare --models`."""

import sys
from pathlib import Path
from typing import Any

from studies.analyses.compare.choice.study import choose_model
from studies.analyses.compare.choice.tables import choice_tables
from studies.analyses.compare.summary import print_summary, wants_summary
from studies.analyses.fit.run import save_fit
from studies.common.errors import InputError, warnings_held
from studies.terminal import output, parsing, progress
from studies.terminal.lab_options import SHARED_WITH_STUDIES, read_files

_OF_A_PREDICTION = (
    "deviator",
    "strain",
    "stress",
    "path",
    "b",
    "k0",
    "ocr",
    "void_ratio_sd",
    "cov",
    "samples",
    "scope",
)


def run_choice(given: dict[str, Any], unit: str) -> None:
    if not (given["models"] and given["files"]):
        raise InputError(
            "A choice among models needs both --models and --tests, such as --models lade-single,duncan-chang "
            "--tests FILE FILE ..."
        )
    for option in (option for option in _OF_A_PREDICTION if given[option]):
        flag = option.replace("_", "-")
        raise InputError(f"--{flag} describes a prediction, and --models takes its loads from the tests. Drop it.")
    names, fix = [name.strip() for name in given["models"].split(",")], parsing.fixed_values(given["fix"] or [])
    tests = read_files(given["files"], given | {f"lab_{name}": given[name] for name in SHARED_WITH_STUDIES})
    with warnings_held(), progress.steps("Fitting") as shown:
        choice = choose_model(names, tests, fix=fix, draws=given["draws"], seed=given["seed"], progress=shown)
    written = save_fit(choice.best, Path(given["out"]), given["force"]) if given["out"] else ""
    if wants_summary(given["form"], given.get("details")):
        print_summary(choice.verdict, choice_tables(choice)[0], choice.warnings)
    else:
        output.warn(choice.warnings)
        output.deliver(
            given["form"],
            tables=lambda: choice_tables(choice),
            frame=choice.to_frame(),
            verdict=choice.verdict,
            command="compare",
            inputs=choice.inputs(),
            warnings=choice.warnings,
            tests=output.records(choice.by_test()),
        )
    sys.stdout.flush()
    print(written or "To keep the best model's soil file, add --out SOIL.toml.", file=sys.stderr)
    output.report(choice, given["report"], unit, given["force"])
