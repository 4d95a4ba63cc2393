"""Plots of one output against another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import models
from models.core.quantities import is_stress
from studies.analyses.predict.study import Prediction
from studies.common.errors import InputError
from studies.common.units import from_kpa
from studies.report.axes import COLOURS, finish_axes, new_axes
from studies.report.critical_state import StatePath
from studies.report.labels import display_scale, quantity_label
from studies.soils.soil import Soil
from uq.sampling.result import MonteCarloResult

_DRAWS_SHOWN = 30


def plot_path(
    predictions: Prediction | Sequence[Prediction],
    x: str = "mean_stress",
    y: str = "deviator",
    *,
    unit: str = "kPa",
    ax: Axes | None = None,
) -> Axes:
    """Plot the stress path, or any other two quantities, from the start of the test through its points.

    The bold line joins the means. A Monte Carlo prediction adds its first draws as faint lines.

    Args:
        predictions: One or more results of `predict`, for an element test.
        x: The quantity on the horizontal axis.
        y: The quantity on the vertical axis.
        unit: The unit of the stresses shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, key = ax or new_axes(), {}
    several = [predictions] if isinstance(predictions, Prediction) else predictions
    names = list(dict.fromkeys(each.soil.name for each in several))
    for prediction in several:
        test, colour = prediction.test, COLOURS[names.index(prediction.soil.name) % len(COLOURS)]
        if not isinstance(test, models.ElementTest):
            raise InputError(f"There is no stress path in {test.title}. Use plot_bands.")
        known, ends = _quantities(prediction, test), np.cumsum(list(map(len, test.at)))
        for name in (x, y):
            if name not in known:
                raise InputError(f"{test.title.capitalize()} gives no {name!r}. Use any of {', '.join(known)}.")
        for cell, rows in zip(test.sigma3, np.split(np.arange(ends[-1]), ends[:-1]), strict=True):
            rows = rows if test.is_history else rows[np.argsort(np.abs(test.points["at"][rows]))]
            across, up = (
                _shown(name, np.insert(known[name][rows], 0, start_of(test, cell, name), axis=0), unit)
                for name in (x, y)
            )
            ax.plot(across[:, 1:], up[:, 1:], color=colour, linewidth=0.5, alpha=0.25)
            (key[prediction.soil.name],) = ax.plot(across[:, 0], up[:, 0], color=colour, linewidth=2)
    if x == "mean_stress":
        ax.set_xlim(left=0)
    return finish_axes(ax, key, quantity_label(x, unit), quantity_label(y, unit))


def start_of(test: models.ElementTest, sigma3: float, quantity: str) -> float:
    axial = sigma3 / test.k0
    stresses = {"deviator": axial - sigma3, "mean_stress": (axial + 2 * sigma3) / 3, "vertical_stress": axial}
    return stresses.get(quantity, sigma3 if quantity.endswith("_stress") else 0.0)


def _shown(quantity: str, values: np.ndarray, unit: str) -> np.ndarray:
    return from_kpa(values, unit) if is_stress(quantity) else display_scale(quantity) * values


def _quantities(prediction: Prediction, test: models.ElementTest) -> dict[str, np.ndarray]:
    """(point, line): the means, then any draws. The stresses that a path fixes are filled in."""
    result = prediction.result
    known = {name: values[:, None] for name, values in result.mean.items()}
    if isinstance(result, MonteCarloResult):
        known = {name: np.hstack([known[name], result.kept_outputs[name][:, :_DRAWS_SHOWN]]) for name in known}
    reached = 0 * next(iter(known.values()))  # NaN where a line has no value
    at, cell = (test.points[name][:, None] + reached for name in ("at", "sigma3"))
    known[test.control] = -np.abs(at) if str(test.path).endswith("extension") else at
    initial, lateral = cell / test.k0 - cell, known.get("lateral_stress", cell)
    known.setdefault("deviator", known["vertical_stress"] - lateral if "vertical_stress" in known else initial)
    middle = known.get("intermediate_stress", lateral + (test.b or 0) * (known["deviator"] - initial))
    held = test.path == "constant-p"
    known.setdefault("mean_stress", cell + initial / 3 if held else (known["deviator"] + 2 * lateral + middle) / 3)
    return known


def predicted_paths(soil: Soil, test: models.ElementTest) -> list[list[StatePath]]:
    """With mean parameters, from the start of each curve as far as it gets."""
    model: Any = soil.model.from_values(soil.parameters.means)
    paths = []
    for index, (states, _) in enumerate(test.curve_states(model)):
        first = test.starting_state(model, index)
        stress, voids = np.vstack([first.stress, states.stress]), np.append(first.memory[0], states.memory.void_ratio)
        paths.append([StatePath(stress.mean(axis=1), voids)])
    return paths
