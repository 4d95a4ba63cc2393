"""The report of a ranking."""

from functools import partial

from studies.analyses.rank.plots import plot_ranking, plot_shares
from studies.analyses.rank.study import Sensitivity
from studies.analyses.rank.tables import advice_tables, measure_tables
from studies.report.images import Gallery, Image, render
from studies.report.labels import panel_pressures, panel_title
from studies.report.page import Page
from studies.report.soil_section import soil_sections


def page_of(study: Sensitivity, unit: str) -> Page:
    return Page(
        "report.html",
        title=study.soil.name,
        subtitle=f"Which parameters cause the scatter in {study.test.title}",
        verdict=study.verdict,
        summaries=advice_tables(study, unit),
        galleries=_galleries(study, unit),
        results=measure_tables(study, unit),
        soils=soil_sections([study.soil]),
        warnings=study.warnings(unit),
        inputs=study.inputs(unit),
    )


def _galleries(study: Sensitivity, unit: str) -> list[Gallery]:
    quantities = {output: output.replace("_", " ") for output in study.result.mean}
    caption = "Averaged over the points" + (", with 95% intervals." if study.result.margins else ".")
    galleries = [Gallery("Ranking", caption, [bars_of(study, output) for output in quantities])]
    for output, quantity in quantities.items():
        panels = [
            render(
                f"Shares for {quantity} {panel_title(cell, unit)}",
                partial(plot_shares, study, output, sigma3=cell, unit=unit),
            )
            for cell in panel_pressures(study.test)
        ]
        galleries.append(
            Gallery(
                f"Shares along the curve: {quantity}", "Each parameter's share at the points in the tables.", panels
            )
        )
    return galleries


def bars_of(study: Sensitivity, output: str) -> Image:
    size = (4.2, max(2.4, 1.1 + 0.2 * len(study.result.players)))
    return render(f"Ranking for {output.replace('_', ' ')}", partial(plot_ranking, study, output), size)
