"""The look that all plots share."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend import Legend
from matplotlib.ticker import LogFormatter

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LONGEST_LEGEND = 10


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def label_axes(ax: Axes, xlabel: str, ylabel: str) -> None:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(ax: Axes, entries: Sequence[tuple[str, Artist]], **style: Any) -> Legend:
    """Names are the user's text: matplotlib would read $...$ as mathematics, and hide a leading underscore."""
    legend = ax.legend([handle for _, handle in entries], ["-"] * len(entries), **style)
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, parse_math=False)
    return legend


def finish_axes(ax: Axes, key: Mapping[str, Artist], xlabel: str, ylabel: str) -> Axes:
    label_axes(ax, xlabel, ylabel)
    if 0 < len(key) <= _LONGEST_LEGEND:
        add_legend(ax, list(key.items()), frameon=False, fontsize="small").set_in_layout(False)
    return ax


def fill_band(ax: Axes, at: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str) -> None:
    """In one piece for each direction of loading: a band that doubled back would cancel itself."""
    turns = np.flatnonzero(np.diff(np.sign(np.diff(at)))) + 1
    for run in (slice(first, last + 1) for first, last in pairwise([0, *turns, len(at) - 1])):
        ax.fill_between(at[run], low[run], high[run], color=colour, alpha=0.17, linewidth=0)


def plain_log_labels(axis: Axis) -> None:
    axis.set_major_formatter(_PlainLog(minor_thresholds=(2, 0.5)))
    axis.set_minor_formatter(_PlainLog(minor_thresholds=(1, 0.4)))


class _PlainLog(LogFormatter):
    """0.2, and not 2e-01."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""
