"""A soil's parameters and correlations, as every report shows them."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from studies.common.units import significant
from studies.report.axes import new_axes
from studies.report.images import Gallery, render
from studies.report.table import Column, Table, fixed
from studies.soils.soil import Soil


def soil_sections(soils: Sequence[Soil]) -> list[tuple[Soil, Table, Gallery]]:
    return [(soil, parameter_table(soil), correlation_gallery(soil)) for soil in soils]


def correlation_gallery(soil: Soil) -> Gallery:
    used, repairs = soil.parameters.correlation, soil.parameters.repairs
    stated = soil.stated_correlation
    title = f"{soil.name}: correlations"
    if np.array_equal(stated, np.eye(len(used))):  # type: ignore[arg-type]
        return Gallery(title, "No correlations are stated, so the parameters are independent.", [])
    matrices = {"as stated": stated}
    if repairs:
        matrices["after repair"], caption = used, " ".join(map(str, repairs))
    elif soil.correlation == "independent":
        caption = "These correlations are not used: the parameters are taken as independent."
    else:
        caption = "The matrix is valid, and is used as stated."
    return Gallery(
        title,
        caption,
        [
            render(
                f"Correlations of {soil.name} {state}",
                partial(plot_correlation, matrix, title=state),
                (5, 5.1),
            )
            for state, matrix in matrices.items()
        ],
    )


def parameter_table(soil: Soil) -> Table:
    frame, about = soil.parameters.to_frame(), soil.model.variables()
    names = list(frame["parameter"])
    cov = [sd / abs(mean) if mean else math.nan for mean, sd in zip(frame["mean"], frame["sd"], strict=True)]
    columns = [
        Column("parameter", names, numeric=False),
        Column("mean", [significant(value, 4) for value in frame["mean"]]),
        Column("sd", [significant(value, 3) for value in frame["sd"]]),
        Column("COV", fixed(cov, 3)),
        Column("distribution", list(frame["distribution"]), numeric=False),
        Column("unit", [about[name].unit for name in names], numeric=False),
        Column("admissible", [about[name].admissible_range(name) for name in names], numeric=False),
        Column("meaning", [about[name].meaning for name in names], numeric=False),
    ]
    defaults = [
        f"{name} = {each.default:g} ({each.meaning})"
        for name, each in soil.model.parameters().items()
        if name not in names
    ]
    footnotes = (f"Left at the model's default: {', '.join(defaults)}.",) if defaults else ()
    return Table(f"{soil.name}: {soil.model.title}", columns, footnotes)


def plot_correlation(matrix: pd.DataFrame, *, title: str = "", ax: Axes | None = None) -> Axes:
    """Plot a correlation matrix as a heat map, with each coefficient written in its cell.

    Args:
        matrix: The correlations, such as `soil.stated_correlation` or `soil.parameters.correlation`.
        title: The title of the plot.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, values, ticks = ax or new_axes(), matrix.to_numpy(), [index + 0.5 for index in range(len(matrix))]
    ax.pcolormesh(values, cmap="RdBu_r", vmin=-1, vmax=1)
    for (row, column), value in np.ndenumerate(values):
        text = "1" if row == column else f"{value:z.2f}".replace("0.", ".")
        colour = "white" if abs(value) > 0.6 else "black"
        ax.text(
            ticks[column],
            ticks[row],
            text,
            ha="center",
            va="center",
            color=colour,
            size=min(10, 98 / len(ticks)),
        )
    ax.set_xticks(ticks, matrix.columns, rotation=90, parse_math=False)
    ax.set_yticks(ticks, matrix.index, parse_math=False)
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    ax.set(aspect="equal", ylim=(len(matrix), 0), frame_on=False)
    ax.tick_params(length=0)
    return ax
