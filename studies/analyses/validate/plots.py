"""Plots of a fit and of a validation. Each draws on the axes given, or on a new figure, and returns the axes."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogFormatter

from models.classical.determination import Regression
from models.core.quantities import is_strain, is_stress
from studies.analyses.validate.study import Validation
from studies.common.errors import InputError
from studies.common.units import from_kpa
from studies.report.axes import COLOURS, fill_band, finish_axes, new_axes
from studies.report.labels import display_scale, quantity_label

_FEW_MARKERS, _MOST_MARKERS = 30, 120


def plot_validation(
    validation: Validation,
    output: str = "deviator",
    *,
    test: str | None = None,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Readings as dots, the curve with mean parameters as a line, and the 90% predictive band.

    It shows the test named, or else all the tests with this output that are loaded as the first of them is.
    """
    traces = [trace for trace in validation.traces if trace.output == output and test in (None, trace.test)]
    if not traces:
        known = ", ".join(f"{trace.output} of {trace.test}" for trace in validation.traces)
        raise InputError(f"There is no {output} to plot for {test or 'any test'}. There is {known}.")
    ax, key, control = ax or new_axes(), {}, traces[0].experiment.control
    across, scale = (from_kpa(1.0, unit) if is_stress(each) else display_scale(each) for each in (control, output))
    for trace, colour in zip((each for each in traces if each.experiment.control == control), cycle(COLOURS)):
        rows = np.unique(np.linspace(0, len(trace.at) - 1, _MOST_MARKERS).round().astype(int))
        rows = np.union1d(rows, np.arange(len(trace.at) if trace.experiment.is_cheap else min(len(trace.at), 12)))
        at, measured = trace.at[rows] * across, trace.measured[rows] * scale
        if trace.experiment.independent:  # each has its own density, so no curve joins them
            ax.vlines(at, trace.low[rows] * scale, trace.high[rows] * scale, color=colour, alpha=0.3)
            (key[trace.test],) = ax.plot(at, trace.predicted[rows] * scale, "_", color=colour)
            ax.plot(at, measured, ".", color="black", ms=4)
            continue
        fill_band(ax, at, trace.low[rows] * scale, trace.high[rows] * scale, colour)
        (key[trace.test],) = ax.plot(at, trace.predicted[rows] * scale, color=colour, linewidth=1.3)
        size = 2.5 if len(rows) > _FEW_MARKERS else 7
        for part, alpha in ((rows < trace.scored, 0.8), (rows >= trace.scored, 0.3)):
            ax.plot(at[part], measured[part], ".", color="black" if test else colour, ms=size, alpha=alpha)
    ax.yaxis.set_inverted(is_strain(output))
    if is_stress(control) and not is_stress(output):
        ax.set_xscale("log")
        _plain_labels(ax.xaxis)
    elif all(trace.at[-1] > 0 for trace in traces):
        ax.set_xlim(left=0)
    return finish_axes(ax, key, quantity_label(control, unit), quantity_label(output, unit))


def _plain_labels(axis: Axis) -> None:
    axis.set_major_formatter(_PlainLog(minor_thresholds=(2, 0.5)))
    axis.set_minor_formatter(_PlainLog(minor_thresholds=(1, 0.4)))


def plot_regression(regression: Regression, *, ax: Axes | None = None) -> Axes:
    """One of `fit.classical.regressions`: each test's points, and what was fitted to them."""
    ax, key = ax or new_axes(), {}
    colours = dict(zip(dict.fromkeys(name for name, _, _ in regression.points), cycle(COLOURS)))
    for name, x, y in regression.points:
        step = max(len(x) // _MOST_MARKERS, 1)
        (key[name],) = ax.plot(x[::step], y[::step], "o", color=colours[name], markersize=5 if len(x) < 5 else 2.5)
    for x, y in regression.lines:
        ax.plot(x, y, color="0.25", linewidth=1)
    if regression.log:
        ax.set(xscale="log", yscale="log")
        _plain_labels(ax.xaxis)
        _plain_labels(ax.yaxis)
    ax.set_title(regression.title, loc="left", fontsize="medium")
    return finish_axes(ax, key, regression.x_label, regression.y_label)


class _PlainLog(LogFormatter):
    """0.2, and not 2e-01."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""
