"""A draft: a test as its file gives it, before its units, signs and kind are decided."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from studies.common.errors import InputError
from studies.sheets.grid import Grid
from studies.sheets.notes import Notes


class NoTestError(InputError):
    """Raised for a table that holds no test. If its file has other tests, the table is skipped with a message."""


@dataclass(frozen=True)
class Channel:
    """One column of readings, as the file gives it."""

    heading: str
    values: np.ndarray
    unit: str | None = None
    """A key of `FACTORS`, or the file's own spelling of a unit that is not known."""
    unreadable: dict[int, str] = field(default_factory=dict)
    """By line, the text of the first cells that are neither numbers nor empty."""
    form: str = ""
    """A key of `FORMS`, if the values are not yet those of its quantity."""


class Stated(NamedTuple):
    """An amount that is stated in the text around a table, or on another sheet."""

    value: float
    unit: str | None
    text: str
    place: str = "the title"


class Earlier(NamedTuple):
    """What the stages before this one, in the same record, did to the specimen."""

    volumetric_strain: float | None
    """Contraction is positive. None where the record does not show it."""
    axial_strain: float
    volume_sign: int | None = None
    """The factor that makes the file's contraction positive."""
    sheared: bool = False
    strain_carries_on: bool = False
    """Whether the gauges count on from those stages, and were not set to zero again."""


@dataclass(frozen=True)
class SpecimenState:
    """What a file states of a specimen. Unless noted, each value is as prepared, before saturation and
    consolidation.
    """

    source: str = "the file"
    """Where it is stated, for messages: "TRET_IVR", or "sheet 'Cover'"."""
    void_ratio: float | None = None
    consolidated_void_ratio: float | None = None
    """After consolidation, which is at the start of shear."""
    consolidation_strain: float | None = None
    """The fraction of its initial volume that the specimen lost before shear."""
    dry_density: float | None = None
    """In Mg/m3, as is `bulk_density`."""
    bulk_density: float | None = None
    water_content: float | None = None
    """As a fraction of the dry mass."""
    specific_gravity: float | None = None
    dry_mass: float | None = None
    """In g, as is `mass`."""
    mass: float | None = None
    height: float | None = None
    """In mm, as is `diameter`."""
    diameter: float | None = None


@dataclass
class Draft:
    parts: tuple[str, ...]
    """The parts of its name that tell it from the other tests of its file: sheet, specimen, depth."""
    channels: dict[str, Channel]
    lines: np.ndarray
    """The line or row of each reading, counted from 1."""
    notes: Notes = field(default_factory=Notes)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    """Text around the readings, by line."""
    kind: str | None = None
    compression_positive: bool = False
    """Whether the format fixes the signs."""
    table_extents: dict[str, float] = field(default_factory=dict)
    """The largest absolute value of each quantity in the whole table, so that all its tests get the same units."""
    other_sheets: dict[str, Grid] = field(default_factory=dict)
    """The visible sheets of its workbook that hold no test, such as a cover sheet, by name."""
    state: SpecimenState = SpecimenState()
    """The specimen's state, for a format that has fields for it. A missing value may be None or NaN."""
    title_rows: list[list[str]] = field(default_factory=list)
    """The cells of the rows around its table. The tests of one table share the list."""
    listed: dict[str, Stated] = field(default_factory=dict)
    """What a cover sheet, or a table that lists the specimens, states of this test."""
    details: dict[str, np.ndarray] = field(default_factory=dict)
    """Columns that hold no readings but may name or describe the specimen, by heading."""
    from_logger: bool = False
    """Whether it has a known logger's layout, which implies the units of its title too."""
    earlier: Earlier | None = None
    consolidates: bool = False
    """Whether it is the consolidation stage of another test."""
    in_total_stress: bool = False

    def rows(self, chosen: np.ndarray, *parts: str) -> Self:
        channels = {name: replace(each, values=each.values[chosen]) for name, each in self.channels.items()}
        details = {heading: values[chosen] for heading, values in self.details.items()}
        own = replace(self, parts=(*self.parts, *parts), lines=self.lines[chosen], notes=self.notes.copy())
        return replace(own, channels=channels, details=details)


def extent(values: np.ndarray) -> float:
    """The largest absolute value, ignoring NaN."""
    return float(np.fmax.reduce(np.abs(values), initial=0.0))


def spread(values: np.ndarray) -> float:
    """The largest value less the smallest, ignoring NaN."""
    known = values[~np.isnan(values)]
    return float(np.ptp(known)) if len(known) else 0.0


def first(values: np.ndarray) -> float:
    """The first value that is not NaN."""
    return float(values[np.isnan(values).argmin()])


def middle(values: np.ndarray) -> float:
    """The median, ignoring NaN."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
