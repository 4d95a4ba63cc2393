"""Running `fit` and `validate`, and printing what they find."""

import sys
from pathlib import Path
from typing import Any

from studies.cli import output, parsing
from studies.cli.lab_options import read_files
from studies.errors import warnings_held
from studies.fitting.fit import fit
from studies.fitting.validation import validate
from studies.report.fit_tables import fitted_parameters, intermediate_tables, validation_summary, validation_tables
from studies.soils.library import load_soil
from studies.soils.writer import save_soil
from studies.versions import versions


def run_fit(given: dict[str, Any], unit: str) -> None:
    out = Path(given["out"]) if given["out"] else None
    options = {key: given[key] for key in ("softening", "estimator", "seed")}
    options |= {"fix": parsing.fixed_values(given["fix"] or []), "middle": parsing.middle_ranges(given["middle"] or [])}
    options["free"] = [name.strip() for names in given.get("free") or [] for name in names.split(",")]
    tests = read_files(given["files"], given)
    with warnings_held(), output.steps(f"Fitting {given['model']}") as progress:
        name = given["name"] or (out.stem if out else "fitted soil")
        result = fit(given["model"], tests, given["method"], name=name, progress=progress, **options)
    if out:
        save_soil(result.soil, out, force=given["force"])
    output.warn(result.warnings)

    if given["form"] == "table":
        steps = intermediate_tables(result) if result.method == "classical" else []
        output.print_tables([*steps, fitted_parameters(result), *validation_tables(result.validation, unit)])
        output.say(validation_summary(result.validation))
    elif given["form"] == "csv":
        output.print_csv(result.to_frame())
        print(*result.notes, validation_summary(result.validation), sep="\n", file=sys.stderr)
    else:
        about = {"command": "fit", "versions": versions(), "model": result.soil.model.name, "method": result.method}
        said = {"sets": result.sets, "notes": result.notes, "warnings": result.warnings}
        errors = output.records(result.validation.to_frame(unit))
        output.print_json({**about, **said, "rows": output.records(result.to_frame()), "errors": errors})
    sys.stdout.flush()
    print(f"Soil file written to {out}" if out else "Nothing is saved: add --out SOIL.toml.", file=sys.stderr)
    output.report(result, given["report"], unit, given["force"])


def run_validate(given: dict[str, Any], unit: str) -> None:
    with warnings_held():
        hold = parsing.held_pairs(given["hold"] or [])
        soil = load_soil(given["soil"], correlation=given["correlation"], hold=hold, strict=given["strict"])
        tests = read_files(given["files"], given)
        with output.progress("Validating"):
            result = validate(soil, tests, seed=given["seed"])
    output.warn(result.warnings)

    if given["form"] == "table":
        output.print_tables(validation_tables(result, unit))
        output.say(validation_summary(result))
    elif given["form"] == "csv":
        output.print_csv(result.to_frame(unit))
    else:
        about = {"command": "validate", "versions": versions(), "soil": soil.name, "seed": result.seed}
        output.print_json({**about, "warnings": result.warnings, "rows": output.records(result.to_frame(unit))})
    output.report(result, given["report"], unit, given["force"])
