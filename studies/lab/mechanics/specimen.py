"""A draft on its way to becoming a test."""

from dataclasses import dataclass

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Draft, NoTestError, Stated
from studies.lab.mechanics.scales import Columns
from studies.lab.options import ReadOptions
from studies.lab.state.facts import Facts
from studies.sheets.notes import Notes, counted, quoted


@dataclass
class Specimen:
    draft: Draft
    options: ReadOptions
    columns: Columns
    """In kPa and fractions."""
    remarks: list[str]
    stated: dict[str, Stated]
    facts: Facts
    titled: str | None
    """The kind that its name or title gives."""
    faults: list[InputError]
    """The errors for which columns were left out."""
    tension_seen: bool = False

    @property
    def notes(self) -> Notes:
        return self.draft.notes

    @property
    def given_kind(self) -> str | None:
        """--kind is about a record's shear, and not about the consolidation before it."""
        return self.draft.kind if self.draft.consolidates else self.options.kind or self.draft.kind

    def require(self, *needed: str, least: int = 2) -> None:
        """Keeps the rows that have all of these."""
        if missing := [name for name in needed if name not in self.columns]:
            known = ", ".join(f"{quoted(each.heading)} as {name}" for name, each in self.draft.channels.items())
            raise NoTestError(
                f"no column gives the {missing[0].replace('_', ' ')} (understood: {known}). "
                f"Name it with --column {missing[0]}=HEADING, or give --kind."
            )
        complete = np.all([np.isfinite(self.columns[name]) for name in needed], axis=0)
        if complete.sum() < least:
            raise NoTestError(f"only {counted(int(complete.sum()), 'row')} can be read, and a test needs {least}.")
        if not complete.all():
            line = int(self.draft.lines[complete.argmin()])
            cells = [each.unreadable[line] for each in self.draft.channels.values() if line in each.unreadable]
            self.notes.warn(
                f"Skipped {counted(int((~complete).sum()), 'row')} with no number for {' or '.join(needed)}, from line "
                f"{line}{f': {quoted(cells[0])}' if cells else ''}."
            )
            self.keep(np.flatnonzero(complete))
        for name, channel in self.draft.channels.items():
            odd = self.draft.lines[np.isin(self.draft.lines, list(channel.unreadable))]
            if name in self.columns and len(odd):
                cell = quoted(channel.unreadable[odd[0]])
                self.notes.warn(f"{quoted(channel.heading)} has {cell} on line {odd[0]}, which is left as a gap.")

    def keep(self, rows: np.ndarray) -> None:
        self.draft = self.draft.rows(rows)
        kept = {name: values[rows] for name, values in self.columns.items()}
        self.columns.clear()
        self.columns |= {name: values for name, values in kept.items() if not np.isnan(values).all()}
