"""The report of a choice among models."""

from functools import partial

import numpy as np

import models
from studies.analyses.compare.choice.study import ModelChoice
from studies.analyses.compare.choice.tables import choice_tables
from studies.analyses.fit.page import posterior_gallery
from studies.analyses.fit.tables import posterior_tables
from studies.analyses.predict.default_loads import points_below_failure
from studies.analyses.rank.plots import plot_ranking
from studies.analyses.rank.study import Sensitivity, rank
from studies.analyses.validate.page import curve_galleries
from studies.common.errors import InputError, warnings_held
from studies.report.images import Gallery, render
from studies.report.page import Page
from studies.report.soil_section import soil_sections


def what_matters(choice: ModelChoice) -> Sensitivity | None:
    """The ranking of the best model in the kind of shear that was tested, if any was."""
    soil = choice.best.soil
    shear = [band.experiment for band in choice.best.validation.bands if band.output == "deviator"]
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


def page_of(choice: ModelChoice, unit: str) -> Page:
    best, name = choice.best, next(iter(choice.fits))
    galleries = [
        each._replace(title=f"{name}, each test predicted from the others: {each.title.lower()}")
        for each in curve_galleries(choice.left_out[name].validation, unit)
    ]
    if ranking := what_matters(choice):
        bars = [
            render(f"Ranking for {output}", partial(plot_ranking, ranking, output)) for output in ranking.result.mean
        ]
        galleries.append(Gallery(f"{name}: the parameters that matter", f"In {ranking.test.title}.", bars))
    return Page(
        "report.html",
        title="Which model to use",
        subtitle=f"{', '.join(choice.fits)}, ranked by how well each predicts tests that were left out of its fit",
        verdict=[*choice.verdict, *(f"For {name}: {each}" for each in (ranking.verdict[:2] if ranking else ()))],
        summaries=choice_tables(choice),
        galleries=[*galleries, posterior_gallery(best)],
        results=posterior_tables(best),
        soils=soil_sections([best.soil]),
        warnings=choice.warnings,
        inputs=choice.inputs(),
    )
