"""Reporting the effect on a test of cells that hold errors, or formulas with no saved values."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Draft
from studies.lab.options import ReadOptions
from studies.lab.quantities import base
from studies.sheets.grid import SAVE_AGAIN, TEXT, BadCell, Grid
from studies.sheets.notes import quoted
from studies.sheets.workbook import Sheet

_CELL_PRESSURE = {"sigma3", "mean_stress", "centre_stress"}
_STAND_INS = (
    {"axial_strain", "displacement", "void_ratio"},
    {"deviator", "half_deviator", "load", "sigma1", "stress"},
    _CELL_PRESSURE,
)
_PRESSURE_LABEL = re.compile(
    r"(?:cell|confining|consolidation) (?:pres|stress)|(?:sigma|\u03c3)\W*_?[3₃c]", re.IGNORECASE
)
_OTHER_LABEL = re.compile(r"pressure|height|length|diameter|area|void|mass", re.IGNORECASE)


def account_for_bad_cells(sheet: Sheet, grid: Grid, drafts: Sequence[Draft], options: ReadOptions) -> None:
    """Warns of bad cells. If they leave no test, it refuses the sheet here, so that the message names the true
    cause.
    """
    if drafts and all(map(_lost_for_good, drafts)):
        raise InputError(
            f"{_lost_for_good(drafts[0])} To read the rest of the sheet without that column, give --column "
            "ignore=HEADING."
        )
    measured = any(_kept(draft) & _CELL_PRESSURE for draft in drafts)
    sheared = any(_kept(draft) & {"deviator", "half_deviator"} for draft in drafts)
    for label, cell in _bad_facts(sheet, grid):
        cause = f"holds {cell.error}. Correct it." if cell.error else f"is a formula with no saved value. {SAVE_AGAIN}"
        message = f"Cell {cell.address}, after {quoted(label)}, {cause}"
        if _PRESSURE_LABEL.search(label) and sheared and not measured and options.sigma3 is None:
            raise InputError(f"{message} Or give the cell pressure with --sigma3.")
        for draft in drafts:
            draft.notes.warn(message)


def _kept(draft: Draft) -> set[str]:
    return {base(quantity) for quantity, each in draft.channels.items() if pd.notna(each.values).sum() > 1}


def _lost_for_good(draft: Draft) -> str | None:
    """The reason why a column that the test needs, and that no other can replace, has at most one value; or None."""
    causes = dict(draft.notes.empty_columns)
    for quantity, channel in draft.channels.items():
        if named := [text for text in draft.notes.warnings if f"under {quoted(channel.heading)}" in text]:
            causes[quantity] = " ".join(named)
    lost = [group for group in _STAND_INS if not _kept(draft) & group]
    return next((cause for quantity, cause in causes.items() if any(base(quantity) in group for group in lost)), None)


def _bad_facts(sheet: Sheet, grid: Grid) -> Iterator[tuple[str, BadCell]]:
    """Outside the readings: each bad cell that follows the label of something that a test may need."""
    for row in np.flatnonzero(grid.roles == TEXT):
        for label, cell in pairwise(each for each in sheet.rows[row] if each != ""):
            needed = isinstance(label, str) and (_PRESSURE_LABEL.search(label) or _OTHER_LABEL.search(label))
            if needed and isinstance(cell, BadCell):
                yield label, cell
