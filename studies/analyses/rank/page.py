"""The report of a ranking."""

from functools import partial
from pathlib import Path

from studies.analyses.predict.galleries import soil_sections
from studies.analyses.rank.plots import plot_ranking, plot_shares
from studies.analyses.rank.study import Sensitivity
from studies.analyses.rank.tables import advice_tables, measure_tables
from studies.report import record
from studies.report.html import Gallery, render, write_page
from studies.report.labels import panel_pressures, panel_title


def write_rank_page(study: Sensitivity, path: Path, unit: str, command: str, force: bool) -> None:
    write_page(
        path,
        "report.html",
        force=force,
        title=study.soil.name,
        subtitle=f"Which parameters cause the scatter in {study.test.title}",
        verdict=study.verdict,
        summaries=advice_tables(study),
        galleries=_galleries(study, unit),
        results=measure_tables(study, unit),
        soils=soil_sections([study.soil]),
        warnings=study.warnings(unit),
        command=command,
        inputs=record.ranking_inputs(study, unit),
    )


def _galleries(study: Sensitivity, unit: str) -> list[Gallery]:
    quantities = {output: output.replace("_", " ") for output in study.result.mean}
    size = (4.2, max(2.4, 1.1 + 0.2 * len(study.result.players)))
    caption = "Averaged over the points" + (", with 95% intervals." if study.result.margins else ".")
    bars = [render(f"Ranking for {q}", partial(plot_ranking, study, output), size) for output, q in quantities.items()]
    galleries = [Gallery("Ranking", caption, bars)]
    for output, quantity in quantities.items():
        panels = [
            render(
                f"Shares for {quantity} {panel_title(cell, unit)}",
                partial(plot_shares, study, output, sigma3=cell, unit=unit),
            )
            for cell in panel_pressures(study.test)
        ]
        galleries.append(Gallery(f"Shares along the curve: {quantity}", "At the points of the tables.", panels))
    return galleries
