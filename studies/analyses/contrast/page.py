"""The tables and the report of a contrast."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from studies.analyses.contrast.study import Contrast
from studies.analyses.predict.galleries import soil_sections
from studies.common.units import as_typed
from studies.report import record
from studies.report.axes import COLOURS, finish_axes
from studies.report.html import Gallery, render, write_page
from studies.report.labels import display_scale, point_columns, quantity_label
from studies.report.table import Column, Table, aligned

_PARTS_SHOWN = 5


def _largest(frame: pd.DataFrame) -> list[str]:
    return list(frame["part"].abs().groupby(frame["parameter"]).sum().sort_values(ascending=False).index)


def contrast_tables(study: Contrast, unit: str) -> list[Table]:
    tables = []
    for index, test in enumerate(study.tests):
        for output, frame in study.rows_of(index, unit).groupby("output", sort=False):
            scale, names = display_scale(output), _largest(frame)
            points = frame[:: len(names)]
            columns = point_columns(points, test, unit)
            headings = {"first": study.soils[0].name, "second": study.soils[1].name, "difference": "difference"}
            columns += [Column(heading, aligned(scale * points[key])) for key, heading in headings.items()]
            cells = pd.Series(aligned(scale * frame["part"]), frame.index)
            columns += [Column(name, list(cells[frame["parameter"] == name]), "part due to") for name in names]
            tables.append(Table(f"{test.title.capitalize()}: {quantity_label(output, unit)}", columns))
    return tables


def _gallery(study: Contrast, index: int, unit: str) -> Gallery:
    test, whole = study.tests[index], study.rows_of(index, unit)
    whole["x"] = display_scale(test.control) * whole["at"]
    whole = whole if test.is_history else whole.sort_values("x", kind="stable", key=np.abs)

    def curves(output: str, ax: Axes) -> None:
        key = {}
        for _, rows in whole[(whole["output"] == output) & (whole["parameter"] == whole["parameter"].iloc[0])].groupby(
            "sigma3"
        ):
            for soil, column, colour in zip(study.soils, ("first", "second"), COLOURS, strict=False):
                (key[soil.name],) = ax.plot(rows["x"], display_scale(output) * rows[column], ".-", color=colour)
        finish_axes(ax, key, quantity_label(test.control, unit), quantity_label(output, unit))

    def parts(ax: Axes) -> None:
        output, key = test.main_output, {}
        rows = whole[(whole["output"] == output) & (whole["sigma3"] == as_typed(test.sigma3[0], unit))]
        for name, colour in zip(_largest(rows)[:_PARTS_SHOWN], COLOURS[2:], strict=False):
            each = rows[rows["parameter"] == name]
            (key[name],) = ax.plot(each["x"], display_scale(output) * each["part"], ".-", color=colour)
        finish_axes(ax, key, quantity_label(test.control, unit), f"part of {quantity_label(output, unit)}")

    images = [render(output.replace("_", " "), partial(curves, output)) for output in dict.fromkeys(whole["output"])]
    caption = "A curve for each soil and pressure. The last panel has the largest parts at the first pressure."
    return Gallery(test.title.capitalize(), caption, [*images, render("Parts of the difference", parts)])


def write_contrast_page(study: Contrast, path: Path, unit: str, command: str, force: bool) -> None:
    write_page(
        path,
        "report.html",
        force=force,
        title=" against ".join(soil.name for soil in study.soils),
        subtitle="How two sets of parameters differ, and why",
        verdict=study.verdict(unit),
        summaries=[],
        galleries=[_gallery(study, index, unit) for index in range(len(study.tests))],
        results=contrast_tables(study, unit),
        soils=soil_sections(study.soils),
        warnings=study.warnings(unit),
        command=command,
        inputs=record.contrast_inputs(study, unit),
    )
