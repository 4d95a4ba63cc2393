"""The tables and the report of a reproduction."""

import math
from functools import partial
from itertools import groupby
from pathlib import Path

from matplotlib.axes import Axes

from studies.analyses.predict.plots import plot_correlation
from studies.analyses.reproduce.chapter import Chapter, Matrix, Plot
from studies.analyses.reproduce.study import Reproduction
from studies.common.units import significant
from studies.report.axes import COLOURS, finish_axes
from studies.report.html import Gallery, Image, render, write_page
from studies.report.table import Column, Table, frame_table


def check_tables(chapter: Chapter) -> list[Table]:
    """One for each item of the paper. Reasons are numbered through the chapter, and each is a footnote."""
    reasons = dict.fromkeys(each.reason for each in chapter.checks if each.reason)
    marks = {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}
    tables = []
    for item, group in groupby(chapter.checks, lambda each: each.item):
        rows = list(group)
        columns = [
            Column("quantity", [f"{row.quantity} ({row.unit})".removesuffix(" ()") for row in rows], numeric=False),
            Column("printed", [_number(row.printed, 6) for row in rows]),
            Column("ours", [_number(row.ours, 6 if abs(row.ours) >= 1e4 else 4) for row in rows]),
            Column("difference", [_number(row.ours - row.printed, 2) for row in rows]),
            Column("reason", [marks.get(row.reason, "") for row in rows], numeric=False),
        ]
        used = {row.reason for row in rows}
        tables.append(Table(item, columns, tuple(f"{marks[each]} {each}" for each in reasons if each in used)))
    return tables


def working_tables(chapter: Chapter) -> list[Table]:
    return [frame_table(title, frame) for title, frame in chapter.workings.items()]


def _number(value: float, digits: int) -> str:
    return "-" if math.isnan(value) else significant(round(value, 14) + 0.0, digits)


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


def write_reproduction_page(study: Reproduction, path: Path, unit: str, command: str, force: bool) -> None:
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
    write_page(
        path, "reproduce/page.html", force=force, title="The papers, reproduced", sections=sections, command=command
    )
