"""The void ratio of a specimen as it was prepared: as stated, or from its density or mass."""

import math
from typing import NamedTuple

from studies.lab.state.consolidation import volume_of
from studies.lab.state.facts import POSSIBLE, Facts, known
from studies.sheets.notes import Notes

AGREEMENT = 0.02
"""Two void ratios agree within this share of 1 + e."""
_MOST_SATURATION = 1.15


class Prepared(NamedTuple):
    value: float
    source: str
    before_consolidation: bool
    """Whether the value is certainly from before consolidation. A bare "e0" may also mean the start of shear."""


def prepared_void_ratio(facts: Facts, notes: Notes) -> Prepared | None:
    worked_out = _worked_out(facts, notes)
    name = next((name for name in ("prepared_void_ratio", "void_ratio") if known(facts, name)), None)
    if name is None:
        return worked_out
    stated = facts[name]
    agrees = worked_out is not None and abs(worked_out.value - stated.value) < AGREEMENT * (1 + stated.value)
    if worked_out and not agrees:
        notes.warn(
            f"The stated void ratio, {stated.value:.3f}, is used, but {worked_out.source} give {worked_out.value:.3f}."
        )
    return Prepared(stated.value, stated.place, name != "void_ratio" or agrees)


def lacking(facts: Facts) -> str | None:
    """Words for what is still needed to work out the void ratio, where a file states a mass or a density."""
    if not {"mass", "dry_mass", "bulk_density", "dry_density"} & facts.keys():
        return None
    dry = known(facts, "dry_mass") or known(facts, "dry_density") or _water_content(facts) is not None
    sized = volume_of(facts) or known(facts, "dry_density") or known(facts, "bulk_density")
    needs = {"a dry mass (or water content)": dry, "a size": sized, "Gs": known(facts, "specific_gravity")}
    return " and ".join(name for name, there in needs.items() if not there) or "the unit of its mass"


def _worked_out(facts: Facts, notes: Notes) -> Prepared | None:
    gravity, water = known(facts, "specific_gravity"), _water_content(facts)
    density, source = _dry_density(facts, water)
    loosest, densest, relative = (known(facts, name) for name in ("e_max", "e_min", "relative_density"))
    if gravity and density:
        value, source = gravity / density - 1, f"{source} and Gs"
    elif porosity := known(facts, "porosity"):
        return Prepared(porosity / (1 - porosity), "the porosity", False)
    elif loosest and densest and relative is not None:
        return Prepared(loosest - relative * (loosest - densest), "the relative density, e_max and e_min", False)
    else:
        return None
    low, high = POSSIBLE["void_ratio"]
    if not low < value < high:
        notes.warn(
            f"No soil has the void ratio of {value:.3g} that {source} give, so it is not used. Check their units."
        )
        return None
    if water and (saturation := water * gravity / value) > _MOST_SATURATION:
        notes.warn(
            f"According to {source}, water fills {saturation:.0%} of the voids, which is impossible. Check those "
            "values and the water content."
        )
    return Prepared(value, source, True)


def _dry_density(facts: Facts, water: float | None) -> tuple[float | None, str]:
    volume = (volume_of(facts) or math.nan) / 1000
    wet = math.nan if water is None else 1 + water
    for source, name, divisor in (
        ("the dry mass, size", "dry_mass", volume),
        ("the dry density", "dry_density", 1.0),
        ("the mass, water content, size", "mass", volume * wet),
        ("the density, water content", "bulk_density", wet),
    ):
        if (amount := known(facts, name)) and not math.isnan(divisor):
            return amount / divisor, source
    return None, ""


def _water_content(facts: Facts) -> float | None:
    wet, dry, tare = (known(facts, name) for name in ("mass_with_tare", "dry_mass_with_tare", "tare"))
    if "water_content" not in facts and wet and dry and tare is not None and wet >= dry > tare:
        return (wet - dry) / (dry - tare)
    return known(facts, "water_content")
