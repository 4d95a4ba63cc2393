"""Strain and stress from displacement, volume change and load."""

import math

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Stated, first, spread
from studies.lab.mechanics.specimen import Specimen
from studies.lab.quantities import DIMENSIONS, FACTORS, RATIOS, base
from studies.lab.state.consolidation import size_at_shear
from studies.lab.state.facts import known
from studies.sheets.notes import quoted


def add_strains(specimen: Specimen) -> None:
    columns, channels = specimen.columns, specimen.draft.channels
    voids_change = "void_ratio" in columns and spread(columns["void_ratio"]) > 0
    if "displacement" in channels and "axial_strain" not in columns and (not voids_change or _is_sheared(specimen)):
        _add_axial_strain(specimen)
    if "volume_change" not in channels or "volumetric_strain" in columns:
        return
    channel = channels["volume_change"]
    if not spread(channel.values):
        columns["volumetric_strain"] = 0 * channel.values
    elif not voids_change:
        try:
            height, diameter = (_size(name, "volume_change", specimen) for name in ("height", "diameter"))
        except InputError as fault:
            if "volume_change" in specimen.options.columns:
                raise
            specimen.faults.append(fault)
            specimen.notes.warn(f"The change of volume is not used: {fault}")
            return
        volume = math.pi / 4 * diameter**2 * height
        columns["volumetric_strain"] = (columns["volume_change"] - first(columns["volume_change"])) / volume
        specimen.notes.infer(
            f"The volumetric strain is {quoted(channel.heading)} over {volume / 1000:.4g} cm3, the specimen's volume."
        )


def _add_axial_strain(specimen: Specimen) -> None:
    channel, height = specimen.draft.channels["displacement"], _size("height", "displacement", specimen)
    moved, how = specimen.columns["displacement"], ""
    if channel.form == "specimen_height":
        moved, how = height - moved, "the fall of "
        if not (specimen.draft.earlier or _is_sheared(specimen)):
            specimen.facts.setdefault("height", Stated(height, None, channel.heading))
    elif channel.form == "displacement_increment":
        moved, how = np.cumsum(moved), "the running sum of "
    specimen.columns["axial_strain"] = moved / height
    specimen.notes.infer(
        f"The axial strain is {how}{quoted(channel.heading)} over {height:.4g} mm, the specimen's height."
    )


def _first_height(specimen: Specimen) -> float | None:
    """The initial height from a column of heights, or None if a stated height is better.

    An oedometer's first row may already be under load, so its stated height is preferred.
    """
    channel = specimen.draft.channels.get("displacement")
    if not channel or channel.form != "specimen_height" or "displacement" not in specimen.columns:
        return None
    height, stated = first(specimen.columns["displacement"]), known(specimen.facts, "height")
    return None if stated and abs(height / stated - 1) < 0.25 and not _is_sheared(specimen) else height


def add_load_stress(specimen: Specimen) -> None:
    """Adds the load over the initial area, as the vertical stress in an oedometer ring and otherwise as the
    deviator.
    """
    columns, rigid = specimen.columns, _is_in_a_ring(specimen)
    if "load" in specimen.draft.channels and not any(
        base(name) in ("deviator", "sigma1", "stress") for name in columns
    ):
        diameter = _size("diameter", "load", specimen)
        columns["sigma1" if rigid else "nominal_deviator"] = 1000 * columns["load"] / (math.pi / 4 * diameter**2)
        specimen.notes.infer(
            f"The {'vertical stress' if rigid else 'deviator'} is the load over the area of a "
            + (f"ring {diameter:.4g} mm across." if rigid else f"cylinder that starts {diameter:.4g} mm across.")
        )


def _is_in_a_ring(specimen: Specimen) -> bool:
    confined = any(base(each) == "sigma3" for each in (*specimen.columns, *specimen.stated))
    return (specimen.given_kind or specimen.titled) == "oedometer" and not confined


def _is_sheared(specimen: Specimen) -> bool:
    """Whether this is a shear test, as far as can be told before the strains are worked out."""
    present = {base(name) for name in specimen.draft.channels}
    loaded = {"deviator", "load", "half_deviator", *RATIOS} & present
    compressed = specimen.given_kind in ("isotropic", "oedometer", "k0") or _is_in_a_ring(specimen)
    return bool(loaded or {"sigma1", "sigma3"} <= present) and not compressed


def _size(name: str, quantity: str, specimen: Specimen) -> float:
    """The height or diameter in mm at the start of the test, for converting a quantity."""
    heading = quoted(specimen.draft.channels[quantity].heading)
    if quantity not in specimen.columns:
        units = ", ".join(FACTORS[DIMENSIONS[quantity]])
        raise InputError(f"{heading} states no unit. Give --column '{quantity}=HEADING[UNIT]' with one of {units}.")
    if given := getattr(specimen.options, name):
        return float(given)
    if name == "height" and (logged := _first_height(specimen)):
        return logged
    prepared = known(specimen.facts, name)
    size = size_at_shear(specimen.facts, specimen.draft.earlier)[name] if _is_sheared(specimen) else prepared
    if not size:
        raise InputError(
            f"{heading} needs the specimen's {name}, which is not stated with a unit. Give --{name} in mm."
        )
    if prepared and (place := specimen.facts[name].place) != "the title":
        specimen.notes.infer(f"Its {name} is from {place}.")
    if prepared and size != prepared:
        specimen.notes.infer(f"Consolidation changed its {name} from {prepared:.4g} to {size:.4g} mm.")
    return size
