"""The rows of one specimen, with the general row that describes it."""

import re
from dataclasses import dataclass, field

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import SpecimenState
from studies.lab.formats.ags.groups import Row
from studies.lab.quantities import FACTORS
from studies.lab.tables.spelling import plain, unit_named
from studies.sheets.notes import Notes, quoted
from studies.sheets.numbers import is_empty, parse_number

_SAMPLE = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
_SPECIMEN = (*_SAMPLE, "SPEC_REF", "SPEC_DPTH")
_DICTIONARY_UNITS = {"stress": "kPa", "ratio": "percent", "density": "mg/m3"}
_DENSITIES = dict.fromkeys(("mg/m3", "g/cm3", "g/cc", "t/m3"), 1.0) | {"kg/m3": 1e-3, "kn/m3": 1 / 9.80665}
_NO_VALUE = (-999, -9999, -999.25, -999.99)
Key = tuple[str | float, ...]


def specimen_key(row: Row) -> Key:
    return tuple(_comparable(heading, row.cells.get(heading, "")) for heading in _SPECIMEN)


def sample_key(row: Row) -> Key:
    return specimen_key(row)[: len(_SAMPLE)]


def _comparable(heading: str, cell: str) -> str | float:
    """A depth is the same in 2.0 and 2.00."""
    depth = parse_number(cell, ".") if heading in ("SAMP_TOP", "SPEC_DPTH") else np.nan
    return cell if np.isnan(depth) else depth


@dataclass
class Specimen:
    group: str
    rows: list[Row]
    general: list[Row]
    """Its row of TREG, TRIG or CONG, then those that give its sample's particle density."""
    stress_unit: str | None
    """The unit from --stress-unit, which is used where the file's unit is not recognised."""
    notes: Notes = field(default_factory=Notes)

    @property
    def name(self) -> str:
        cells = self.rows[0].cells
        return f"{cells.get('LOCA_ID', '')}-{cells.get('SAMP_TOP', '')}m-{self.group}"

    def column(self, ending: str, dimension: str | None = None) -> np.ndarray:
        """The values under one heading, in kPa, fractions or Mg/m3. `ending` is the heading without the group's
        name.
        """
        return np.array([self._number(row, f"{self.group}_{ending}", dimension) for row in self.rows])

    def stated(self, *headings: str, dimension: str | None = None) -> float:
        """The value under the first of these headings that has one. It is NaN if the specimen's rows disagree on it."""
        for heading in headings:
            try:
                values = {self._number(row, heading, dimension) for row in (*self.rows, *self.general)}
            except InputError as error:
                self.notes.warn(f"{heading} is not used: {error}")
                continue
            if known := [value for value in values if not np.isnan(value)]:
                return known[0] if len(known) == 1 else np.nan
        return np.nan

    def remarks(self) -> str:
        """The remarks of the general row, and any remark that all the specimen's own rows share."""
        own = {row.cells.get(f"{self.group}_REM", "") for row in self.rows}
        return " ".join([self.text("TREG_REM", "TRIG_REM"), *(own if len(own) == 1 else ())])

    def text(self, *headings: str) -> str:
        return next((cell for row in self.general for each in headings if (cell := row.cells.get(each))), "")

    def lacks(self, ending: str) -> str:
        """Words for a message, which say whether a heading is missing, is empty or holds no number."""
        heading = f"{self.group}_{ending}"
        cells = [row.cells[heading] for row in self.rows if heading in row.cells]
        return f"{heading} {'holds no number' if any(cells) else 'is empty' if cells else 'is missing'}"

    def state(self, prefix: str) -> SpecimenState:
        """`prefix` is the group whose headings describe the specimen as it was prepared."""

        def stated(*endings: str, dimension: str | None = None) -> float:
            return self.stated(*(f"{prefix}_{ending}" for ending in endings), dimension=dimension)

        return SpecimenState(
            source=f"the group {prefix}",
            void_ratio=stated("IVR"),
            consolidation_strain=stated("VOLM", dimension="ratio"),
            dry_density=stated("DDEN", dimension="density"),
            bulk_density=stated("BDEN", dimension="density"),
            water_content=stated("IMC", "MCI", "MC", dimension="ratio"),
            specific_gravity=self.stated("CONG_PDEN", "LPDN_PDEN", "CLSS_PD", dimension="density"),
        )

    def _number(self, row: Row, heading: str, dimension: str | None) -> float:
        cell = row.cells.get(heading, "")
        if heading in row.conflicts:
            raise InputError(f"line {row.line} gives {heading} twice, with different values. Remove one column.")
        if is_empty(cell):
            return np.nan
        value = parse_number(cell.removeprefix("#"), ".")  # in AGS, # marks an assumed value
        if not abs(value) < 1e15 or value in _NO_VALUE:
            self.notes.warn(f"{heading} has {quoted(cell)} on line {row.line}, which is left as a gap.")
            return np.nan
        return value * self._factor(heading, row.units.get(heading, ""), dimension) if dimension else value

    def _factor(self, heading: str, spelling: str, dimension: str) -> float:
        factors = _DENSITIES if dimension == "density" else FACTORS[dimension]
        unit = plain(spelling).replace(" ", "") if dimension == "density" else unit_named(plain(spelling))
        if not spelling.strip("- "):
            unit = _DICTIONARY_UNITS[dimension]
        elif unit not in factors and dimension == "stress":
            unit = self.stress_unit
        if unit is None or unit not in factors:
            fix = ", or give --stress-unit" if dimension == "stress" else ""
            raise InputError(f"{heading} is in {quoted(spelling)}, which is not a known unit. Correct the file{fix}.")
        return factors[unit]


def in_label_order(rows: list[Row], heading: str) -> list[Row]:
    """2a follows 2, and 10 follows 9. Labels of several series, such as L1, U1 and R1, keep the file's order."""
    labels = [re.fullmatch(r"(\D*)(\d{1,9}(?:\.\d+)?)(.*)", row.cells.get(heading, "")) for row in rows]
    keys = [(found[1].lower(), float(found[2]), found[3].lower()) for found in labels if found]
    if len(keys) < len(rows) or len({key[0] for key in keys}) > 1:
        return rows
    return [rows[place] for place in sorted(range(len(rows)), key=keys.__getitem__)]
