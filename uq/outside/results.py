"""An outside program's table of results, matched to a design's runs by id."""

from typing import Any

import numpy as np
import pandas as pd

from uq.errors import UqError
from uq.outputs import Layout
from uq.status import Status, settled

_CODES = {spelling: code for code in Status for spelling in (code.label, str(code.value))}
_NO_VALUE = ("", "nan", "+nan", "-nan", "na", "n/a", "null", "none")
_NAMED_IN_A_MESSAGE = 5


def matched(results: Any, design: pd.DataFrame, allow_missing: bool) -> tuple[Layout, np.ndarray, np.ndarray]:
    """The layout, and (row, run) values and status in the order of the design."""
    frame = pd.DataFrame(results)
    frame = frame.reset_index() if frame.index.name == "id" and "id" not in frame else frame
    if "id" not in frame or frame.columns.has_duplicates:
        raise UqError(
            f"The results have the columns {', '.join(map(str, frame.columns))}. They need `id`, as in the design, "
            "and one column for each output, each with a name of its own."
        )
    ids = pd.Index(pd.to_numeric(frame["id"], errors="coerce"))
    _refuse(frame["id"][~ids.isin(design["id"])], "are not in the design. Give the results of this design's runs")
    _refuse(frame["id"][ids.duplicated()], "come twice in the results. Keep one result for each id")
    if not allow_missing:
        advice = (
            "have no result. Make those runs, add their rows with empty values, or allow missing rows to count as "
            "failed runs"
        )
        _refuse(design["id"][~design["id"].isin(ids)], advice)

    _require_same_inputs(frame.set_axis(ids), design.set_index("id"))
    names = [name for name in frame.columns if name not in design and name != "status"]
    if not names:
        raise UqError("The results hold no output. Add a column for each output, with a name that no parameter has.")
    order = ids.get_indexer(design["id"])  # a missing row points at the entry added last
    values = np.array([np.append(_numbers(frame, name), np.nan)[order] for name in names])
    status = np.append(_status(frame), Status.NOT_FINITE)[order]
    return Layout({str(name): () for name in names}, {}, {}), *settled(values, status, np)


def _refuse(ids: pd.Series, fault: str) -> None:
    if len(ids):
        shown = ", ".join(map(str, ids[:_NAMED_IN_A_MESSAGE])) + (", ..." if len(ids) > _NAMED_IN_A_MESSAGE else "")
        raise UqError(f"{len(ids)} ids ({shown}) {fault}.")


def _require_same_inputs(results: pd.DataFrame, design: pd.DataFrame) -> None:
    """Where a program echoes its inputs, they show whether it ran this design. It may have rounded them."""
    for name in results.columns.intersection(design.select_dtypes(float).columns):
        given, drawn = pd.to_numeric(results[name], errors="coerce"), design.loc[results.index, name]
        differs = ~((given - drawn).abs() <= 0.01 * (drawn.abs() + np.ptp(design[name].to_numpy())))
        fault = (
            f"have another {name} than the design gave them. Give the results of this design's runs, or rename that "
            "column if it is an output"
        )
        _refuse(results["id"][differs], fault)


def _numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    numbers = pd.to_numeric(frame[name], errors="coerce").astype(float)
    text = frame[name][numbers.isna() & frame[name].notna()].astype(str)
    for row, cell in text[~text.str.strip().str.lower().isin(_NO_VALUE)].items():
        raise UqError(
            f"{name} is {cell!r} for id {frame['id'][row]}. Give a number with a decimal point, or leave it empty "
            "for a run that failed."
        )
    return numbers.to_numpy()


def _status(frame: pd.DataFrame) -> np.ndarray:
    if "status" not in frame:
        return np.zeros(len(frame), dtype=int)
    words = frame["status"].astype(str).str.strip().str.lower().str.removesuffix(".0")
    allowed = ", ".join(code.label for code in Status)
    _refuse(frame["id"][~words.isin(list(_CODES))], f"have an unknown status. Use one of {allowed}")
    return words.map(_CODES).to_numpy(dtype=int)
