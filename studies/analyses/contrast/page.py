"""The report of a contrast."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from studies.analyses.contrast.study import Contrast
from studies.analyses.contrast.tables import by_size_of_part, contrast_tables
from studies.common.units import as_typed
from studies.report.axes import COLOURS, finish_axes
from studies.report.images import Gallery, render
from studies.report.labels import display_scale, quantity_label
from studies.report.page import Page
from studies.report.soil_section import soil_sections

_PARTS_SHOWN = 5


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
        for name, colour in zip(by_size_of_part(rows)[:_PARTS_SHOWN], COLOURS[2:], strict=False):
            each = rows[rows["parameter"] == name]
            (key[name],) = ax.plot(each["x"], display_scale(output) * each["part"], ".-", color=colour)
        finish_axes(ax, key, quantity_label(test.control, unit), f"part of {quantity_label(output, unit)}")

    images = [render(output.replace("_", " "), partial(curves, output)) for output in dict.fromkeys(whole["output"])]
    caption = (
        "There is a curve for each soil and pressure. The last panel shows the parameters that contribute most to "
        "the difference, at the first pressure."
    )
    return Gallery(test.title.capitalize(), caption, [*images, render("Parts of the difference", parts)])


def page_of(study: Contrast, unit: str) -> Page:
    return Page(
        "report.html",
        title=" against ".join(soil.name for soil in study.soils),
        subtitle="How two sets of parameters differ, and why",
        verdict=study.verdict(unit),
        summaries=[],
        galleries=[_gallery(study, index, unit) for index in range(len(study.tests))],
        results=contrast_tables(study, unit),
        soils=soil_sections(study.soils),
        warnings=study.warnings(unit),
        inputs=study.inputs(unit),
    )
