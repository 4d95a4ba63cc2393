"""The tables of predictions. Strains are in percent."""

from collections.abc import Sequence

import pandas as pd

from studies.analyses.predict.cautions import FLAG_MEANINGS, METHOD_NAMES
from studies.analyses.predict.study import Prediction
from studies.published import baekma
from studies.report.labels import display_scale, point_columns, quantity_label
from studies.report.table import Column, Table, aligned, fixed, percentages
from uq.sampling.result import MonteCarloResult

_MARKS = dict(zip(FLAG_MEANINGS, "zttfnucwm", strict=True))


def prediction_tables(predictions: Sequence[Prediction], unit: str) -> list[Table]:
    """A table for each output and soil, with its methods side by side."""
    soils = list(dict.fromkeys(each.soil for each in predictions))
    printed = baekma.PRINTED_COV if baekma.is_its_study(soils, predictions[0].test) else {}
    outputs = sorted({output for each in predictions for output in each.result.mean})
    return [
        _results(
            [each for each in predictions if each.soil is soil],
            output,
            unit,
            printed.get((soil.source, output)),
        )
        for output in outputs
        for soil in soils
        if any(each.soil is soil and output in each.result.mean for each in predictions)
    ]


def _results(predictions: list[Prediction], output: str, unit: str, printed: Sequence[float] | None) -> Table:
    frames = [each.to_frame(unit).loc[lambda frame: frame["output"] == output] for each in predictions]
    columns, scale = point_columns(frames[0], predictions[0].test, unit), display_scale(output)
    footnotes = []
    for prediction, frame in zip(predictions, frames, strict=True):
        group, result = METHOD_NAMES[prediction.method], prediction.result
        columns += [Column(name, aligned(frame[name] * scale), group) for name in ("mean", "sd")]
        columns.append(Column("COV", fixed(frame["cov"], 3), group))
        if isinstance(result, MonteCarloResult):
            columns.append(Column("+-", fixed(frame["cov_error"], 3), group))
            if len(frames) == 1:
                columns += [Column(name, aligned(frame[name] * scale), group) for name in ("q05", "q50", "q95")]
            columns.append(Column("fail%", percentages(frame["failed"]), group))
            columns.append(Column("inadm%", percentages(frame["inadmissible"]), group))
            if (unsolved := frame["not_converged"] + frame["not_finite"]).any():
                columns.append(Column("unsolved%", percentages(unsolved), group))
            footnotes.append(_sampling_note(result))
    if printed:
        columns.append(Column("COV", fixed(printed, 3), "paper"))
    notes, legend = notes_column(frames)
    columns += notes
    return Table(f"{predictions[0].soil.name}: {quantity_label(output, unit)}", columns, (*footnotes, *legend))


def _sampling_note(result: MonteCarloResult) -> str:
    return (
        f"Monte Carlo: {result.samples:,} {result.sampler} draws, seed {result.seed}. Statistics are conditional on "
        "the draws that are admissible (not inadm) and carry the load (not fail). +- is the COV's standard error."
    )


def notes_column(frames: list[pd.DataFrame]) -> tuple[list[Column], list[str]]:
    """The column, if any row has a note, and the footnotes that explain its marks."""
    cells, used = [], set()
    for row in range(len(frames[0])):
        flags = {flag for frame in frames for flag in frame["notes"].iat[row].split("; ") if flag}
        states = dict.fromkeys(frame["status"].iat[row].replace("_", " ") for frame in frames)
        marks = "".join(dict.fromkeys(mark for flag, mark in _MARKS.items() if flag in flags))
        cells.append(" ".join([*(state for state in states if state != "ok"), marks]).strip())
        used |= flags
    column = [Column("notes", cells, numeric=False)] if any(cells) else []
    return column, [f"{mark}: {FLAG_MEANINGS[flag]}." for flag, mark in _MARKS.items() if flag in used]
