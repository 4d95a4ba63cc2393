"""What is stated of a specimen, in mm, mm3, g, Mg/m3 and fractions."""

import math
import re
from dataclasses import asdict

import numpy as np

from studies.lab.draft import Draft, Stated, first, spread
from studies.lab.quantities import DIMENSIONS, STRAINS
from studies.lab.tables.remarks import stated_amounts
from studies.lab.tables.state_words import STATE_FACTORS
from studies.sheets.notes import quoted

Facts = dict[str, Stated]
"""The stated values, keyed by the meanings that `remarks.statements` gives."""

POSSIBLE = {
    "void_ratio": (0.05, 25.0),
    **dict.fromkeys(("e_max", "e_min"), (0.05, 5.0)),
    **dict.fromkeys(("height", "diameter"), (1.0, 1e4)),
    **dict.fromkeys(("volume", "mass", "dry_mass"), (1e-3, math.inf)),
    "porosity": (0.05, 0.96),
    "relative_density": (-0.3, 1.3),
    "specific_gravity": (1.0, 5.5),
    "dry_density": (0.04, 3.5),
    "bulk_density": (0.3, 3.5),
    "water_content": (0.0, 25.0),
    **dict.fromkeys((*STRAINS, "void_share"), (-0.8, 0.8)),
}
_MOMENT = re.compile("^(?:prepared|saturated|consolidated)_")
_FIELDS = {"void_ratio": "prepared_void_ratio", "consolidation_strain": "consolidated_volumetric_strain"}
_LOGGER_UNITS = ("mm", "mm2", "mm3", "g", "percent")


def repeated_in_columns(draft: Draft) -> dict[str, Stated]:
    """Columns such as "e0" or "Height (mm)" that have one value for the whole test."""
    found: dict[str, Stated] = {}
    for heading, values in sorted(draft.details.items()):
        if values.dtype != object and not np.isnan(values).all() and not spread(values):
            stated = stated_amounts([f"{heading} = {first(values):.12f}".rstrip("0") + "0"])
            found |= {name: each._replace(place=f"column {quoted(heading)}") for name, each in stated.items()}
    return {name: each for name, each in found.items() if name == "void_ratio" or name not in DIMENSIONS}


def specimen_facts(stated: dict[str, Stated], draft: Draft) -> Facts:
    """A value that no specimen can have is left out, with a warning."""
    given = {_FIELDS.get(name, name): value for name, value in asdict(draft.state).items()}
    place = given.pop("source")
    facts = {
        name: Stated(value, None, f"{name.replace('_', ' ')} = {value:g}", place)
        for name, value in given.items()
        if value is not None and not math.isnan(value) and (value or name == "water_content")
    }
    for name, each in stated.items():
        if (kind := _MOMENT.sub("", name)) in STATE_FACTORS:
            facts[name] = each._replace(value=_standard(kind, each, draft.from_logger), unit=None)
    for moment in ("", "saturated_", "consolidated_"):
        if (area := known(facts, f"{moment}area") or 0) > 0:
            facts.setdefault(f"{moment}diameter", facts[f"{moment}area"]._replace(value=math.sqrt(4 * area / math.pi)))
        if volume := known(facts, f"{moment}specific_volume"):
            facts.setdefault(f"{moment}void_ratio", facts[f"{moment}specific_volume"]._replace(value=volume - 1))
    for name, each in list(facts.items()):
        low, high = POSSIBLE.get(kind := _MOMENT.sub("", name), (-math.inf, math.inf))
        if each.value < low or each.value > high:
            del facts[name]
            # Another sheet may be about something else altogether.
            say = draft.notes.infer if each.place.startswith("sheet") and kind != "void_ratio" else draft.notes.warn
            say(f"{quoted(each.text)} is not a possible {kind.replace('_', ' ')}, so it is not used.")
    return facts


def known(facts: Facts, name: str) -> float | None:
    """A fact's value, or None. A fact with no unit is stored as NaN, so that a message can name it, and gives None."""
    return facts[name].value if name in facts and not math.isnan(facts[name].value) else None


def _standard(kind: str, stated: Stated, from_logger: bool) -> float:
    value, factors = stated.value, STATE_FACTORS[kind]
    # Gs and the void ratio are often labelled with a unit, although they have none.
    if (kind == "specific_gravity" and value < 5.5) or (kind == "void_ratio" and value < 20):
        return value
    if stated.unit in factors:
        return value * factors[str(stated.unit)]
    if kind.endswith(("density", "gravity")) and kind != "relative_density":
        return value * factors["kg/m3" if value > 200 else "kn/m3" if value > 3.5 else "g/cm3"]
    if kind in ("water_content", "porosity", "relative_density"):
        return value / 100 if value > 1.5 else value
    if kind in ("void_ratio", "e_max", "e_min", "specific_volume", "void_change", "void_share"):
        return value
    if from_logger:
        return value * next(factors[unit] for unit in _LOGGER_UNITS if unit in factors)
    return value / 100 if kind in STRAINS and abs(value) >= 1 else math.nan
