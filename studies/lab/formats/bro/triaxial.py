"""The load stage of a triaxial test, whose columns have no names and come in two layouts."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Channel, Draft, first, middle, spread
from studies.lab.formats.bro.values import number, readings
from studies.sheets.notes import Notes


class _Layout(NamedTuple):
    """One meaning of the third and fourth columns."""

    names: str
    formula: str
    """The formula for the cell pressure above the back pressure, which the apparatus holds constant."""
    cell: np.ndarray
    stresses: dict[str, np.ndarray]


def triaxial_draft(test: Element, stage: Element) -> Draft:
    """`stage` is the test itself where it has no load stage."""
    notes = Notes()
    rows = np.empty((0, 6)) if stage is test else readings(stage, 6, notes)
    if np.isfinite(rows[:, 1:4]).all(axis=1).sum() < 2:
        raise InputError("it has no load stage with readings of axial strain and both stresses.")
    _, strain, third, fourth, volume, water = rows.T
    layout = _balanced_layout(third, fourth, np.nan_to_num(water), notes)
    stated, start = number(test, "horizontalConsolidationStress", notes), first(layout.cell)
    if stated == 0:
        notes.infer("The stated consolidation stress is 0, so it is not used.")
    elif abs(stated - start) > max(0.05 * stated, 2):
        notes.warn(f"The stated consolidation stress is {stated:g} kPa, but the readings give {start:.4g} kPa.")
    columns = {"axial_strain": strain, **layout.stresses, "volumetric_strain": volume, "excess_pore_pressure": water}
    channels = {
        quantity: Channel(quantity, values, "percent" if quantity.endswith("strain") else "kPa")
        for quantity, values in columns.items()
        if not np.isnan(values).all()
    }
    method = (test.findtext("{*}determinationMethod") or "").lower()
    kind = "undrained" if "ongedraineerd" in method else "drained" if "gedraineerd" in method else None
    return Draft((), channels, np.arange(len(rows)) + 1, notes, kind=kind, compression_positive=True)


def _balanced_layout(third: np.ndarray, fourth: np.ndarray, water: np.ndarray, notes: Notes) -> _Layout:
    """The meaning of the third and fourth columns under which the cell pressure is steadiest.

    The register's catalogue says that they hold the effective vertical stress and t, but many files hold q and p'.
    """
    radial = third - 2 * fourth
    layouts = (
        _Layout(
            "q, p'", "p' - q/3 + u", fourth - third / 3 + water, {"deviator": third, "mean_stress_effective": fourth}
        ),
        _Layout(
            "the effective vertical stress, t = q/2",
            "sigma1' - 2 t + u",
            radial + water,
            {"deviator": 2 * fourth, "sigma3_effective": radial},
        ),
    )
    layout = min(layouts, key=lambda each: (not first(each.cell) > 0, spread(each.cell)))
    notes.infer(
        f"The columns of a BRO file have no headings. They are read as time, axial strain, {layout.names}, volumetric "
        "strain and excess u."
    )
    if spread(layout.cell) <= max(0.05 * middle(layout.cell), 3):
        notes.infer(
            f"Equilibrium confirms that reading of the columns: {layout.formula} stays constant, as the cell pressure "
            "does."
        )
    else:
        notes.warn(
            f"{layout.formula} is the cell pressure and should stay constant, but moves by {spread(layout.cell):.3g} "
            "kPa. Check the columns."
        )
    return layout
