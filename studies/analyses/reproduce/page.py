"""The report of a reproduction."""

from functools import partial

from matplotlib.axes import Axes

from studies.analyses.reproduce.chapter import Matrix, Plot
from studies.analyses.reproduce.study import Reproduction
from studies.analyses.reproduce.tables import check_tables, working_tables
from studies.report.axes import COLOURS, finish_axes
from studies.report.images import Gallery, Image, render
from studies.report.page import Page
from studies.report.soil_section import plot_correlation


def _draw(plot: Plot, ax: Axes) -> None:
    key = {}
    for series in plot.series:
        (key[series.label],) = ax.plot(series.x, series.y, series.style, color=COLOURS[series.colour], markersize=5)
    ax.set_title(plot.title, fontsize="medium")
    finish_axes(ax, key, plot.x_label, plot.y_label)


def _image(panel: Plot | Matrix) -> Image:
    if isinstance(panel, Matrix):
        return render(panel.title, partial(plot_correlation, panel.correlation, title=panel.title), (5, 5.1))
    return render(f"{panel.title}: {panel.y_label} against {panel.x_label}", partial(_draw, panel))


def page_of(study: Reproduction, unit: str) -> Page:
    """Every figure stays in its paper's units, whatever `unit` is."""
    sections = [
        {
            "anchor": paper,
            "chapter": chapter,
            "workings": working_tables(chapter),
            "galleries": [
                Gallery(each.title, each.caption, list(map(_image, each.panels))) for each in chapter.figures
            ],
            "tables": [(table, sum(map(bool, table.columns[-1].cells))) for table in check_tables(chapter)],
        }
        for paper, chapter in study.chapters.items()
    ]
    return Page(
        "reproduce/page.html",
        title="The papers, reproduced",
        sections=sections,
    )
