"""Running `characteristic`, and printing what it finds."""

import os
import re
from collections.abc import Callable, Sequence
from typing import Any

from studies.analyses.characteristic.of_soil import characteristic_soil
from studies.analyses.characteristic.of_table import DISTRIBUTIONS, characteristic_values
from studies.analyses.characteristic.results import read_result
from studies.analyses.characteristic.tables import soil_values, table_values
from studies.analyses.characteristic.verdict import soil_verdict, table_verdict
from studies.common.errors import InputError, warnings_held
from studies.report.table import Table
from studies.sheets.numbers import is_number
from studies.soils.library import builtin_soils, load_soil
from studies.terminal import output, parsing, progress
from studies.terminal.request import soil_options


def run_for_table(words: list[str], given: dict[str, Any]) -> None:
    asked = given["distribution"] or "normal"
    with warnings_held():
        study = characteristic_values(
            _results(words, given["decimal"]),
            distribution=DISTRIBUTIONS if asked == "both" else _listed([asked]),
            cov=parsing.stated_cov(given["cov"]),
            side=given["side"] or "low",
            columns=_listed(given["columns"]) or None,
            decimal=given["decimal"],
        )
    _deliver(study, table_values, table_verdict, given)


def run_for_soil(words: list[str], given: dict[str, Any]) -> None:
    if len(words) > 1:
        raise InputError(
            f"With --sigma3, give one soil, and not {' '.join(words)}. Separate pressures with commas: 100,200."
        )
    unit = given["unit"]
    with warnings_held(), progress.bar("Sampling") as show:
        study = characteristic_soil(
            load_soil(words[0], **soil_options(given)),
            parsing.cell_pressures(given["sigma3"], unit),
            [read_result(text, unit).spelling() for text in _listed(given["result"])],
            scope=given["scope"],
            side=given["side"],
            void_ratio=parsing.void_ratios(given["void_ratio"]) if given["void_ratio"] else None,
            samples=None if given["samples"] is None else parsing.sample_count(given["samples"]),
            seed=given["seed"],
            progress=show,
        )
    _deliver(study, soil_values, soil_verdict, given)


def _listed(texts: Sequence[str] | None) -> list[str]:
    return [entry.strip() for text in texts or () for entry in text.split(",")]


def _results(words: list[str], decimal: str | None) -> str | list[str]:
    """The name of a file, or the numbers as they were typed."""
    first, typed = words[0], " ".join(words)
    if first in builtin_soils() or first.lower().endswith(".toml"):
        raise InputError(
            f"{first} is a soil, whose values depend on the pressure. Give the cell pressure, such as --sigma3 100."
        )
    if len(words) == 1 and (os.path.lexists(first) or not re.fullmatch(r"[-+.]?\d[^a-df-zA-DF-Z]*", first)):
        return first
    commas_part = ";" not in typed and decimal != "comma"
    if commas_part and re.search(r"\d,\d", typed) and re.search(r"\d\s+[-+.\d]", typed):
        raise InputError(
            f"The commas in {typed!r} may mark decimals or separate the numbers. Write decimals with a point, or add "
            "--decimal comma."
        )
    numbers = list(filter(None, re.split(r"[\s,]+" if commas_part else r"[\s;]+", typed)))
    for text in numbers:
        if not is_number(text):
            raise InputError(f"{text!r} is not a number. Give one file, or the results themselves: 8.2 10.5 7.1.")
    return numbers


def _deliver(study: Any, table: Callable[..., Table], verdict: Callable[..., list[str]], given: dict[str, Any]) -> None:
    unit = given["unit"]
    warnings = study.warnings(unit)
    output.warn(warnings)
    output.deliver(
        given["form"],
        tables=lambda: [table(study, unit)],
        frame=study.to_frame(unit),
        verdict=verdict(study, unit),
        command="characteristic",
        inputs=study.inputs(unit),
        warnings=warnings,
    )
    output.report(study, given["report"], unit, given["force"])
