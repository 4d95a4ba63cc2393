"""The tables of predictions. Strains are in percent."""

from collections.abc import Sequence
from itertools import product

import pandas as pd
from scipy.special import ndtri

from models.paths.loading import Loading
from studies.analyses.predict.cautions import FLAG_MEANINGS, METHOD_NAMES, specimen_cautions
from studies.analyses.predict.study import Prediction
from studies.common.scopes import SCOPE_NAMES, WHICH_SCOPE
from studies.published import baekma
from studies.report.labels import display_scale, point_columns, quantity_label
from studies.report.table import Column, Table, aligned, fixed, percentages
from studies.soils.soil import Soil
from uq.sampling.result import MonteCarloResult

_MARKS = dict(zip(FLAG_MEANINGS, "zttfnucwm", strict=True))


def prediction_tables(predictions: Sequence[Prediction], unit: str) -> list[Table]:
    """A table for each output and soil, with its methods side by side. A fitted soil has its scopes side by side."""
    soils = list(dict.fromkeys(each.soil for each in predictions))
    printed = baekma.PRINTED_COV if baekma.is_its_study(soils, predictions[0].test) else {}
    tables: list[Table] = []
    first_fitted = next((each for each in predictions if each.again), None)
    for output, soil in product(sorted({output for each in predictions for output in each.result.mean}), soils):
        own = [each for each in predictions if each.soil is soil and output in each.result.mean]
        if own and own[0].again:
            tables += [
                _scopes(each, output, unit, explained=each is first_fitted and output == min(each.result.mean))
                for each in own
            ]
        elif own:
            tables.append(_results(own, output, unit, printed.get((soil.source, output))))
    return tables


def _scopes(asked: Prediction, output: str, unit: str, explained: bool) -> Table:
    frames = [each.to_frame(unit).loc[lambda frame: frame["output"] == output] for each in asked.in_both_scopes]
    columns, scale = point_columns(frames[0], asked.test, unit), display_scale(output)
    footnotes = [] if asked.method == "mc" else ["The 5% and 95% values lie 1.645 sd to each side of the mean."]
    for prediction, frame in zip(asked.in_both_scopes, frames, strict=True):
        group, (low, _, high) = SCOPE_NAMES[prediction.scope], band_of(frame)
        columns += [Column(name, aligned(frame[name] * scale), group) for name in ("mean", "sd")]
        columns.append(Column("COV", fixed(frame["cov"], 3), group))
        columns += [Column(name, aligned(end * scale), group) for name, end in (("5%", low), ("95%", high))]
        if isinstance(prediction.result, MonteCarloResult):
            lost = {"fail%": frame["failed"], "inadm%": frame["inadmissible"]}
            lost["unsolved%"] = frame["not_converged"] + frame["not_finite"]
            columns += [Column(name, percentages(share), group) for name, share in lost.items() if share.any()]
            footnotes.append(_sampling_note(prediction.result))
    notes, legend = notes_column(frames)
    title = f"{asked.soil.name}: {quantity_label(output, unit)}, by {METHOD_NAMES[asked.method]}"
    about = scope_notes(asked.soil, asked.test, asked.scope) if explained else []
    return Table(title, columns + notes, (*about, *dict.fromkeys(footnotes), *legend))


def scope_notes(soil: Soil, test: Loading, scope: str) -> list[str]:
    """The footnotes of a table that shows both the soil's mean and a new specimen.

    The study's warnings cover only the `scope` asked for, so a new specimen's are added here.
    """
    return [WHICH_SCOPE, *(f"New specimen: {each}" for each in specimen_cautions(soil, test) if scope == "mean")]


def band_of(frame: pd.DataFrame) -> tuple[pd.Series, ...]:
    """The 5%, 50% and 95% values: of the draws, or else of a normal."""
    if "q05" in frame:
        return frame["q05"], frame["q50"], frame["q95"]
    return tuple(frame["mean"] + ndtri(level) * frame["sd"] for level in (0.05, 0.5, 0.95))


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
            footnotes.append(f"{_sampling_note(result)} +- is the standard error of the COV.")
    if printed:
        columns.append(Column("COV", fixed(printed, 3), "paper"))
    notes, legend = notes_column(frames)
    columns += notes
    return Table(f"{predictions[0].soil.name}: {quantity_label(output, unit)}", columns, (*footnotes, *legend))


def _sampling_note(result: MonteCarloResult) -> str:
    return (
        f"Monte Carlo: {result.samples:,} {result.sampler} draws, seed {result.seed}. The statistics leave out the "
        "draws whose parameters the model does not admit (inadm%), and those that fail before the load is reached "
        "(fail%)."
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
