"""Plots of a fit and of a validation. Each draws on the axes given, or on a new figure, and returns the axes."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from models.classical.determination import Regression
from studies.errors import InputError
from studies.fitting.validation import Validation
from studies.report.axes import COLOURS, finish_axes, new_axes
from studies.report.table import quantity_label
from studies.units import from_kpa

_MOST_MARKERS = 120


def plot_validation(
    validation: Validation,
    output: str = "deviator",
    *,
    test: str | None = None,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Readings as dots, the curve with mean parameters as a line, and the 90% predictive band.

    It shows the test named, or else all the drained tests.
    """
    traces = [
        trace
        for trace in validation.traces
        if trace.output == output and (trace.test == test if test else not np.isnan(trace.sigma3))
    ]
    if not traces:
        known = ", ".join(f"{trace.output} of {trace.test}" for trace in validation.traces)
        raise InputError(f"There is no {output} to plot for {test or 'a drained test'}. There is {known}.")
    ax, key, isotropic = ax or new_axes(), {}, np.isnan(traces[0].sigma3)
    scale = from_kpa(1.0, unit) if output == "deviator" else 100
    for trace, colour in zip(traces, cycle(COLOURS)):
        rows = np.unique(np.linspace(0, len(trace.at) - 1, _MOST_MARKERS).round().astype(int))
        rows = np.union1d(rows, np.arange(min(len(trace.at), 12)))
        at = trace.at[rows] * (from_kpa(1.0, unit) if isotropic else 100)
        ax.fill_between(at, trace.low[rows] * scale, trace.high[rows] * scale, color=colour, alpha=0.16, linewidth=0)
        (key[trace.test],) = ax.plot(at, trace.predicted[rows] * scale, color=colour, linewidth=1.3)
        for part, alpha in ((rows < trace.scored, 0.8), (rows >= trace.scored, 0.3)):
            ax.plot(
                at[part],
                trace.measured[rows][part] * scale,
                ".",
                color="black" if test else colour,
                ms=2.5,
                alpha=alpha,
            )
    ax.yaxis.set_inverted(output != "deviator")
    ax.set_xlim(left=0)
    return finish_axes(ax, key, f"pressure ({unit})" if isotropic else "axial strain (%)", quantity_label(output, unit))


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
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(_PlainLog(minor_thresholds=(2, 0.5)))
            axis.set_minor_formatter(_PlainLog(minor_thresholds=(2, 0.5)))
    ax.set_title(regression.title, loc="left", fontsize="medium")
    return finish_axes(ax, key, regression.x_label, regression.y_label)


class _PlainLog(LogFormatter):
    """0.2, and not 2e-01."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""
