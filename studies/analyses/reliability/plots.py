"""Fragility curves."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from studies.analyses.reliability.study import Reliability
from studies.common.errors import InputError
from studies.common.units import as_typed, stress_text, stress_unit
from studies.report.axes import COLOURS, finish_axes, new_axes
from studies.report.labels import display_scale, panel_pressures, panel_title, quantity_label
from uq.reliability.analysis import METHODS

_LEAST_SHOWN = 1e-12


def plot_fragility(
    study: Reliability, *, sigma3: float | None = None, unit: str = "kPa", log: bool = True, ax: Axes | None = None
) -> Axes:
    """Plot the fragility curve: the probability of passing the limit, against the load.

    FORM and SORM are drawn as lines, and sampled probabilities as circles with 95% confidence intervals. A triangle
    marks a probability of which only a bound is known.

    Args:
        study: A result of `reliability`.
        sigma3: The one cell pressure to show, in kPa. By default, all.
        unit: The unit of the stresses shown.
        log: Whether the probability axis is logarithmic.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    unit, cells = stress_unit(unit), list(dict.fromkeys(study.test.sigma3))
    if sigma3 is not None and sigma3 not in cells:
        raise InputError(
            f"The study has no sigma3 of {sigma3:g} kPa. Give one of {', '.join(f'{c:g}' for c in cells)}."
        )
    panels = panel_pressures(study.test) if sigma3 is None else [sigma3]
    ax, frame, key = ax or new_axes(), study.to_frame(unit), {}
    frame["at"] *= display_scale(study.test.control)
    for cell in panels:
        chosen = frame if cell is None else frame[frame["sigma3"] == as_typed(cell, unit)]
        curves = _curves(chosen if study.test.is_history else chosen.sort_values("at", kind="stable"), study)
        for index, (name, rows) in enumerate(curves.items()):
            key[name] = _draw(ax, rows, COLOURS[index])
        if cell is not None and len(panels) > 1:
            last = next(iter(curves.values())).iloc[-1]
            place = (last["at"], last["probability"])
            ax.annotate(stress_text(cell, unit), place, (0, 4), textcoords="offset points", ha="right", size="small")
    if len(panels) == 1:
        ax.set_title(panel_title(panels[0], unit), size="medium")
    if log:
        ax.set_yscale("log")
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, min(_LEAST_SHOWN, top / 1000)), min(top, 2))
    else:
        ax.set_ylim(-0.03, 1.05)
    return finish_axes(ax, key, quantity_label(study.test.control, unit), "probability")


def _curves(frame: pd.DataFrame, study: Reliability) -> dict[str, pd.DataFrame]:
    curves = {METHODS[method]: frame[frame["method"] == method] for method in study.results}
    checked = frame[frame["check"].notna()].pipe(
        lambda rows: rows[rows["method"] == rows["method"].max()] if len(rows) else rows
    )
    if len(checked) and "importance" not in study.results:
        curves["check by sampling"] = checked.assign(
            probability=checked["check"], **{name: checked[f"check_{name}"] for name in ("bound", "lower", "upper")}
        )
    return curves


def _draw(ax: Axes, rows: pd.DataFrame, colour: str) -> Line2D:
    approximate, sampled = rows[rows["upper"].isna()], rows[rows["upper"].notna() & (rows["bound"] == "")]
    ax.plot(rows["at"], rows["probability"].where(rows["upper"].isna()), ".-", color=colour, markersize=4)
    ax.vlines(sampled["at"], sampled["lower"], sampled["upper"], color=colour)
    for marker, bound in (("o", ""), ("v", "upper"), ("^", "lower")):
        shown = rows[rows["upper"].notna() & (rows["bound"] == bound)]
        ax.plot(shown["at"], shown["probability"], marker, color=colour, markersize=5, fillstyle="none")
    if len(approximate):
        return Line2D([], [], color=colour)
    return Line2D([], [], color=colour, marker="o", markersize=5, fillstyle="none", linestyle="")
