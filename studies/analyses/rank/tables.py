"""The tables of a ranking."""

import numpy as np
import pandas as pd

from studies.analyses.predict.tables import notes_column, scope_notes
from studies.analyses.rank.advice import (
    SOURCE_NAMES,
    by_importance,
    falls,
    laboratory_groups,
    mean_shares,
    source_shares,
)
from studies.analyses.rank.study import Sensitivity
from studies.common.scopes import SCOPE_NAMES
from studies.report.labels import display_scale, point_columns, quantity_label
from studies.report.table import Column, Table, aligned, fixed
from uq.sensitivity.ranking import Ranking

_SHOWN = {
    "shapley": {"share": "Shapley shares of variance (%)"},
    "sobol": {"total": "total Sobol' indices (%)", "first_order": "first-order Sobol' indices (%)"},
    "morris": {"mu_star": "mean size of the elementary effects", "sigma": "sd of the elementary effects"},
    "dgsm": {"total_bound": "upper bounds on the total indices (%)"},
    "local": {
        "share": "signed FOSM shares of variance (%)",
        "elasticity": "elasticities",
        "change_per_sd": "change for one sd of each parameter",
    },
}
_IN_THE_OUTPUTS_UNIT = ("mu_star", "sigma", "change_per_sd")


def measure_tables(study: Sensitivity, unit: str) -> list[Table]:
    """A table for each output and measure, with a row for each point and a column for each parameter or group."""
    frame, result = study.to_frame(unit), study.result
    return [
        _measure(study, frame[frame["output"] == output], output, measure, unit)
        for output in result.mean
        for measure in _SHOWN[result.method]
        if measure in result.measures
    ]


def _measure(study: Sensitivity, frame: pd.DataFrame, output: str, measure: str, unit: str) -> Table:
    result, title = study.result, _SHOWN[study.result.method][measure]
    count, percent = len(result.players), title.endswith("(%)")
    points = frame[::count]
    scale = 100 if percent else display_scale(output) if measure in _IN_THE_OUTPUTS_UNIT else 1
    values = scale * frame[measure].to_numpy().reshape(-1, count)

    def cells(numbers: np.ndarray) -> list[str]:
        return fixed(list(numbers), 1) if percent else aligned(pd.Series(numbers))

    columns = point_columns(points, study.test, unit)
    columns += [Column(result.players[index], cells(values[:, index])) for index in by_importance(result, output)]
    footnotes = []
    if result.used is not None:
        margins = scale * (frame[f"{measure}_high"] - frame[measure]).to_numpy().reshape(-1, count)
        columns.append(Column("+-", cells(margins.max(axis=1))))
        columns.append(Column("used%", fixed(list(100 * result.used[output] / result.samples), 1)))
        footnotes.append(
            f"Sampled with {result.samples:,} blocks of runs, seed {result.seed}. +- is half the width of the widest "
            "95% confidence interval in the row. A block is used only if every run in it gives a valid result, and "
            "used% is the share of such blocks."
        )
    notes, legend = notes_column([points])
    quantity = quantity_label(output, unit) if measure in _IN_THE_OUTPUTS_UNIT else output.replace("_", " ")
    return Table(f"{study.soil.name}, {quantity}: {title}", columns + notes, (*footnotes, *legend))


def advice_tables(study: Sensitivity, unit: str = "kPa") -> list[Table]:
    tables = [_sources(study, study.by_source, unit)] if study.by_source else []
    if study.result.sd_if_known is not None:
        tables.append(_if_known(study.result, study.output, "If one were known exactly", "parameter", {}))
    groups = laboratory_groups(study.soil)
    tables.append(_if_known(study.by_laboratory_test, study.output, "Which test to run next", "test", groups))
    return tables + ([] if study.simplifications is None else [_simplifications(study.simplifications)])


def _sources(study: Sensitivity, by_source: Ranking, unit: str) -> Table:
    output = study.output
    frames = {"mean": study.next_tests(unit), "specimen": study.sources(unit)}
    counts = {"mean": len(study.by_laboratory_test.players), "specimen": len(by_source.players)}
    points = {scope: frame[frame["output"] == output][:: counts[scope]] for scope, frame in frames.items()}
    shares = 100 * source_shares(by_source, output)
    columns = [
        *point_columns(points["mean"], study.test, unit),
        *(Column(SCOPE_NAMES[s], aligned(rows["sd"] * display_scale(output)), "sd") for s, rows in points.items()),
        *(
            Column(source, fixed(list(share), 1), "% of a specimen's variance")
            for source, share in zip(SOURCE_NAMES, shares.T, strict=True)
        ),
    ]
    legend = "; ".join(f"{source}: {meaning}" for source, meaning in SOURCE_NAMES.items())
    title = f"The three sources of uncertainty: {quantity_label(output, unit)}"
    return Table(title, columns, (f"{legend}.", *scope_notes(study.soil, study.test, study.scope)))


def _if_known(ranking: Ranking, output: str, title: str, heading: str, groups: dict[str, list[str]]) -> Table:
    cov, known, fall = falls(ranking, output)
    order = np.argsort(-np.nan_to_num(fall), kind="stable")
    players = [ranking.players[index] for index in order]
    columns = [
        Column(heading, players, numeric=False),
        *([Column("measures", [" ".join(groups[player]) for player in players], numeric=False)] if groups else []),
        Column("share%", fixed(list(100 * mean_shares(ranking, output)[order]), 1)),
        Column("COV now", fixed([cov] * len(order), 3)),
        Column("if known", fixed(list(known[order]), 3)),
        Column("fall%", fixed(list(100 * fall[order]), 1)),
    ]
    footnote = (
        '"If known" is the COV that would remain if those parameters were known exactly, and fall% is how far the sd '
        "would then fall. All are averages over the points. Knowing a parameter also narrows those correlated with "
        "it, so the falls cannot be added up."
    )
    basis = "linearised" if ranking.samples is None else "sampled"
    return Table(f"{title}: {output.replace('_', ' ')}, {basis}", columns, (footnote,))


def _simplifications(frame: pd.DataFrame) -> Table:
    lines = [
        f"{row.intercept:.5g} {'-' if row.slope < 0 else '+'} {abs(row.slope):.5g} {row.partner}" if row.partner else ""
        for row in frame.itertuples()
    ]
    costs = {"together": "total_cost", "fixed": "fix_cost", "merged": "merge_cost"}
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        Column("advice", list(frame["advice"]), numeric=False),
        *(Column(heading, fixed(list(100 * frame[name]), 1), "cost, % of sd") for heading, name in costs.items()),
        Column("merged as", lines, numeric=False),
    ]
    footnote = (
        "A parameter can be fixed at its mean, or merged, which means computed from another parameter by the line "
        "shown. The cost is the root mean square change that this makes in the linearised output, at the point and "
        'output where the change is largest. "Together" is the cost of following the advice in that row and all rows '
        "above it."
    )
    return Table("What can be fixed or merged", columns, (footnote,))
