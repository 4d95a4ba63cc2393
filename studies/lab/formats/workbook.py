"""The tests of a workbook. A hidden or unreadable sheet is skipped with a message, and the others are still read."""

import re
from dataclasses import dataclass, field, replace

from studies.common.errors import InputError
from studies.lab.draft import Draft, NoTestError
from studies.lab.formats.ags.drafts import ags_drafts
from studies.lab.formats.ags.workbook import ags_text
from studies.lab.formats.bad_cells import account_for_bad_cells
from studies.lab.options import ReadOptions
from studies.lab.tables.drafts import grid_drafts
from studies.sheets.grid import READINGS, SAVE_AGAIN, BadCell, Grid
from studies.sheets.notes import Notes, counted, quoted
from studies.sheets.workbook import Sheet, read_workbook


@dataclass
class _Reading:
    sheet: Sheet
    grid: Grid | None = None
    drafts: list[Draft] = field(default_factory=list)
    error: InputError | None = None

    @property
    def meant_as_test(self) -> bool:
        """Whether it has a test's headings, though it could not be read."""
        near_miss = re.search(r"\((?:deviator|axial_strain|sigma)", str(self.error))
        return self.error is not None and (not isinstance(self.error, NoTestError) or bool(near_miss))


def workbook_drafts(content: bytes, options: ReadOptions) -> list[Draft]:
    sheets, notes = read_workbook(content), Notes()
    if text := ags_text(sheets):
        return ags_drafts(text, 4, options.stress_unit, notes)
    readings = [_read(sheet, options) for sheet in sheets]
    visible = [each for each in readings if not each.sheet.hidden]
    hidden = [each for each in readings if each.sheet.hidden]
    tested = [each for each in visible if each.drafts]
    if not tested and not any(each.meant_as_test for each in visible):
        tested, hidden = [each for each in hidden if each.drafts], [each for each in hidden if not each.drafts]
        notes.warn(f"No visible sheet holds a test, so hidden ones are read: {_names(tested)}.")
    if not tested:
        raise InputError(_why_none(visible))
    if hidden:
        say = notes.warn if any(each.drafts for each in hidden) else notes.infer
        say(f"Skipped {counted(len(hidden), 'hidden sheet')}: {_names(hidden)}. Unhide a sheet to have it read.")
    untested = [each for each in visible if not each.drafts]
    if untested:
        notes.infer(f"Skipped {counted(len(untested), 'sheet')} with no test: {_names(untested)}.")
    for each in untested:
        if each.meant_as_test:
            notes.warn(f"Skipped sheet {quoted(each.sheet.name)}: {each.error}")
    others = {each.sheet.name: each.grid for each in untested if each.grid}
    return [
        replace(draft, parts=(each.sheet.name, *draft.parts), notes=draft.notes + notes, other_sheets=others)
        for each in tested
        for draft in each.drafts
    ]


def _read(sheet: Sheet, options: ReadOptions) -> _Reading:
    reading = _Reading(sheet)
    try:
        reading.grid = sheet.grid()
        drafts = grid_drafts(reading.grid, options, Notes())
        account_for_bad_cells(sheet, reading.grid, drafts, options)
        reading.drafts = drafts
    except NoTestError as error:
        cells = (cell for row in sheet.rows for cell in row if isinstance(cell, BadCell) and not cell.error)
        reading.error = error
        if unsaved := next(cells, None):  # the headings themselves may be formulas
            reading.error = InputError(f"its formulas have no saved values, from {unsaved.address}. {SAVE_AGAIN}")
    except InputError as error:
        reading.error = error
    return reading


def _names(readings: list[_Reading]) -> str:
    return ", ".join(quoted(each.sheet.name) for each in readings)


def _why_none(readings: list[_Reading]) -> str:
    if refused := [each for each in readings if each.error and not isinstance(each.error, NoTestError)]:
        return "\n".join(f"sheet {quoted(each.sheet.name)}: {each.error}" for each in refused)
    fullest = max(readings, key=lambda each: (each.grid.roles == READINGS).sum() if each.grid else 0, default=None)
    return "no sheet holds a test." + (f" In {quoted(fullest.sheet.name)}, {fullest.error}" if fullest else "")
