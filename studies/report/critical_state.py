"""The void ratio against the logarithm of p', with a soil's critical state line and its band."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import jax
import numpy as np
from matplotlib.axes import Axes

from studies.common.units import from_kpa
from studies.report.axes import COLOURS, finish_axes, new_axes, plain_log_labels
from studies.report.images import Gallery, render
from studies.report.labels import quantity_label
from studies.soils.soil import Soil

_DRAWS, _POINTS, _BEYOND = 2048, 40, 1.5


class StatePath(NamedTuple):
    mean_stress: np.ndarray
    void_ratio: np.ndarray
    is_measured: bool = False


def has_critical_state_line(soil: Soil) -> bool:
    model: Any = soil.model.from_values(soil.parameters.means)
    return model.follows_void_ratio and bool(np.isfinite(model.critical_void_ratio(np.float64(100))))


def critical_state_band(soil: Soil, mean_stress: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The void ratio with mean parameters, and the 5% and 95% quantiles of the draws."""

    def line(values: dict[str, Any]) -> Any:
        model: Any = soil.model.from_values(values)
        return model.critical_void_ratio(mean_stress)

    draws = {name: column.to_numpy(float) for name, column in soil.parameters.sample(_DRAWS).items()}
    low, high = np.nanquantile(jax.jit(jax.vmap(line))(draws), (0.05, 0.95), axis=0)
    return np.asarray(line(soil.parameters.means)), low, high


def plot_critical_state(soil: Soil, tests: Sequence[Sequence[StatePath]], unit: str, ax: Axes | None = None) -> Axes:
    """The paths of one test share a colour. A ring marks each start."""
    ax, key = ax or new_axes(), {}
    reached = np.concatenate([path.mean_stress for paths in tests for path in paths])
    reached = reached[reached > 0]
    stress = np.geomspace(reached.min() / _BEYOND, reached.max() * _BEYOND, _POINTS)
    line, low, high = critical_state_band(soil, stress)
    ax.fill_between(from_kpa(stress, unit), low, high, color="black", alpha=0.15, linewidth=0)
    (key["critical state line"],) = ax.plot(from_kpa(stress, unit), line, color="black", linewidth=1.6)
    for paths, colour in zip(tests, cycle(COLOURS[:-1])):
        for path in paths:
            across = from_kpa(np.where(path.mean_stress > 0, path.mean_stress, np.nan), unit)
            ax.plot(across, path.void_ratio, ":" if path.is_measured else "-", color=colour, linewidth=1.2)
            ax.plot(across[0], path.void_ratio[0], "o", color=colour, fillstyle="none", markersize=4)
    ax.set_xscale("log")
    plain_log_labels(ax.xaxis)
    return finish_axes(ax, key, quantity_label("mean_stress", unit), "void ratio")


def critical_state_gallery(soil: Soil, tests: Sequence[Sequence[StatePath]], unit: str) -> Gallery:
    caption = (
        "The band holds 90% of the critical state lines that the soil's parameters give. Each test starts at its "
        "circle, and its solid line is the path predicted with mean parameters."
    )
    if any(path.is_measured for paths in tests for path in paths):
        caption += " Dotted lines are measured. In an oedometer test, p' is from the model's K0 in first loading."
    image = render("Void ratio against mean stress", partial(plot_critical_state, soil, tests, unit), (6.4, 4.2))
    return Gallery(f"{soil.name}: critical state line", caption, [image])
