"""Filling a template, and drawing images, for a page that needs no other file."""

import base64
import io
import warnings
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure

from studies.common.files import write_atomically
from studies.common.versions import versions
from studies.report.table import Table
from studies.report.target import check_report_path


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


def write_page(path: Path, template: str, *, title: str, force: bool, **content: Any) -> None:
    """`template` extends base.html."""
    check_report_path(path, force)
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("studies.report"), jinja2.PackageLoader("studies", "analyses")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["spans"] = _spans
    page = environment.get_template(template).render(title=title, versions=versions(), **content)
    write_atomically(path, page)


def _spans(table: Table) -> list[tuple[str, int]]:
    return [(group, len(list(columns))) for group, columns in groupby(table.columns, lambda column: column.group)]
