"""The report of an assessment."""

from functools import partial

import numpy as np

from studies.analyses.assess import tables
from studies.analyses.assess.candidates import MOST_FOLDS
from studies.analyses.assess.choice import COST_OF_A_PARAMETER
from studies.analyses.assess.plots import plot_against
from studies.analyses.assess.result import Assessment
from studies.analyses.assess.scores import VOLUME_WEIGHT
from studies.analyses.assess.verdict import statement_of
from studies.analyses.fit.tables import departure_tables
from studies.analyses.inspect.tables import failure_tables, grouped_notes, overview_table
from studies.analyses.validate.study import Validation
from studies.report.axes import COLOURS
from studies.report.images import Gallery, Image, render
from studies.report.page import Page
from studies.report.soil_section import correlation_gallery
from studies.soils.writer import soil_text


def page_of(assessment: Assessment, unit: str) -> Page:
    soil, best, is_left_out = assessment.soil, assessment.fits[assessment.recommended], assessment.choice.is_left_out
    shown = assessment.left_out if is_left_out else {name: fit.validation for name, fit in assessment.fits.items()}
    return Page(
        "assess/page.html",
        title=f"Assessment of {soil.name}",
        statement=statement_of(assessment, unit),
        parameters=tables.parameter_table(assessment),
        is_left_out=is_left_out,
        models=tables.model_table(assessment),
        curves=[
            curves_gallery(f"{name}: {tables.standing_of(assessment, name)}", each, unit)
            for name, each in shown.items()
        ],
        passed_over=tables.passed_over(assessment),
        next_tests=tables.next_test_tables(assessment, unit),
        as_fitted=is_left_out and curves_gallery("Fitted to all the tests", best.validation, unit),
        meanings={name: soil.model.parameters()[name].meaning for name in soil.parameters.means},
        departures=departure_tables(best),
        correlations=correlation_gallery(soil),
        tests=[overview_table(assessment.tests, unit), *failure_tables(assessment.tests, unit)],
        layers=assessment.layers,
        inferences=grouped_notes(assessment.tests, "inferences"),
        notes=[*assessment.warnings, *best.notes],
        method={"folds": MOST_FOLDS, "volume": VOLUME_WEIGHT, "cost": f"{COST_OF_A_PARAMETER:.0%}"},
        soil_text=soil_text(soil),
    )


def curves_gallery(title: str, validation: Validation, unit: str) -> Gallery:
    """A panel for each kind of test and output. Of many tests, it shows as many as there are colours."""
    images, is_thinned = list[Image](), False
    for kind, output in dict.fromkeys((band.experiment.kind, band.output) for band in validation.bands):
        bands = [band for band in validation.bands if (band.experiment.kind, band.output) == (kind, output)]
        bands.sort(key=lambda band: np.nan_to_num(band.experiment.sigma3))
        chosen = np.unique(np.linspace(0, len(bands) - 1, len(COLOURS)).round().astype(int))
        is_thinned |= len(chosen) < len(bands)
        draw = partial(plot_against, validation.soil, [bands[index] for index in chosen], unit)
        words = f"{title}: {output.replace('_', ' ')} in the {kind} tests"
        images.append(render(words, draw, (5.2, 3.5)))
    some = f" A panel shows at most {len(COLOURS)} of the tests, from the lowest pressure to the highest." * is_thinned
    return Gallery(title, f"{validation.soil.model.title}.{some}", images)
