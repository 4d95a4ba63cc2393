"""Running `fit`, and saving and printing what it finds."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from studies.analyses.fit.study import Fit, fit
from studies.analyses.fit.tables import departure_tables, fitted_parameters, intermediate_tables, posterior_tables
from studies.analyses.validate.tables import validation_summary, validation_tables
from studies.common.errors import InputError, warnings_held
from studies.common.versions import versions
from studies.soils.library import load_soil
from studies.soils.soil import Soil
from studies.soils.writer import save_soil
from studies.terminal import output, parsing, progress
from studies.terminal.lab_options import read_files
from studies.terminal.request import posterior_path
from studies.terminal.text import print_tables, say


def save_fit(result: Fit, out: Path, force: bool) -> str:
    """Save the fit, and return a sentence that says what was written.

    The soil file is written last, so that it never stands beside another fit's posterior.
    """
    if result.posterior:
        result.posterior.save(posterior_path(out), force=force)
    save_soil(result.soil, out, force=force)
    return f"Soil file written to {out}" + (f", and the posterior to {posterior_path(out)}" if result.posterior else "")


def run_fit(given: dict[str, Any], unit: str) -> None:
    out = Path(given["out"]) if given["out"] else None
    options = {key: given[key] for key in ("softening", "estimator", "seed", "draws")}
    options |= {"fix": parsing.fixed_values(given["fix"] or []), "middle": parsing.middle_ranges(given["middle"] or [])}
    options["free"] = [name.strip() for names in given.get("free") or [] for name in names.split(",")]
    tests = read_files(given["files"], given)
    with warnings_held(), progress.steps(f"Fitting {given['model']}") as shown:
        name = given["name"] or (out.stem if out else "fitted soil")
        prior = _prior(given["prior"], given["model"]) if given["prior"] else None
        result = fit(given["model"], tests, given["method"], name=name, prior=prior, progress=shown, **options)
    written = save_fit(result, out, given["force"]) if out else ""
    output.warn([*(prior.warnings if prior else ()), *result.warnings])

    if given["form"] == "table":
        steps = intermediate_tables(result) if result.method == "classical" else []
        print_tables(
            [
                *steps,
                fitted_parameters(result),
                *posterior_tables(result),
                *departure_tables(result),
                *validation_tables(result.validation, unit),
            ]
        )
        say(validation_summary(result.validation))
    elif given["form"] == "csv":
        output.print_csv(result.to_frame())
        print(*result.notes, validation_summary(result.validation), sep="\n", file=sys.stderr)
    else:
        about = {"command": "fit", "versions": versions(), "model": result.soil.model.name, "method": result.method}
        said: dict[str, Any] = {"sets": result.sets, "notes": result.notes, "warnings": result.warnings}
        if posterior := result.posterior:
            said |= {"posterior": output.records(posterior.summary()), "sources": output.records(posterior.errors())}
            said["divergences"] = posterior.convergence.divergences
        if result.soil.fit and result.soil.fit.errors:
            said["sizes"] = {name: size._asdict() for name, size in result.soil.fit.errors.sizes.items()}
        said["disagreement"] = result.disagreement and asdict(result.disagreement)
        errors = output.records(result.validation.to_frame(unit))
        output.print_json({**about, **said, "rows": output.records(result.to_frame()), "errors": errors})
    sys.stdout.flush()
    print(written or "Nothing is saved: add --out SOIL.toml.", file=sys.stderr)
    output.report(result, given["report"], unit, given["force"])


def _prior(source: str, model: str) -> Soil:
    """Load the prior. If it is a table whose names suit several models, take it as of the model being fitted."""
    try:
        return load_soil(source)
    except InputError:
        return load_soil(source, model=model)
