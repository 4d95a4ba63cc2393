"""Running `analyse`, and printing what it finds."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

import uq
from studies.analyses.analyse.with_surrogate import run_with_surrogate
from studies.common.errors import InputError, at_place, warnings_held
from studies.common.files import read_text
from studies.report.table import frame_table
from studies.terminal import output

_LARGEST_RESULTS = 10**9
_MOMENTS = ["output", "mean", "sd", "cov", "q05", "q50", "q95", "mean_error", "conditional_on"]
_SHARES = ["output", "parameter", "share", "share_low", "share_high", "cov_if_known", "mu_star", "sigma"]


def run_analyse(given: dict[str, Any]) -> None:
    design_path, results_path = Path(given["design"]), Path(given["results"])
    allow_missing, form = given["allow_missing"], given["form"]
    try:
        design = uq.OutsideDesign.load(design_path)
    except OSError as error:
        raise InputError(
            f"Cannot read {design_path}: {error.strerror}. Give the file that `soiluq design` wrote."
        ) from None
    except uq.UqError as error:
        raise InputError(str(error)) from None
    with at_place(str(results_path)):
        results = _read_results(results_path)
    if given["surrogate"]:
        run_with_surrogate(design, results, given)
        return
    with warnings_held(), at_place(str(results_path)):
        moments = None if design.method == "morris" else design.moments(results, allow_missing=allow_missing)
        ranking = None if design.method in ("mc", "surrogate") else design.rank(results, allow_missing=allow_missing)
    frames = {
        title: (result.to_frame(), columns)
        for title, result, columns in (("Moments", moments, _MOMENTS), (f"Ranking ({design.method})", ranking, _SHARES))
        if result
    }
    warnings = [message for result in (moments, ranking) if result for message in result.warnings]
    if design.method == "surrogate":
        warnings.append(
            f"These statistics come from the {design.samples} runs alone. For more accurate ones, with a ranking and "
            "a probability, add --surrogate SOIL."
        )
    output.warn(warnings)
    output.deliver(
        form,
        tables=lambda: [frame_table(title, frame.filter(columns)) for title, (frame, columns) in frames.items()],
        frame=list(frames.values())[-1][0],
        command="analyse",
        inputs={key: getattr(design, key) for key in ("method", "samples", "seed", "sampler")},
        warnings=warnings,
        moments=output.records(moments.to_frame()) if moments else [],
    )


def _read_results(path: Path) -> pd.DataFrame:
    text = read_text(path, "a CSV file of results", _LARGEST_RESULTS)
    heading = text.partition("\n")[0]
    separator = next((mark for mark in "\t;," if mark in heading), r"\s+")
    try:
        table = pd.read_csv(io.StringIO(text), sep=separator, header=None, dtype=str, skipinitialspace=True)
    except ValueError as error:
        raise InputError(f"it is not a table ({str(error).strip()}). Give a heading, and a row for each id.") from None
    return table[1:].set_axis(table.iloc[0].fillna("").str.strip(), axis=1).dropna(how="all")
