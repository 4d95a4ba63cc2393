"""Plots of predictions. Each draws on the axes given, or on a new figure, and returns the axes."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from studies.analyses.predict.cautions import METHOD_NAMES
from studies.analyses.predict.study import Prediction
from studies.analyses.predict.tables import band_of
from studies.common.errors import InputError, require_choice
from studies.common.units import as_typed, stress_text
from studies.report.axes import COLOURS, fill_band, finish_axes, new_axes
from studies.report.labels import display_scale, panel_pressures, quantity_label
from uq.moments import MEAN_NEAR_ZERO

_STYLES: dict[str, dict[str, Any]] = {
    "fosm": {"linestyle": "-", "marker": "o"},
    "sosm": {"linestyle": ":", "marker": "^"},
    "mc": {"linestyle": "--", "marker": "s", "markerfacecolor": "white"},
}


def plot_bands(
    predictions: Prediction | Sequence[Prediction],
    output: str = "deviator",
    *,
    sigma3: float | None = None,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Plot a predicted output against the load or strain applied, with its 90% band.

    Monte Carlo gives the median and the band from 5% to 95%. FOSM and SOSM give the mean and 1.645 sd to each side.

    Args:
        predictions: One or more results of `predict`.
        output: The output to plot, such as `deviator` or `axial_strain`.
        sigma3: The one cell pressure to show, in kPa. By default, all.
        unit: The unit of the stresses shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, key = ax or new_axes(), {}
    for prediction, colour, curve in _curves(predictions, output, sigma3, unit):
        at = display_scale(prediction.test.control) * curve["at"].to_numpy()
        low, middle, high = (display_scale(output) * each.to_numpy() for each in band_of(curve))
        fill_band(ax, at, low, high, colour)
        (key[_label(prediction, predictions)],) = ax.plot(at, middle, "-" if len(at) > 1 else "o", color=colour)
    if output.startswith("volumetric"):
        ax.yaxis.set_inverted(True)  # compression downwards, as laboratories plot it
    return _finish(ax, key, _several(predictions)[0].test.control, quantity_label(output, unit), sigma3, unit)


def plot_cov(
    predictions: Prediction | Sequence[Prediction],
    output: str | None = None,
    *,
    sigma3: float | None = None,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Plot how the coefficient of variation (COV) of an output changes along the test.

    A monotonic test is plotted against its mean axial strain. A point whose mean is near zero is left out.

    Args:
        predictions: One or more results of `predict`.
        output: The output whose COV is plotted. By default, the test's main output.
        sigma3: The one cell pressure to show, in kPa. By default, all.
        unit: The unit of the stresses shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, key = ax or new_axes(), {}
    output = output or _several(predictions)[0].test.main_output
    first, left_out = _several(predictions)[0], 0
    across = "axial_strain" if "axial_strain" in first.result.mean and not first.test.is_history else first.test.control
    for prediction, colour, curve in _curves(predictions, output, sigma3, unit):
        meaningless = curve["notes"].str.contains(MEAN_NEAR_ZERO)
        left_out += meaningless.sum()
        cov, style = curve["cov"].mask(meaningless), _STYLES[prediction.method]
        label = f"{_label(prediction, predictions)}, {METHOD_NAMES[prediction.method]}"
        (key[label],) = ax.plot(
            display_scale(across) * curve.get(across, curve["at"]), cov, color=colour, markersize=4.5, **style
        )
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
    _finish(ax, key, across, f"COV of {output.replace('_', ' ')}", sigma3, unit)
    if left_out:
        ax.set_title(f"{left_out} left out: mean near zero", loc="right", fontsize="x-small")
    return ax


def _several(predictions: Prediction | Sequence[Prediction]) -> Sequence[Prediction]:
    return [predictions] if isinstance(predictions, Prediction) else predictions


def _label(prediction: Prediction, among: Prediction | Sequence[Prediction]) -> str:
    if len({each.scope for each in _several(among)}) == 1:
        return prediction.soil.name
    return f"{prediction.soil.name}, {'mean' if prediction.scope == 'mean' else 'new specimen'}"


def _curves(
    predictions: Prediction | Sequence[Prediction], output: str, sigma3: float | None, unit: str
) -> Iterator[tuple[Prediction, str, pd.DataFrame]]:
    """Each prediction's rows at each cell pressure, in order, with any mean `axial_strain`, and its soil's colour."""
    names = list(dict.fromkeys(_label(each, predictions) for each in _several(predictions)))
    for prediction in _several(predictions):
        require_choice("output", output, list(prediction.result.mean))
        test, frame = prediction.test, prediction.to_frame(unit)
        if sigma3 is not None and sigma3 not in test.sigma3:
            raise InputError(f"The test has no sigma3 of {sigma3:g} kPa. Use one of {list(test.sigma3)}.")
        rows = frame[frame["output"] == output]
        if "axial_strain" in prediction.result.mean:
            rows = rows.assign(axial_strain=prediction.result.mean["axial_strain"])
        for cell in panel_pressures(test) if sigma3 is None else [sigma3]:
            curve = rows[rows["status"] == "ok"]
            curve = curve if cell is None else curve[curve["sigma3"] == as_typed(cell, unit)]
            curve = curve if test.is_history else curve.sort_values("at")
            yield prediction, COLOURS[names.index(_label(prediction, predictions)) % len(COLOURS)], curve


def _finish(ax: Axes, key: dict[str, Line2D], across: str, ylabel: str, sigma3: float | None, unit: str) -> Axes:
    if ax.dataLim.x0 >= 0:
        ax.set_xlim(left=0)
    if sigma3 is not None:
        ax.set_title(f"sigma3 = {stress_text(sigma3, unit)}", loc="left", fontsize="medium")
    return finish_axes(ax, key, quantity_label(across, unit), ylabel)
