"""Plots of a fit. Each draws on the axes given, or on a new figure, and returns the axes."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from models.classical.determination import Regression
from studies.analyses.fit.study import Fit
from studies.common.errors import InputError, require_choice
from studies.report.axes import COLOURS, finish_axes, new_axes, plain_log_labels

_PRIOR = "#9AA4AC"
_BINS = 50
_MOST_MARKERS = 120


def plot_posterior(fit: Fit, parameter: str, *, ax: Axes | None = None) -> Axes:
    """Plot one parameter's prior and posterior distributions, scaled to the same height.

    Args:
        fit: A result of `fit` with the method `bayes`.
        parameter: The parameter's name.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not fit.posterior:
        raise InputError(f"A fit by {fit.method} has no posterior. Fit with the method bayes.")
    require_choice("parameter", parameter, list(fit.posterior.prior_draws))
    ax, key = ax or new_axes(), {}
    sets = {"prior": fit.posterior.prior_draws[parameter], "posterior": fit.posterior.draws[parameter]}
    for (label, draws), colour in zip(sets.items(), (_PRIOR, COLOURS[0]), strict=True):
        counts, edges = np.histogram(draws, _BINS // 2, tuple(draws.quantile([0.005, 0.98])))
        ax.stairs(counts / counts.max(), edges, fill=True, color=colour, alpha=0.65)
        key[label] = Patch(color=colour, alpha=0.65)
    ax.set(yticks=[], ylim=(0, 1.4))
    return finish_axes(ax, key, parameter, "")


def plot_regression(regression: Regression, *, ax: Axes | None = None) -> Axes:
    """Plot one regression of a classical determination: each test's points, and the line fitted to them.

    Args:
        regression: One of `fit.classical.regressions`.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, key = ax or new_axes(), {}
    colours = dict(zip(dict.fromkeys(name for name, _, _ in regression.points), cycle(COLOURS)))
    for name, x, y in regression.points:
        step = max(len(x) // _MOST_MARKERS, 1)
        (key[name],) = ax.plot(x[::step], y[::step], "o", color=colours[name], markersize=5 if len(x) < 5 else 2.5)
    for x, y in regression.lines:
        ax.plot(x, y, color="0.25", linewidth=1)
    if regression.log:
        ax.set(xscale="log", yscale="log")
        plain_log_labels(ax.xaxis)
        plain_log_labels(ax.yaxis)
    ax.set_title(regression.title, loc="left", fontsize="medium")
    return finish_axes(ax, key, regression.x_label, regression.y_label)
