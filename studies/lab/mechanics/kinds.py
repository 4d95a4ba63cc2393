"""Which kind of test a table holds, with the reason."""

import numpy as np

from studies.lab.draft import NoTestError, extent, first, spread
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.stresses import any_basis, less_back_pressure, pore_pressure_change
from studies.lab.quantities import RATIOS
from studies.sheets.notes import Notes

SHEAR = "shear"
"""Drained or undrained, which is decided once the stresses are effective."""


def broad_kind(columns: Columns, titled: str | None, notes: Notes) -> str:
    """`titled` is the kind that the text around the table names."""
    kind, reason = _broad_kind(columns, titled, notes)
    if kind != SHEAR:
        notes.infer(f"The test is {kind}: {reason}.")
    return kind


def _broad_kind(columns: Columns, titled: str | None, notes: Notes) -> tuple[str, str]:
    cell, mean = any_basis(columns, "sigma3"), any_basis(columns, "mean_stress")
    axial_stress = columns.get("stress") if (given := any_basis(columns, "sigma1")) is None else given
    axial, volume, deviator = (columns.get(name) for name in ("axial_strain", "volumetric_strain", "deviator"))
    one_dimensional = (
        axial is not None and volume is not None and extent(np.abs(axial) - np.abs(volume)) < 0.03 * extent(axial)
    )
    if deviator is not None:
        pressure = cell if cell is not None else mean - deviator / 3 if mean is not None else None
        change = pore_pressure_change(columns)
        if pressure is not None and _is_isotropic(columns, deviator, pressure):
            return "isotropic", "the pressure changes and the deviator stays near zero"
        if pressure is not None:
            pressure = less_back_pressure(columns, pressure)
        rises = pressure is not None and spread(pressure) > 0.4 * extent(pressure)
        if pressure is not None and rises and (change is None or spread(change) < 0.1 * spread(pressure)):
            starts_isotropic = abs(first(deviator)) < 0.1 * first(pressure) and first(pressure) > 0.05 * extent(
                pressure
            )
            if one_dimensional or (volume is None and (axial is None or titled == "k0" or not starts_isotropic)):
                return "k0", "the horizontal stress rises with the vertical, and the readings show no lateral strain"
        return SHEAR, ""
    load = columns.get("nominal_deviator")
    if load is not None and cell is not None and _is_isotropic(columns, load, cell):
        return "isotropic", "the pressure changes and the load stays near zero"
    if {"nominal_deviator", *RATIOS} & columns.keys() or ("friction_angle" in columns and axial is not None):
        return SHEAR, ""
    if axial_stress is not None:
        if axial is None and volume is not None and (titled == "isotropic" or given is None):
            return "isotropic", "it has one pressure and the volumetric strain"
        dilates = axial is not None and volume is not None and not one_dimensional
        if axial is not None and titled != "oedometer":
            flattens = extent(axial_stress[np.abs(axial) <= extent(axial) / 2]) > 0.75 * extent(axial_stress)
            if dilates or flattens or titled in ("drained", "undrained") or cell is not None:
                return SHEAR, ""
        if given is None and titled == "isotropic":
            return titled, "its name, title or heading says so"
        return "oedometer", "it has an axial stress and no lateral stress"
    if (pressure := cell if mean is None else mean) is None:
        raise NoTestError(
            f"no stress is among its columns ({', '.join(columns)}). Name the column of stress, for example with "
            "--column deviator=HEADING."
        )
    if not spread(pressure) or (axial is not None and cell is not None and volume is None):
        return SHEAR, ""
    if titled in ("oedometer", "isotropic"):
        return titled, "its name, title or heading says so"
    if volume is not None and axial is not None and extent(volume) < extent(axial):
        return SHEAR, ""
    if volume is not None or cell is not None:
        return "isotropic", "it has one pressure and the change of volume"
    notes.warn("A pressure p with no deviator is read as an oedometer test. If it is isotropic, give --kind isotropic.")
    return "oedometer", "it has one pressure and the compression"


def _is_isotropic(columns: Columns, deviator: np.ndarray, pressure: np.ndarray) -> bool:
    """Whether the loading is isotropic.

    A cell's control lags, which leaves some deviator. More is allowed if the strain is mainly volumetric.
    """
    axial, volume, water = columns.get("axial_strain"), columns.get("volumetric_strain"), pore_pressure_change(columns)
    if volume is None or spread(volume) <= 1.5 * (0.0 if axial is None else spread(axial)):
        return extent(deviator) < 0.05 * spread(pressure)
    return extent(deviator) < 0.25 * max(spread(pressure), 0.0 if water is None else spread(pressure - water))


def drainage(columns: Columns, cell: np.ndarray, titled: str | None, notes: Notes) -> str:
    volume, change = columns.get("volumetric_strain"), pore_pressure_change(columns)
    volume_share = 0 if volume is None else spread(volume) / (spread(columns["axial_strain"]) or np.inf)
    water_share = 0 if change is None else spread(change) / (abs(first(cell)) or np.inf)
    if volume_share > (0.03 if water_share > 0.1 else 0.002):
        kind, reason = "drained", "its volume changes"
        if water_share > 0.1:
            notes.warn(
                "Both the volume and the pore pressure change. The test is read as drained. If it is undrained, give "
                "--kind undrained."
            )
    elif water_share > 0.1:
        kind, reason = "undrained", "its pore pressure changes and its volume does not"
    elif spread(cell) > 0.15 * extent(cell):
        kind, reason = "undrained", "its effective cell pressure changes and the readings show no volume change"
    elif titled in ("drained", "undrained"):
        kind, reason = titled, "its name or title says so"
    elif change is not None:
        kind, reason = "drained", "its pore pressure stays level"
    else:
        kind, reason = "drained", "its cell pressure is constant and it has no pore pressure"
        notes.warn(
            "No volume change or pore pressure shows whether the specimen could drain. The test is read as drained. "
            "If it is undrained, give --kind undrained."
        )
    notes.infer(f"The test is {kind}: {reason}.")
    if titled in ("drained", "undrained") and titled != kind:
        notes.warn(
            f"Its name or title says {titled}, but {reason}, so it is read as {kind}. If that is wrong, give --kind "
            f"{titled}."
        )
    return kind
