"""The unit of a stress or a strain whose heading states none."""

from collections.abc import Sequence

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Draft, extent, first, spread
from studies.lab.options import ReadOptions
from studies.lab.quantities import FACTORS, NORMAL_STRESSES, RATIOS, STRESSES, base
from studies.lab.tables.titles import stated_stress_units
from studies.sheets.notes import quoted

# Ranges in which kPa is an everyday size, and MPa, kgf/cm2, bar and Pa are not.
_USUAL_CELL_PRESSURE = (20, 2000)
_USUAL_LARGEST_STRESS = (50, 20_000)
# In kPa. A unit in a title that would give another size is the unit of something else.
_POSSIBLE_LARGEST_STRESS = (2, 100_000)


def _size(draft: Draft, quantity: str) -> float:
    return draft.table_extents.get(quantity) or extent(draft.channels[quantity].values)


def unstated_stress_unit(draft: Draft, stresses: list[str], remarks: Sequence[str], options: ReadOptions) -> str:
    if options.stress_unit:
        return options.stress_unit
    names = ", ".join(quoted(draft.channels[quantity].heading) for quantity in stresses)
    beside = {str(each.unit) for name, each in draft.channels.items() if name in STRESSES and name not in stresses}
    largest = max(_size(draft, quantity) for quantity in stresses)
    starts = [abs(first(draft.channels[name].values)) for name in stresses if name in NORMAL_STRESSES]
    low, high = _POSSIBLE_LARGEST_STRESS
    titled = {unit for unit in stated_stress_units(remarks, starts) if low < largest * FACTORS["stress"][unit] < high}
    if not beside and len(titled) == 1 and largest * FACTORS["stress"][min(titled)] > _USUAL_LARGEST_STRESS[1]:
        draft.notes.warn(
            f"The title's {min(titled)} is taken as the unit of {names}, which makes the stresses unusually large. If "
            "that is wrong, give --stress-unit."
        )
    for units, source in ((beside, "the other stresses"), (titled, "the text around the table")):
        if len(units) == 1:
            draft.notes.infer(f"No unit is stated for {names}, so it is taken as {min(units)}, as in {source}.")
            return min(units)
    cell = next((quantity for quantity in stresses if base(quantity) == "sigma3"), None)
    sheared = "deviator" in draft.channels
    judged = cell if cell and sheared else max(stresses, key=lambda quantity: _size(draft, quantity))
    (low, high), size = _USUAL_CELL_PRESSURE if cell and sheared else _USUAL_LARGEST_STRESS, _size(draft, judged)
    evidence = f"{quoted(draft.channels[judged].heading)} reaches {size:.4g}"
    if beside or not low <= size <= (high / 4 if sheared and not cell else high):
        raise InputError(
            f"no unit is stated for {names}, and {evidence}, so it is not safe to assume kPa. Give --stress-unit, one "
            f"of {', '.join(FACTORS['stress'])}."
        )
    draft.notes.infer(f"Stresses are in kPa: {evidence}, which is usual in kPa and not in MPa, kgf/cm2 or Pa.")
    draft.notes.warn(
        "No unit of stress is stated, and kPa is assumed. If it is another, such as psi, give --stress-unit."
    )
    return "kPa"


def unstated_strain_unit(draft: Draft, quantity: str, columns: dict[str, np.ndarray]) -> str:
    channel, size = draft.channels[quantity], _size(draft, quantity)
    if not size:
        return "fraction"
    unit, reason, sure = _strain_evidence(draft, quantity, size, columns)
    if unit is None:
        raise InputError(
            f"{quoted(channel.heading)} states no unit and reaches {size:.4g}, which {reason}. "
            "Give --strain-unit percent or --strain-unit fraction."
        )
    words = "in percent" if unit == "percent" else "a fraction"
    draft.notes.infer(f"{quoted(channel.heading)} is {words}: {reason}.")
    if not sure:
        draft.notes.warn(
            f"{quoted(channel.heading)} states no unit and is taken to be {words}. If that is wrong, give "
            "--strain-unit."
        )
    return unit


def _strain_evidence(
    draft: Draft, quantity: str, size: float, columns: dict[str, np.ndarray]
) -> tuple[str | None, str, bool]:
    """The unit, the reason, and whether the reason is conclusive."""
    values = draft.channels[quantity].values
    if size > 100:
        return None, "is too large even for percent", False
    if size > 1:
        return "percent", f"it reaches {size:.3g}, too much for a fraction", True
    sheared = bool({"deviator", "half_deviator", "load", *RATIOS} & draft.channels.keys()) or (
        any(base(name) == "sigma3" for name in columns)
        and any(base(name) != "sigma3" for name in columns if name in STRESSES)
    )
    if (voids := columns.get("void_ratio")) is not None and (quantity == "volumetric_strain" or not sheared):
        share = spread(voids) / (1 + first(voids)) / (spread(values) or np.inf)
        for unit in ("percent", "fraction"):
            if 0.7 < share / FACTORS["ratio"][unit] < 1.4:
                return unit, "in that unit it agrees with the void ratio", True
    if quantity != "axial_strain" and "axial_strain" in draft.channels:
        axial = extent(columns["axial_strain"])
        in_percent = axial < 0.1 * extent(draft.channels["axial_strain"].values)
        if size > 3.5 * axial:
            return "percent", "as a fraction it would far exceed the axial strain", True
        return (
            "percent" if in_percent else "fraction",
            "the axial strain is in that unit too",
            not in_percent or size > axial,
        )
    if sheared:
        if size <= 0.6 and _levels_off(values, columns):
            return "fraction", f"the curve has levelled off by {size:.3g}, which soil does not do by {size:.3g}%", True
        if size <= 0.3:
            return "fraction", f"it ends at {size:.3g}, and few tests stop at {size:.3g}%", False
    elif size >= 0.8:
        return "percent", f"it reaches {size:.3g}, too much for a fraction", False
    elif size <= (0.1 if quantity == "volumetric_strain" else 0.5):
        return "fraction", f"it reaches {size:.3g}, and few soils compress by only {size:.3g}%", size < 0.05
    return None, "may be percent or a fraction", False


def _levels_off(strain: np.ndarray, columns: dict[str, np.ndarray]) -> bool:
    responses = ("deviator", "load", "sigma1", "sigma1_effective", "sigma1_total", *RATIOS, "half_deviator", "stress")
    stress = next((columns[name] for name in responses if name in columns), None)
    if stress is None:
        return False
    stress = stress if "deviator" in columns else stress - first(stress)
    return extent(stress[np.abs(strain) <= extent(strain) / 2]) >= 0.8 * extent(stress)
