"""The tables and the report of a choice among models."""

from functools import partial
from pathlib import Path

import numpy as np

import models
from models.core.quantities import is_stress
from studies.analyses.compare.choice.study import ModelChoice
from studies.analyses.fit.page import curve_galleries
from studies.analyses.fit.plots import posterior_gallery, posterior_tables
from studies.analyses.predict.default_loads import points_below_failure
from studies.analyses.predict.galleries import soil_sections
from studies.analyses.rank.plots import plot_ranking
from studies.analyses.rank.study import Sensitivity, rank
from studies.common.errors import InputError, warnings_held
from studies.report import record
from studies.report.html import Gallery, render, write_page
from studies.report.labels import display_scale
from studies.report.table import Column, Table, fixed


def choice_tables(choice: ModelChoice) -> list[Table]:
    frame, tests = choice.to_frame(), choice.by_test()
    columns = [
        Column("model", list(frame["model"]), numeric=False),
        *(
            Column(heading, fixed(frame[key], 1), "log density")
            for heading, key in (("sum", "elpd"), ("+-", "elpd_se"))
        ),
        *(
            Column(h, fixed(frame[key], 1), "against best")
            for h, key in (("gap", "difference"), ("+-", "difference_se"))
        ),
        Column("weight", fixed(frame["weight"], 2)),
    ]
    for output in (name.removesuffix("_error") for name in frame if name.endswith("_error")):
        scale, group = 100 if is_stress(output) else display_scale(output), output.replace("_", " ")
        columns.append(Column("error", fixed(scale * frame[f"{output}_error"], 2), group))
        columns.append(Column("% in band", fixed(100 * frame[f"{output}_coverage"], 0), group))
    footnote = (
        "Higher density is better. Weight is the model's part in the best mixture (stacking). Errors are RMSEs, in "
        "percent of the peak for stresses and in points for strains, and the band is the 90% one for a new specimen."
    )
    details = [Column("test", list(dict.fromkeys(tests["test"])), numeric=False)]
    for model, rows in tests.groupby("model", sort=False):
        marks = [
            f"{k}{'*' if again else ''}" for k, again in zip(fixed(rows["pareto_k"], 2), rows["refitted"], strict=True)
        ]
        details += [Column("density", fixed(rows["log_density"], 1), model), Column("k", marks, model)]
    refits = "*: Pareto k is too high for importance sampling, so the model was fitted again without that test."
    return [
        Table("Each test predicted from the others", columns, (footnote,)),
        Table("Test by test", details, (refits,)),
    ]


def what_matters(choice: ModelChoice) -> Sensitivity | None:
    """The ranking of the best model in the kind of shear that was tested, if any was."""
    soil = choice.best.soil
    shear = [trace.experiment for trace in choice.best.validation.traces if trace.output == "deviator"]
    if not shear:
        return None
    cells = sorted({float(f"{test.sigma3:.3g}") for test in shear})
    cells = list(dict.fromkeys([cells[0], cells[-1]]))
    try:
        with warnings_held():
            if shear[0].kind == "drained":
                return rank(soil, points_below_failure([soil], cells))
            reach = abs(shear[0].at[shear[0].peak])
            return rank(soil, models.ElementTest("undrained", cells, strain=reach * np.array([0.1, 0.25, 0.5, 1])))
    except InputError:
        return None


def write_choice_page(choice: ModelChoice, path: Path, unit: str, command: str, force: bool) -> None:
    best, name = choice.best, next(iter(choice.fits))
    galleries = [
        each._replace(title=f"{name}, each test from the others: {each.title.lower()}")
        for each in curve_galleries(choice.left_out[name].validation, unit)
    ]
    if ranking := what_matters(choice):
        bars = [
            render(f"Ranking for {output}", partial(plot_ranking, ranking, output)) for output in ranking.result.mean
        ]
        galleries.append(Gallery(f"{name}: the parameters that matter", f"In {ranking.test.title}.", bars))
    write_page(
        path,
        "report.html",
        force=force,
        title="Which model to use",
        subtitle=f"{', '.join(choice.fits)}, by how well each predicts tests left out",
        verdict=[*choice.verdict, *(f"For {name}: {each}" for each in (ranking.verdict[:2] if ranking else ()))],
        summaries=choice_tables(choice),
        galleries=[*galleries, posterior_gallery(best)],
        results=posterior_tables(best),
        soils=soil_sections([best.soil]),
        warnings=choice.warnings,
        command=command,
        inputs=record.choice_inputs(choice),
    )
