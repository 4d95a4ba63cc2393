"""Measured readings against a soil's prediction and its band."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from models.core.quantities import is_strain, is_stress
from studies.analyses.validate.study import Validation
from studies.common.errors import InputError
from studies.common.units import from_kpa
from studies.fitting.experiment import Experiment
from studies.report.axes import COLOURS, fill_band, finish_axes, new_axes, plain_log_labels
from studies.report.critical_state import StatePath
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
    """Plot the measured readings as dots, with the soil's predicted curve and the 90% band of a new specimen.

    Args:
        validation: A result of `validate`, or the `validation` of a fit.
        output: The output to plot, such as `deviator` or `volumetric_strain`.
        test: The name of one test. By default, all the tests that have this output and are loaded in the same way as
            the first of them.
        unit: The unit of the stresses shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    bands = [band for band in validation.bands if band.output == output and test in (None, band.test)]
    if not bands:
        known = ", ".join(f"{band.output} of {band.test}" for band in validation.bands)
        raise InputError(f"There is no {output} to plot for {test or 'any test'}. You can plot {known}.")
    ax, key, control = ax or new_axes(), {}, bands[0].experiment.control
    across, scale = (from_kpa(1.0, unit) if is_stress(each) else display_scale(each) for each in (control, output))
    for band, colour in zip((each for each in bands if each.experiment.control == control), cycle(COLOURS)):
        rows = np.unique(np.linspace(0, len(band.at) - 1, _MOST_MARKERS).round().astype(int))
        rows = np.union1d(rows, np.arange(len(band.at) if band.experiment.is_cheap else min(len(band.at), 12)))
        at, measured = band.at[rows] * across, band.measured[rows] * scale
        if band.experiment.independent:  # each has its own density, so no curve joins them
            ax.vlines(at, band.low[rows] * scale, band.high[rows] * scale, color=colour, alpha=0.3)
            (key[band.test],) = ax.plot(at, band.predicted[rows] * scale, "_", color=colour)
            ax.plot(at, measured, ".", color="black", ms=4)
            continue
        fill_band(ax, at, band.low[rows] * scale, band.high[rows] * scale, colour)
        (key[band.test],) = ax.plot(at, band.predicted[rows] * scale, color=colour, linewidth=1.3)
        size = 2.5 if len(rows) > _FEW_MARKERS else 7
        for part, alpha in ((rows < band.scored, 0.8), (rows >= band.scored, 0.3)):
            ax.plot(at[part], measured[part], ".", color="black" if test else colour, ms=size, alpha=alpha)
    ax.yaxis.set_inverted(is_strain(output))
    if is_stress(control) and not is_stress(output):
        ax.set_xscale("log")
        plain_log_labels(ax.xaxis)
    elif all(band.at[-1] > 0 for band in bands):
        ax.set_xlim(left=0)
    return finish_axes(ax, key, quantity_label(control, unit), quantity_label(output, unit))


def measured_paths(validation: Validation) -> list[list[StatePath]]:
    """For each test with a void ratio, its measured and its predicted path in the plane of p' and that ratio."""
    model: Any = validation.soil.model.from_values(validation.soil.parameters.means)
    paths = []
    for test in dict.fromkeys(band.experiment for band in validation.bands if band.experiment.void_ratio > 0):
        bands = [band for band in validation.bands if band.experiment is test]
        if test.kind != "undrained" or "pore_pressure" in test.readings:
            measured, predicted = ({b.output: getattr(b, each) for b in bands} for each in ("measured", "predicted"))
            at_rest = float(model.at_rest_ratio)
            paths.append([_path(test, measured, at_rest)._replace(is_measured=True), _path(test, predicted, at_rest)])
    return paths


def _path(test: Experiment, outputs: dict[str, np.ndarray], at_rest: float) -> StatePath:
    if "deviator" in outputs:
        stress = test.sigma3 - outputs.get("pore_pressure", 0.0) + outputs["deviator"] / 3
    else:
        stress = test.at if test.kind == "isotropic" else test.at * (1 + 2 * at_rest) / 3
    unmeasured = 0.0 if test.kind == "undrained" else np.nan
    volume = outputs.get("volumetric_strain", outputs.get("axial_strain", unmeasured * stress))
    return StatePath(stress, test.void_ratio - (1 + test.void_ratio) * volume)
