"""The change of a specimen's volume in consolidation, and its size afterwards."""

import math
from typing import NamedTuple

from studies.lab.draft import Earlier
from studies.lab.state.facts import Facts, known


class Shrinkage(NamedTuple):
    ratio: float
    """The volume after, over the volume as prepared."""
    evidence: str


def volume_of(facts: Facts, moment: str = "") -> float | None:
    height, diameter = known(facts, f"{moment}height"), known(facts, f"{moment}diameter")
    return known(facts, f"{moment}volume") or (math.pi / 4 * diameter**2 * height if height and diameter else None)


def after_saturation(facts: Facts) -> float:
    prepared, saturated = volume_of(facts), volume_of(facts, "saturated_")
    return saturated / prepared if prepared and saturated else 1 - (known(facts, "saturated_volumetric_strain") or 0.0)


def after_consolidation(facts: Facts, earlier: Earlier | None) -> Shrinkage | None:
    found = None if earlier and earlier.sheared else _stated(facts)
    if found is None and earlier and earlier.volumetric_strain is not None:
        found = Shrinkage(after_saturation(facts) * (1 - earlier.volumetric_strain), "the earlier stages")
    return found if found and 0.15 < found.ratio < 1.5 else None


def _stated(facts: Facts) -> Shrinkage | None:
    prepared, consolidated = volume_of(facts), volume_of(facts, "consolidated_")
    if prepared and consolidated:
        return Shrinkage(consolidated / prepared, "its stated size after consolidation")
    # Consolidation reduces the volume, whichever sign a laboratory gives to the change.
    if (strain := known(facts, "consolidated_volumetric_strain")) is not None:
        return Shrinkage(after_saturation(facts) * (1 - abs(strain)), "the stated strain of consolidation")
    axial, radial = (known(facts, f"consolidated_{name}_strain") for name in ("axial", "radial"))
    if axial is not None and radial is not None:
        sign = math.copysign(1, axial + 2 * radial)
        kept = (1 - sign * axial) * (1 - sign * radial) ** 2
        return Shrinkage(after_saturation(facts) * kept, "the stated strains of consolidation")
    voids, share = (
        known(facts, "prepared_void_ratio") or known(facts, "void_ratio"),
        known(facts, "consolidated_void_share"),
    )
    if voids and (change := voids * share if share else known(facts, "consolidated_void_change")):
        return Shrinkage(1 - abs(change) / (1 + voids), "the stated change of void ratio")
    lost = known(facts, "consolidated_volume_change")
    before, after = known(facts, "saturated_back_volume"), known(facts, "consolidated_back_volume")
    if lost is None and before is not None and after is not None:
        lost = after - before
    if lost is not None and prepared:
        return Shrinkage(after_saturation(facts) - abs(lost) / prepared, "the stated volume of water expelled")
    return None


def size_at_shear(facts: Facts, earlier: Earlier | None) -> dict[str, float | None]:
    """The height and diameter. Where no axial strain is known, the specimen is taken to have shrunk evenly."""
    height, diameter = known(facts, "height"), known(facts, "diameter")
    shrinkage = after_consolidation(facts, earlier)
    ratio = shrinkage.ratio if shrinkage else 1.0
    later = (
        {} if earlier and earlier.sheared else {n: known(facts, f"consolidated_{n}") for n in ("height", "diameter")}
    )
    if height and later.get("height"):
        shortened = (later["height"] or height) / height
    elif later and (strain := known(facts, "consolidated_axial_strain")):
        shortened = 1 - abs(strain)
    else:
        shortened = 1 - earlier.axial_strain if earlier and 0 < earlier.axial_strain < 0.8 else ratio ** (1 / 3)
    narrowed = math.sqrt(ratio / shortened) if shrinkage else 1.0
    return {
        "height": later.get("height") or (height and height * shortened),
        "diameter": later.get("diameter") or (diameter and diameter * narrowed),
    }
