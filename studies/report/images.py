"""Images that a page holds within itself, so that it needs no other file."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure


class Image(NamedTuple):
    description: str
    uri: str


class Gallery(NamedTuple):
    title: str
    caption: str
    images: list[Image]


def render(description: str, draw: Callable[..., object], size: tuple[float, float] = (4.2, 3.3)) -> Image:
    # Text stays text, so the browser supplies the glyphs that matplotlib's font lacks, Hangul among them.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "soiluq"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, svg = Figure(size, layout="constrained"), io.BytesIO()
        draw(ax=figure.subplots())
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return Image(description, f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}")
