"""The plots of a settlement study."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from studies.analyses.settle.limits import SETTLEMENT
from studies.analyses.settle.result import Settlement
from studies.analyses.settle.tables import ranked
from studies.common.units import from_kpa
from studies.report.axes import COLOURS, fill_band, finish_axes, label_axes, new_axes

_LONGEST_LABEL = 42


def plot_settlement(study: Settlement, *, unit: str = "kPa", ax: Axes | None = None) -> Axes:
    """Plot the load-settlement curve with its 90% band by FOSM.

    Monte Carlo results, if there are any, are drawn as bars at the pressures asked for.

    Args:
        study: A result of `settle`.
        unit: The unit of the pressures shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    ax, curve = ax or new_axes(), study.curve(unit)
    at = curve["at"].to_numpy()
    fill_band(ax, at, 1000 * curve["q05"].to_numpy(), 1000 * curve["q95"].to_numpy(), COLOURS[0])
    key: dict[str, Line2D] = {"FOSM": ax.plot(at, 1000 * curve["mean"], ".-", color=COLOURS[0])[0]}
    if study.sampled:
        rows = study.to_frame(unit).query("method == 'mc'")
        ax.vlines(rows["at"], 1000 * rows["q05"], 1000 * rows["q95"], color=COLOURS[1])
        key["Monte Carlo"] = ax.plot(rows["at"], 1000 * rows["mean"], "o", color=COLOURS[1])[0]
    if SETTLEMENT in study.limits:
        key["limit"] = ax.axhline(1000 * study.limits[SETTLEMENT], color="black", linestyle="--", linewidth=1)
    ax.set_xlim(left=0)
    ax.set_ylim(max(ax.get_ylim()), 0)
    return finish_axes(ax, key, f"pressure, {unit}", "settlement, mm")


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[:10]}...{text[13 - _LONGEST_LABEL :]}"


def _with_layers(study: Settlement, ax: Axes, xlabel: str) -> Axes:
    tops = study.ground.profile.boundaries
    for index in range(1, len(tops) - 1, 2):
        ax.axhspan(tops[index], tops[index + 1], color="black", alpha=0.06, linewidth=0)
    ax.set_ylim(tops[-1], 0)
    label_axes(ax, xlabel, "depth, m")
    return ax


def plot_profile(study: Settlement, *, unit: str = "kPa", ax: Axes | None = None) -> Axes:
    """The layers, the water table and the effective stresses before the load."""
    ax, ground, solution = ax or new_axes(), study.ground, study.solution
    profile, tops = ground.profile, ground.profile.boundaries
    depths, (levels, points) = np.union1d(tops, profile.breaks), np.unique(solution.depths, return_index=True)
    vertical = from_kpa(profile.vertical_stress(depths), unit)
    horizontal = from_kpa(solution.k0[points] * profile.vertical_stress(levels), unit)
    key = {"vertical": ax.plot(vertical, depths, color=COLOURS[0])[0]}
    key["horizontal"] = ax.plot(horizontal, levels, color=COLOURS[1])[0]
    if profile.water_table < tops[-1]:
        key["water table"] = ax.axhline(max(profile.water_table, 0), color=COLOURS[5], linestyle="--", clip_on=False)
    if profile.top:
        key["base of the load"] = ax.axhline(profile.top, color="black", linewidth=1)
    for index, layer in enumerate(ground.layers):
        place: dict[str, Any] = {
            "transform": ax.get_yaxis_transform(),
            "ha": "right",
            "va": "center",
            "parse_math": False,
        }
        ax.text(0.99, tops[index : index + 2].mean(), _short(layer.name or layer.soil.name), size="small", **place)
    ax.set_xlim(0, 1.35 * max(vertical.max(), horizontal.max()))
    ax.legend(key.values(), key, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    return _with_layers(study, ax, f"effective stress, {unit}")


def plot_by_depth(study: Settlement, *, of: str = "settlement", ax: Axes | None = None) -> Axes:
    """Where the `settlement` under the centre, or its `variance`, arises: the share from each metre of depth."""
    ax, slices = ax or new_axes(), study.by_depth()
    density = 100 * slices[of] / (slices[of].sum() or 1.0) / (slices["bottom"] - slices["top"])
    ax.stairs(
        density, study.solution.cells, orientation="horizontal", fill=True, color=COLOURS[of == "variance"], alpha=0.6
    )
    return _with_layers(study, ax, f"share of the {of}, % per m")


def plot_causes(study: Settlement, *, by: str = "parameter", ax: Axes | None = None) -> Axes:
    """The largest shares of the variance, by `source`, `layer` or `parameter`."""
    ax, shares = ax or new_axes(), ranked(study, by)
    ax.barh(range(len(shares)), 100 * shares, color=COLOURS[0], height=0.6)
    ax.set_yticks(range(len(shares)), list(map(_short, shares.index)), parse_math=False, size="small")
    ax.set_ylim(max(len(shares), 4) - 0.5, -0.5)
    label_axes(ax, "variance, %", "")
    return ax
