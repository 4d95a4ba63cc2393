"""The layouts of known loggers, which fix the units even where the headings have lost them."""

import re
from dataclasses import replace
from typing import NamedTuple

from studies.lab.draft import Channel
from studies.lab.quantities import DIMENSIONS, STRAINS
from studies.lab.tables.headings import Heading, bare_name
from studies.sheets.notes import Notes

_METRIC = {"stress": "kPa", "force": "kN", "length": "mm", "volume": "mm3"}
_FEWEST_MARKS = 4


class _Layout(NamedTuple):
    name: str
    own: str
    """Headings that hardly any other table has. One of them must be there."""
    usual: str


_LAYOUTS = (
    _Layout(
        "a GDS export",
        "timesincestartof(?:test|stage)|(?:back|radial|lc)volume|effcambridgep|avdiameterchange|midplanepwp",
        "stagenumber|(?:radial|back|pore)pressure|loadcell|axial(?:displacement|force|strain|stress)|deviatorstress",
    ),
    _Layout("a stress-path cell's log", "(?:dh)?kaman|dateandtime", "sax|srad|eax|evol"),
)


def logger_of(headings: list[Heading]) -> str | None:
    names = {re.sub(r"\W", "", bare_name(each.text)) for each in headings}
    for layout in _LAYOUTS:
        own, usual = (sum(bool(re.fullmatch(marks, name)) for name in names) for marks in (layout.own, layout.usual))
        if own and own + usual > _FEWEST_MARKS:
            return layout.name
    return None


def with_logger_units(channels: dict[str, Channel], logger: str, typed: set[str], notes: Notes) -> dict[str, Channel]:
    """`typed` holds the dimensions for which the user gave a unit."""
    implied = {}
    for quantity, channel in channels.items():
        unit = "percent" if quantity in STRAINS else _METRIC.get(DIMENSIONS[quantity])
        if unit and channel.unit is None and DIMENSIONS[quantity] not in typed:
            implied[quantity] = replace(channel, unit=unit)
    if implied:
        units = ", ".join(sorted({str(each.unit) for each in implied.values()}))
        notes.infer(
            f"The headings are those of {logger}, so columns that state no unit are read in that logger's usual "
            f"units: {units}."
        )
    return channels | implied
