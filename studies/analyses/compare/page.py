"""The report of a comparison of soils."""

from studies.analyses.compare.study import Comparison
from studies.analyses.compare.tables import scoreboard_table
from studies.analyses.predict.page import predictions_page
from studies.report.page import Page


def page_of(study: Comparison, unit: str) -> Page:
    return predictions_page(study.predictions, study.verdict, [scoreboard_table(study)], study.warnings(unit), unit)
