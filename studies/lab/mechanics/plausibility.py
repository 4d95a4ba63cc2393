"""Checking the readings against what is physically possible."""

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import extent, first, spread
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.specimen import Specimen
from studies.lab.record import SHEARED
from studies.sheets.notes import Notes

_MOST_STRESS = 2e5
"""In kPa. Hardly any apparatus for soil goes beyond it."""
_MOST_CELL_PRESSURE = 2e4
_SUCTION = 105.0
"""In kPa. Free water cavitates under more suction than this."""


def require_possible_strain(name: str, values: np.ndarray) -> None:
    if extent(values) >= 1:
        raise InputError(
            f"the {name.replace('_', ' ')} reaches {100 * extent(values):.4g}%, which is impossible. If the unit in "
            f"its heading is wrong, give --column '{name}=HEADING[UNIT]'. To leave the column out, give --column "
            "ignore=HEADING."
        )


def check_readings(kind: str, readings: Columns, notes: Notes) -> None:
    """Checks the size and sign of the readings of a test of any kind."""
    for name, values in readings.items():
        words, least = name.replace("_", " "), np.fmin.reduce(values)
        if name.endswith("strain"):
            if kind != "summary":
                require_possible_strain(name, values)
            elif extent(values) >= 1:
                notes.warn(f"The {words} reaches {100 * extent(values):.4g}%, which is impossible. Check its unit.")
        elif name != "void_ratio" and extent(values) > _MOST_STRESS:
            notes.warn(
                f"The {words} reaches {extent(values) / 1000:.4g} MPa, which is too much for soil. Check its unit."
            )
        elif kind not in SHEARED and name != "deviator" and least < -max(0.02 * extent(values), 1.0):
            notes.warn(f"The {words} falls to {least:.3g} kPa, but soil carries no tension. Check the gauge's zero.")
    if kind == "k0":
        top = int(readings["vertical_stress"].argmax())
        ratio = readings["horizontal_stress"][top] / readings["vertical_stress"][top]
        if not 0.15 < ratio < 1.3:
            notes.warn(f"K0 is {ratio:.3g} at the greatest load, which no soil has. Check the columns and their units.")


def check_shear(specimen: Specimen, cell: np.ndarray, sigma3: float) -> None:
    columns, notes = specimen.columns, specimen.notes
    deviator, strain = columns["deviator"], extent(columns["axial_strain"])
    peak = extent(deviator)
    if strain < 0.004:
        notes.warn(f"The axial strain reaches only {100 * strain:.2g}%. Check its unit.")
    if not 0.1 < peak / extent(cell) < 40:
        notes.warn(
            f"The peak deviator is {peak / sigma3:.3g} times the cell pressure, which is unusual. Check the units."
        )
    if not 1 <= sigma3 <= _MOST_CELL_PRESSURE:
        notes.warn(
            f"An effective cell pressure of {sigma3:.4g} kPa is outside the range of most apparatus. Check its unit."
        )
    if np.nanmin(cell) >= 0 and (least := np.nanmin(cell + deviator)) < -0.05 * peak:
        notes.warn(
            f"The effective axial stress falls to {least:.3g} kPa, but soil carries no tension. Check the signs."
        )
    # Under a constant cell pressure, even an elastic specimen with no lateral strain loses only its axial strain.
    if (volume := extent(columns.get("volumetric_strain", np.zeros(1)))) > 1.5 * strain + 0.002:
        notes.warn(
            f"The volume changes by {100 * volume:.3g}% in an axial strain of {100 * strain:.3g}%, which is too much "
            "for shear. Check its unit, and that the headings of the axial and volumetric strains are not swapped."
        )
    if "stress_ratio" in columns:
        gap = np.abs(np.abs(columns["stress_ratio"]) - np.abs(deviator / (cell + deviator / 3)))
        if (gap > 0.1).mean() > 0.2:
            notes.warn(
                "Columns disagree: the stress ratio differs from the q/p' that the columns of stress give. The "
                "stresses are used, and the ratio is not."
            )
    water = columns.get("pore_pressure", np.zeros(1))
    if first(water) > _SUCTION / 5 and (least := np.nanmin(water)) < -_SUCTION:
        notes.warn(f"The pore pressure falls to {least:.3g} kPa, but water cavitates near -100 kPa. Check the gauge.")


def check_steps(strain: np.ndarray, stress: np.ndarray, notes: Notes) -> None:
    """Warns if the strain in a compression test falls implausibly. Compression must already be positive."""
    steps = np.diff(strain)
    swells = (stress[1:] > 1.2 * np.fmax.accumulate(stress)[:-1]) & (steps < -0.1 * spread(strain)) & (strain[:-1] > 0)
    recovers = (np.diff(stress) < 0) & (strain[:-1] > 0.5 * extent(strain)) & (strain[1:] < 0)
    if (odd := swells | recovers).any():
        notes.warn(
            f"The strain falls from {100 * strain[:-1][odd][0]:.3g}% to {100 * strain[1:][odd][0]:.3g}% at "
            f"{stress[1:][odd][0]:.4g} kPa, which is unlikely for soil. If the column gives the settlement of each "
            "load step and not the running total, name it with --column displacement_increment=HEADING."
        )
