"""From a cell to a parameter's value in the model's unit."""

import math
import re
import unicodedata

from models.core.parameter import Parameter
from studies.common.errors import InputError, at_place
from studies.common.units import to_kpa
from studies.sheets.notes import quoted
from studies.sheets.numbers import unit_after
from studies.soils.table.cells import halves
from studies.soils.table.panels import Panel
from studies.soils.table.words import letters

_NO_UNIT = ("", "1", "none", "unitless", "dimensionless", "fraction", "ratio", "nd", "무차원")
_MULTIPLES = {"tm2": (0.1, "kgf/cm2"), "tfm2": (0.1, "kgf/cm2"), "ksf": (1000, "psf"), "tsf": (2000, "psf")}
_SMALL_POWER = re.compile(r"[x\u00d7*]? ?(?:10\^?|1e)[-\u2212\u2013](\d\d?)")
"""Only a negative power of ten is read. Papers use a positive one ambiguously: the printed figure may still need that
factor, or may have been multiplied by it already.
"""


def amount(panel: Panel, row: int, column: int, about: Parameter, half: int = 0) -> float:
    """A cell's value in the model's unit. A unit in the cell overrides the one stated for the parameter.

    `half` chooses a side of "348 ± 16".
    """
    page, place = panel.page, (row, column)
    value, own = page.parsed(halves(page.cells[place])[half], place)
    headed = [unit for each, unit in panel.roles.values() if each == column and about.unit == "kPa"]
    return value * _factor(own or "".join(headed) or stated_unit(panel, row, about), about, panel, row)


def unit_factor(panel: Panel, row: int, about: Parameter) -> float:
    """The factor from the parameter's unit in the table to its unit in the model."""
    return _factor(stated_unit(panel, row, about), about, panel, row)


def stated_unit(panel: Panel, row: int, about: Parameter) -> str:
    """The parameter's unit, from the column of units or from after its name.

    The unit of a stress may also stand after its mean, in the mean's heading, or in a note.
    """
    page = panel.page
    stated = str(page.cells.get((row, panel.roles["unit"].place), "")) if "unit" in panel.roles else ""
    if own := stated.strip("()[] ") or panel.labels[row].unit:
        return own
    column, headed = panel.roles.get("mean") or panel.roles.get("value") or (-1, "")
    cell = str(page.cells.get((row, column), ""))
    if about.unit == "kPa":
        return (unit_after(cell) or "").strip("%") or headed or panel.noted_unit
    beyond_one = page.glance(halves(cell)[0], (row, column)) > 1
    return "%" if is_fraction(about) and beyond_one and cell.endswith("%") else ""  # as in "60 ± 5%"


def is_fraction(about: Parameter) -> bool:
    """Whether the parameter is a fraction, which people also give in percent."""
    return "fraction" in about.meaning


def _factor(unit: str, about: Parameter, panel: Panel, row: int) -> float:
    spelled = "%" if "%" in unit or letters(unit) == "percent" else "deg" if unit in ("°", "º") else letters(unit)
    if spelled in _NO_UNIT or unit == about.unit:
        return 1.0
    with at_place(panel.page.where((row, panel.column))):
        if about.unit == "kPa":
            return to_kpa(*_MULTIPLES.get(spelled, (1.0, unit.replace(" ", ""))))
        if about.unit == "deg" and re.fullmatch(r"deg(?:rees?)?|grad|rad(?:ians?)?|도", spelled):
            return math.degrees(1) if spelled.startswith("rad") else 1.0
        if about.unit == "-" and spelled == "%":
            return 0.01
        if about.unit == "-" and (power := _SMALL_POWER.fullmatch(unicodedata.normalize("NFKC", unit))):
            return 10.0 ** -int(power[1])
        wanted = "as a pure number, with no unit" if about.unit == "-" else f"in {about.unit}"
        raise InputError(f"{panel.labels[row].symbol} ({about.meaning}) is in {quoted(unit)}. Give it {wanted}.")
