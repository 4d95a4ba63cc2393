"""The report of `inspect`: the readings as they were understood, and how."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from studies.analyses.inspect.tables import failure_tables, grouped_notes, label, overview_table, shown
from studies.common.units import stress_text
from studies.lab.record import LabTest
from studies.report.axes import COLOURS, add_legend, label_axes
from studies.report.images import Gallery, render
from studies.report.page import Page

_TESTS_IN_A_PLOT = 6
_PANELS = {
    "drained": [("axial_strain", "deviator"), ("axial_strain", "volumetric_strain"), ("mean_stress", "deviator")],
    "undrained": [("axial_strain", "deviator"), ("axial_strain", "pore_pressure"), ("mean_stress", "deviator")],
    "isotropic": [("mean_stress", "volumetric_strain"), ("mean_stress", "void_ratio")],
    "oedometer": [("vertical_stress", "axial_strain"), ("vertical_stress", "void_ratio")],
    "k0": [("vertical_stress", "horizontal_stress"), ("vertical_stress", "axial_strain")],
    "summary": [("sigma3", "deviator"), ("sigma3", "axial_strain"), ("sigma3", "void_ratio")],
}
_CAPTIONS = {
    "drained": "A circle marks the peak. Contraction is positive and is drawn downwards.",
    "undrained": "A circle marks the peak.",
    "isotropic": "Compression is drawn downwards. Readings at zero stress fall outside the logarithmic axis.",
    "oedometer": "Compression is drawn downwards. Readings at zero stress fall outside the logarithmic axis.",
    "k0": "Stresses are effective.",
    "summary": "One point for each specimen at failure. There are no curves.",
}
_MOST_POINTS = 2000
_MOST_GALLERIES = 30
_LONGEST_LABEL = 30


def page_of(tests: Sequence[LabTest], unit: str) -> Page:
    by_kind = defaultdict(list)
    for test in tests:
        by_kind[test.kind].append(test)
    size = _TESTS_IN_A_PLOT
    batches = [same[start : start + size] for same in by_kind.values() for start in range(0, len(same), size)]
    return Page(
        "inspect/page.html",
        title="Laboratory tests as they were read",
        counts={kind: len(same) for kind, same in by_kind.items()},
        files=list(dict.fromkeys(test.file for test in tests)),
        overview=overview_table(tests, unit),
        failures=failure_tables(tests, unit),
        galleries=[_gallery(batch, unit) for batch in batches[:_MOST_GALLERIES]],
        not_drawn=sum(map(len, batches[_MOST_GALLERIES:])),
        warnings=grouped_notes(tests, "warnings"),
        inferences=grouped_notes(tests, "inferences"),
    )


def _gallery(tests: list[LabTest], unit: str) -> Gallery:
    kind = tests[0].kind
    panels = [pair for pair in _PANELS[kind] if any(set(pair) <= set(test.readings) for test in tests)]
    # The key goes in the last panel, where a stress path leaves a corner free.
    images = [
        render(
            f"{label(y, unit)} against {label(x, unit)}", partial(_draw, tests, x, y, unit, keyed=number == len(panels))
        )
        for number, (x, y) in enumerate(panels, 1)
    ]
    names = tests[0].name if len(tests) == 1 else f"{tests[0].name} to {tests[-1].name}"
    return Gallery(f"{kind.capitalize()}: {names}", _CAPTIONS[kind], images)


def _draw(tests: list[LabTest], x: str, y: str, unit: str, *, keyed: bool, ax: Axes) -> None:
    kind, key = tests[0].kind, []
    logarithmic = kind in ("oedometer", "isotropic") and all((test.readings[x] > 0).any() for test in tests)
    for test, colour in zip(tests, COLOURS, strict=False):
        name = test.name if len(test.name) <= _LONGEST_LABEL else f"...{test.name[-_LONGEST_LABEL:]}"
        pressure = "" if test.peak_row is None else f", {stress_text(test.sigma3, unit)}"
        key.append((name + pressure, Patch(color=colour)))
        if not {x, y} <= set(test.readings):
            continue
        across, up = (shown(test, quantity, unit).to_numpy() for quantity in (x, y))
        rows = _thinned(up)
        marker, line = "." if len(rows) < 60 or kind == "summary" else "", "" if kind == "summary" else "-"
        ax.plot(across[rows], up[rows], color=colour, linewidth=1.2, marker=marker, linestyle=line)
        if (peak := test.peak_row) is not None:
            ax.plot(across[peak], up[peak], "o", color=colour, markerfacecolor="white", markersize=5)
    if logarithmic:
        ax.set_xscale("log", nonpositive="mask")
    ax.yaxis.set_inverted(y.endswith("strain") and kind != "summary")
    label_axes(ax, label(x, unit), label(y, unit))
    if keyed:
        add_legend(ax, key, fontsize="x-small", framealpha=0.7)


def _thinned(values: np.ndarray) -> np.ndarray:
    """The rows to draw: the highest and lowest of each stretch, so that loops and spikes stay in sight."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    stretches = np.array_split(np.flatnonzero(~np.isnan(values)), _MOST_POINTS // 2)
    ends = [rows[pick(values[rows])] for rows in stretches if len(rows) for pick in (np.argmin, np.argmax)]
    return np.unique([0, *ends, len(values) - 1])
