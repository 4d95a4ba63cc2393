"""Paragraphs and tables as plain text."""

import shutil
import sys
import textwrap
from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len

from studies.report.table import Column, Table

_GAP = "  "


def say(text: str, label: str = "") -> None:
    """Print a paragraph, wrapped to the window if there is one. It hangs to the right of the `label`."""
    width = min(shutil.get_terminal_size().columns, 110) if sys.stdout.isatty() else sys.maxsize
    wrapper = textwrap.TextWrapper(width, label, " " * len(label), break_on_hyphens=False, break_long_words=False)
    print(wrapper.fill(text) or label)


def print_tables(tables: Sequence[Table]) -> None:
    """Lines are never wrapped or cut, so no digit is lost in a narrow window. Footnotes come once, at the end."""
    for table in tables:
        blocks = [_block(group, list(columns)) for group, columns in groupby(table.columns, lambda c: c.group)]
        lines = [_GAP.join(parts).rstrip() for parts in zip(*blocks, strict=True)]
        print(table.title, *(line for line in lines if line), "", sep="\n")
    footnotes = dict.fromkeys(footnote for table in tables for footnote in table.footnotes)
    for footnote in footnotes:
        say(footnote)
    if footnotes:
        print()


def _block(group: str, columns: list[Column]) -> list[str]:
    padded = []
    for column in columns:
        width = max(map(cell_len, [column.heading, *column.cells]))
        padded.append([_pad(cell, width, column.numeric) for cell in [column.heading, "-" * width, *column.cells]])
    lines = [(" " if group else _GAP).join(cells) for cells in zip(*padded, strict=True)]
    width = max(cell_len(lines[0]), cell_len(group))
    return [_pad(group, width, len(columns) == 1), *(_pad(line, width, True) for line in lines)]


def _pad(text: str, width: int, to_right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if to_right else text + space
