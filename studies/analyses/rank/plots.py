"""Plots of a ranking. Each draws on the axes given, or on a new figure, and returns the axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from models.core.quantities import is_stress
from studies.analyses.rank.advice import by_importance, dependable, over_points
from studies.analyses.rank.study import Sensitivity
from studies.common.errors import InputError, require_choice
from studies.common.units import from_kpa
from studies.report.axes import COLOURS, add_legend, label_axes, new_axes
from studies.report.labels import display_scale, panel_pressures, panel_title, quantity_label

_STACKED = len(COLOURS) - 1
_MOST_TICKS = 7
_OTHERS = "#C4CAD0"
_SHARE_LABELS = {"shapley": "Shapley share", "sobol": "total Sobol' index", "local": "signed FOSM share"}


def plot_ranking(
    study: Sensitivity, output: str | None = None, *, point: int | None = None, ax: Axes | None = None
) -> Axes:
    """Plot each parameter's share of the variance as a bar, the largest at the top.

    A sampled ranking also shows 95% confidence intervals. Over several points the intervals are averaged, which errs on
    the wide side.

    Args:
        study: A result of `rank`.
        output: The output whose ranking is plotted. By default, the one in the verdict.
        point: The position of one point in the test, counted from 0. By default the shares are averaged over all.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, result, output = ax or new_axes(), study.result, _output(study, output)
    count = len(result.share[output])
    if point is not None and not -count <= point < count:
        raise InputError(f"The test has {count} points, and no point {point}. Count from 0.")
    rows = dependable(result, output) if point is None else [point]
    shares = 100 * over_points(result.share[output][rows])
    order = np.argsort(np.abs(np.nan_to_num(shares)), kind="stable")
    margins = 100 * over_points(result.margins["share"][output][rows])[order] if result.margins else None
    ax.barh(range(len(order)), shares[order], xerr=margins, color=COLOURS[0], capsize=2)
    ax.set_yticks(range(len(order)), [result.players[index] for index in order], parse_math=False)
    ax.set_title(output.replace("_", " "), loc="left", fontsize="medium")
    label_axes(ax, f"{_SHARE_LABELS.get(result.method, 'share')} (%)", "")
    ax.grid(False, axis="y")
    return ax


def plot_shares(
    study: Sensitivity,
    output: str | None = None,
    *,
    sigma3: float | None = None,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Plot how the parameters' shares of the variance change along the loading curve, as stacked areas.

    Negative shares stack downwards. All but the six largest are joined as "others".

    Args:
        study: A result of `rank`.
        output: The output whose shares are plotted. By default, the one in the verdict.
        sigma3: The cell pressure of the curve, in kPa. By default, the first.
        unit: The unit of the stresses shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, result, test, output = ax or new_axes(), study.result, study.test, _output(study, output)
    sigma3 = panel_pressures(test)[0] if sigma3 is None else sigma3
    if sigma3 not in (None, *test.sigma3):
        raise InputError(f"The test has no sigma3 of {sigma3:g} kPa. Use one of {list(test.sigma3)}.")
    rows = np.flatnonzero(
        ((test.points["sigma3"] == sigma3) | (sigma3 is None)) & ~np.isnan(result.share[output]).any(axis=1)
    )
    rows = rows if test.is_history else rows[np.argsort(test.points["at"][rows], kind="stable")]
    at, shares = test.points["at"][rows], 100 * result.share[output][rows]
    at = from_kpa(at, unit) if is_stress(test.control) else at * display_scale(test.control)
    if test.is_history and (np.diff(at) <= 0).any():
        every = -(-len(at) // _MOST_TICKS)
        labels, at = [f"{value:.3g}" for value in at[::every]], np.arange(len(at)) + 1
        ax.set_xticks(at[::every], labels)

    order = by_importance(result, output)
    layers = [(result.players[i], shares[:, i], colour) for i, colour in zip(order, COLOURS[:_STACKED], strict=False)]
    if len(order) > _STACKED:
        layers.append(("others", shares[:, order[_STACKED:]].sum(axis=1), _OTHERS))
    for side in (np.maximum, np.minimum):
        edge = np.zeros(len(at))
        for _, heights, colour in layers:
            if len(set(at)) == 1:
                ax.bar(at, side(heights, 0), width=0.1 * at, bottom=edge, color=colour)
            else:
                ax.fill_between(at, edge, edge + side(heights, 0), color=colour, linewidth=0)
            edge = edge + side(heights, 0)
    key = [(name, Patch(color=colour)) for name, _, colour in reversed(layers)]
    add_legend(ax, key, frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    ax.set_title(panel_title(sigma3, unit), loc="left", fontsize="medium")
    ax.margins(0)
    label_axes(ax, quantity_label(test.control, unit), f"{_SHARE_LABELS.get(result.method, 'share')} (%)")
    return ax


def _output(study: Sensitivity, output: str | None) -> str:
    require_choice("output", output or study.output, list(study.result.mean))
    return output or study.output
