"""The look that all plots share."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_LONGEST_LEGEND = 10


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def finish_axes(ax: Axes, key: dict[str, Line2D], xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
    if 0 < len(key) <= _LONGEST_LEGEND:
        # Names are the user's text: matplotlib would read $...$ as mathematics, and hide a leading underscore.
        legend = ax.legend(list(key.values()), ["-"] * len(key), frameon=False, fontsize="small")
        for text, label in zip(legend.get_texts(), key, strict=True):
            text.set(text=label, parse_math=False)
        legend.set_in_layout(False)
    return ax
