"""Opening a file or a frame, and handing it to the reader of its format, whatever its extension."""

import re
from pathlib import Path

import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Draft
from studies.lab.formats.ags.drafts import ags_drafts
from studies.lab.formats.ags.groups import ags_version
from studies.lab.formats.bro.drafts import bro_drafts
from studies.lab.formats.spaced import spaced_headings
from studies.lab.options import ReadOptions
from studies.lab.tables.drafts import grid_drafts
from studies.sheets.decoding import decode
from studies.sheets.delimited import TextGrid
from studies.sheets.grid import CellGrid
from studies.sheets.notes import Notes
from studies.sheets.opening import file_content, is_workbook

_LARGEST_SOIL = 50_000
_XML = re.compile(r"<[?!]|<[\w:.-]+(?:\s+[\w:]+=|>\s*<)")


def frame_drafts(frame: pd.DataFrame, options: ReadOptions) -> list[Draft]:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    # pandas names an empty heading "Unnamed: 3", and the second q "q.1".
    top = [[re.sub(r"^Unnamed: .*|(?<=\D)\.\d+$", "", str(name)) for name in level] for level in levels]
    unnamed = pd.api.types.is_integer_dtype(frame.columns)
    return grid_drafts(CellGrid(frame, [] if unnamed else top), options, Notes())


def file_drafts(path: Path, options: ReadOptions) -> list[Draft]:
    content = file_content(path)
    try:
        return _content_drafts(content, options)
    except InputError as error:
        if len(content) > _LARGEST_SOIL:
            raise
        from studies.soils.library import states_a_soil  # it loads the models, which takes long

        if states_a_soil(content):
            raise type(error)(
                "it looks like a soil's parameters, and not a test's readings. Give it as the SOIL of a command such "
                f"as `soiluq predict`. If it is meant as a test: {error}"
            ) from None
        raise


def _content_drafts(content: bytes, options: ReadOptions) -> list[Draft]:
    notes = Notes()
    if is_workbook(content):
        from studies.lab.formats.workbook import workbook_drafts  # its libraries take long to import

        return workbook_drafts(content, options)
    text = decode(content, options.encoding, notes)
    head = _head(text)
    if _XML.match(head):
        return bro_drafts(text, notes)
    if version := ags_version(head):
        return ags_drafts(text, version, options.stress_unit, notes)
    return grid_drafts(TextGrid(text, options.decimal, notes, spaced_headings), options, notes)


def names_its_own_columns(text: str) -> bool:
    """Whether it is BRO or AGS, in which the format says what each value is."""
    return bool(_XML.match(_head(text)) or ags_version(_head(text)))


def _head(text: str) -> str:
    return text[:5000].lstrip()
