"""The tables of a reliability study."""

import math
from collections.abc import Iterable

import pandas as pd

from studies.analyses.predict.tables import scope_notes
from studies.analyses.reliability.study import Reliability
from studies.common.scopes import SCOPE_NAMES
from studies.common.units import significant
from studies.report.labels import point_columns
from studies.report.table import Column, Table, fixed, percentages
from uq.reliability import flags
from uq.reliability.analysis import METHODS

_MARKS = {
    flags.DISAGREES: "d",
    flags.UNCONFIRMED: "q",
    flags.UNEXPLAINED: "p",
    flags.MISSED: "r",
    flags.UNSEARCHED: "w",
    flags.SEVERAL: "m",
    flags.NO_DESIGN_POINT: "s",
    flags.BLOCKED: "a",
    flags.TOO_CURVED: "c",
    flags.IMPRECISE: "n",
    flags.UNSOLVED: "u",
    flags.NO_VALID_DRAW: "x",
}
_SIGNS = {"upper": "<", "lower": ">", "": ""}
_BETA_SIGNS = {"upper": ">", "lower": "<", "": ""}
_MOST_SHOWN = 3


def probability_text(value: float, bound: str = "") -> str:
    """A probability as text, which is never rounded to 0 or to 1."""
    if math.isnan(value):
        return "-"
    if value > 0.9999:
        return ">0.9999"
    return _SIGNS[bound] + (f"{value:.1e}" if value < 0.001 else f"{value:.4f}")


def _probabilities(values: Iterable[float], bounds: Iterable[str]) -> list[str]:
    return list(map(probability_text, values, bounds))


def probability_table(study: Reliability, unit: str) -> Table:
    """The methods side by side, and for a fitted soil the scopes too."""
    frames = [each.to_frame(unit) for each in study.in_both_scopes]
    columns = point_columns(frames[0][frames[0]["method"] == next(iter(study.results))], study.test, unit)
    for scoped, frame in zip(study.in_both_scopes, frames, strict=True):
        columns += _method_columns(frame, f"{SCOPE_NAMES[scoped.scope]}, " if study.again else "")
    about = scope_notes(study.soil, study.test, study.scope) if study.again else []
    title = f"{study.soil.name}: probability of {study.event(unit)}"
    return Table(title, columns, (*about, *_footnotes(pd.concat(frames))))


def _method_columns(whole: pd.DataFrame, scope: str) -> list[Column]:
    frames, columns = dict(iter(whole.groupby("method", sort=False))), []
    for method, frame in frames.items():
        group = scope + METHODS[method]
        betas = [_BETA_SIGNS[b] + text for b, text in zip(frame["bound"], fixed(frame["beta"], 2), strict=True)]
        columns += [
            Column("P", _probabilities(frame["probability"], frame["bound"]), group),
            Column("beta", betas, group),
        ]
        if frame["check"].notna().any():
            columns.append(Column("check", _probabilities(frame["check"], frame["check_bound"]), group))
        if frame["error"].notna().any():
            columns.append(Column("+-", ["-" if math.isnan(e) else f"{e:.1e}" for e in frame["error"]], group))
        if (frame["unsolved"] > 0).any():
            columns.append(
                Column("at most", list(map(probability_text, frame["upper"].fillna(frame["check_upper"]))), group)
            )
        marks = ["".join(_MARKS.get(flag, "") for flag in each.split("; ")) for each in frame["flags"]]
        if any(marks):
            columns.append(Column("note", marks, group, numeric=False))
    # Draws from the distribution itself measure the share best.
    inadmissible = next((frames[name] for name in ("mc", "subset") if name in frames), frame)["inadmissible"]
    if (inadmissible > 0).any():
        columns.append(
            Column("inadm%" if scope else "%", percentages(inadmissible.fillna(0)), group if scope else "inadm.")
        )
    return columns


def _footnotes(frame: pd.DataFrame) -> tuple[str, ...]:
    raised = {flag for each in frame["flags"] for flag in each.split("; ")}
    notes = {
        "P is the probability, counting only parameter sets that the model admits. "
        "beta is the reliability index that corresponds to P.": True,
        "check: the same probability by importance sampling.": frame["check"].notna().any(),
        "+-: the standard error of sampling.": frame["error"].notna().any(),
        f"< and >: {flags.MEANINGS[flags.BOUND]}.": flags.BOUND in raised,
        "at most: the 95% upper bound on P, if every draw that could not be solved is taken to pass the limit.": (
            frame["unsolved"] > 0
        ).any(),
        **{f"{mark}: {flags.MEANINGS[flag]}.": flag in raised for flag, mark in _MARKS.items()},
    }
    return tuple(note for note, applies in notes.items() if applies)


def design_tables(study: Reliability, unit: str) -> list[Table]:
    """The governing design point at each load, by its most important parameters. Empty if there is none."""
    points = [rows for _, rows in study.design_points(unit).query("design_point == 1").groupby(level=0)]
    if not points:
        return []
    firsts = pd.concat([rows.head(1) for rows in points])
    columns = [
        *point_columns(firsts, study.test, unit),
        Column("governed by", [mode.replace("_", " ") for mode in firsts["mode"]], numeric=False),
    ]
    # Fitted parameters have large effects that cancel, and by gamma those would hide how the specimen departs.
    of_specimen = study.scope == "specimen" and study.again is not None
    measure = "shared_importance" if of_specimen else "importance"
    shown_at_most = _MOST_SHOWN - of_specimen  # the terms have long names
    ranked = [rows.nlargest(shown_at_most, measure) for rows in points]
    for place, group in enumerate(("first", "second", "third")[: len(ranked[0])]):
        chosen = pd.DataFrame([rows.iloc[place] for rows in ranked])
        if not (acts := chosen[measure].to_numpy() > 0).any():
            break
        cells = {
            "name": list(chosen["parameter"]),
            "value": [significant(value, 4) for value in chosen["value"]],
            "%": fixed(100 * chosen[measure], 0),
        }
        for heading, texts in cells.items():
            shown = [text if act else "" for text, act in zip(texts, acts, strict=True)]
            columns.append(Column(heading, shown, group, numeric=heading != "name"))
    footnote = (
        "The design point is the most likely set of parameters at which the limit is reached. % is each parameter's "
        "importance factor in Der Kiureghian's form (gamma squared), which allows for correlation and is 0 for a "
        "parameter that has no effect."
    )
    title = "Design points: the most important parameters" + (f" ({SCOPE_NAMES[study.scope]})" if study.again else "")
    of_terms = (
        "The design point is the most likely specimen that reaches the limit. % is each variable's share of the "
        "variance of the limit state function there (alpha squared). A name that starts with specimen_, misfit_ or "
        "untested_ stands for the scatter between specimens, the model error, or the allowance for going beyond the "
        "tests, and its value is in standard deviations."
    )
    return [Table(title, columns, (of_terms if of_specimen else footnote,))]
