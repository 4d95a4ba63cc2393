"""Printing a result, and showing it in a notebook. Its warnings are always shown with it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

_MOST_ROWS = 40
_MOST_COLUMNS = 30
_LINE_WIDTH = 120
# The classes keep a notebook from reading a user's $...$ as a formula.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'
_WARNING = '<p style="border-left:3px solid #c77700;padding-left:0.6em"><strong>Warning:</strong> {}</p>'


class View(NamedTuple):
    title: str
    table: pd.DataFrame | None = None
    warnings: Sequence[object] = ()
    paragraphs: Sequence[str] = ()
    """The answer in words, which comes before the table."""
    prints_table: bool = True
    """If not, the printed form is the paragraphs and the warnings alone."""


class Displayed(ABC):
    """A base class for results that print as a table.

    A subclass defines `_view`, and needs `repr=False` if a dataclass.
    """

    @abstractmethod
    def _view(self) -> View: ...

    def __repr__(self) -> str:
        view = self._view()
        blocks = list(view.paragraphs)
        if view.prints_table:
            blocks.append(view.title if view.table is None else f"{view.title}\n{_as_text(view.table)}")
        if view.warnings:
            blocks.append("\n".join(f"Warning: {message}" for message in view.warnings))
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        view = self._view()
        parts = [f"<p><strong>{escape(view.title)}</strong></p>"]
        parts += [f"<p>{escape(paragraph)}</p>" for paragraph in view.paragraphs]
        parts += [_WARNING.format(escape(str(message))) for message in view.warnings]
        return _FRAME.format("\n".join(parts if view.table is None else [*parts, _as_html(view.table)]))


def _has_labels(table: pd.DataFrame) -> bool:
    return table.index.name is not None or not pd.api.types.is_integer_dtype(table.index)


def _digits(value: float) -> str:
    return f"{value:.6g}"


def _cut_note(table: pd.DataFrame) -> str:
    if len(table) <= _MOST_ROWS and table.shape[1] <= _MOST_COLUMNS:
        return ""
    return f"Not all of the {len(table):,} rows and {table.shape[1]:,} columns are shown."


def _options(table: pd.DataFrame) -> dict[str, Any]:
    return {"index": _has_labels(table), "max_rows": _MOST_ROWS, "max_cols": _MOST_COLUMNS, "float_format": _digits}


def _as_text(table: pd.DataFrame) -> str:
    """A wide table is wrapped. Left to itself, pandas would drop the middle columns, which hold the numbers."""
    return f"{table.to_string(line_width=_LINE_WIDTH, **_options(table))}\n{_cut_note(table)}".rstrip()


def _as_html(table: pd.DataFrame) -> str:
    shown, note = table.to_html(na_rep="", border=0, **_options(table)), _cut_note(table)
    return f'<div style="overflow-x:auto">{shown}</div>' + (f"<p>{note}</p>" if note else "")
