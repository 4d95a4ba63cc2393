"""The deviator and the effective cell pressure, from whichever stresses a table has."""

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import extent, first, middle, spread
from studies.lab.mechanics.scales import Columns
from studies.sheets.notes import Notes

BASES = ("_effective", "", "_total")
_SYMBOLS = {"sigma1": "sigma1", "sigma3": "sigma3", "mean_stress": "p"}
_SHARE_OF_DEVIATOR = {"sigma3": (0, ""), "mean_stress": (1 / 3, " - q/3"), "sigma1": (1, " - q")}
_TOLERANCE = 0.03


def any_basis(columns: Columns, stress: str) -> np.ndarray | None:
    return next((columns[stress + basis] for basis in BASES if stress + basis in columns), None)


def _symbol(stress: str, basis: str) -> str:
    return _SYMBOLS[stress] + ("'" if basis == "_effective" else "")


def convert_mohr_stresses(columns: Columns, notes: Notes) -> None:
    """Converts the radius t and centre s of Mohr's circle, which some laboratories call q and p, to q and sigma3."""
    radius, centre = columns.pop("half_deviator", None), columns.pop("centre_stress", None)
    if radius is not None and "deviator" not in columns:
        columns["deviator"] = 2 * radius
        notes.infer("The deviator is twice t = (sigma1 - sigma3)/2.")
    if "deviator" not in columns or not (size := extent(columns["deviator"])):
        return

    def exceeds_cell_by(stress: str, basis: str, share: float) -> bool:
        if not {stress + basis, "sigma3" + basis} <= columns.keys():
            return False
        gap = _typical_gap(columns[stress + basis] - columns["sigma3" + basis], share * columns["deviator"])
        return gap < 0.02 * size

    for basis in BASES:
        if exceeds_cell_by("sigma1", basis, 2) or exceeds_cell_by("mean_stress", basis, 1):
            columns["deviator"] = 2 * columns["deviator"]
            notes.warn("The other stresses show that q is (sigma1 - sigma3)/2, so it is doubled to give the deviator.")
        if exceeds_cell_by("mean_stress", basis, 0.5):
            del columns["mean_stress" + basis]
            notes.infer("The other stresses show that p is (sigma1 + sigma3)/2, so it is not used.")
    if centre is not None and all(any_basis(columns, stress) is None for stress in _SYMBOLS):
        columns["sigma3"] = centre - columns["deviator"] / 2
        notes.infer("sigma3 is s = (sigma1 + sigma3)/2 less half the deviator.")


def add_deviator(columns: Columns, notes: Notes) -> None:
    if "deviator" not in columns and (found := _derived_deviator(columns)):
        columns["deviator"] = found[1]
        notes.infer(f"The deviator is {found[0]}.")


def _derived_deviator(columns: Columns) -> tuple[str, np.ndarray] | None:
    if "nominal_deviator" in columns:
        return None
    water = columns.get("pore_pressure", columns.get("back_pressure", 0.0))
    pairs = [(basis, basis) for basis in BASES] + [(one, other) for one in BASES for other in BASES if one != other]
    for one, other in pairs:
        for larger, smaller, factor in (
            ("sigma1", "sigma3", 1),
            ("mean_stress", "sigma3", 3),
            ("sigma1", "mean_stress", 1.5),
        ):
            if larger + one in columns and smaller + other in columns:
                difference = columns[larger + one] - columns[smaller + other]
                difference = difference + water * ((one == "_effective") - (other == "_effective"))
                formula = f"{_symbol(larger, one)} - {_symbol(smaller, other)}"
                return formula if factor == 1 else f"{factor} ({formula})", factor * difference
    cell, mean = any_basis(columns, "sigma3"), any_basis(columns, "mean_stress")
    if (eta := columns.get("stress_ratio")) is not None and mean is not None:
        return "p' times q/p'", eta * mean
    if cell is None:
        return None
    basis = next(basis for basis in BASES if "sigma3" + basis in columns)
    cell = _made_effective(cell, basis, columns, "axial_strain" in columns)[0]  # the ratios are of effective stresses
    if eta is not None:
        return "3 sigma3 eta / (3 - eta), with eta = q/p'", 3 * cell * eta / (3 - eta)
    if "principal_ratio" in columns:
        return "sigma3 (sigma1/sigma3 - 1)", cell * (columns["principal_ratio"] - 1)
    if "friction_angle" in columns:
        sine = np.sin(np.radians(columns["friction_angle"]))
        return "2 sigma3 sin(phi) / (1 - sin(phi))", 2 * cell * sine / (1 - sine)
    return None


def pore_pressure_change(columns: Columns) -> np.ndarray | None:
    if "pore_pressure" in columns:
        return columns["pore_pressure"] - first(columns["pore_pressure"])
    return columns.get("excess_pore_pressure")


def less_back_pressure(columns: Columns, stress: np.ndarray) -> np.ndarray:
    """The stress less the first pore pressure, if it stays above that pressure and so may be a total stress."""
    water = first(columns.get("pore_pressure", columns.get("back_pressure", np.zeros(1))))
    return stress - water if 0 < water < np.fmin.reduce(stress) else stress


def effective_cell_pressure(columns: Columns, notes: Notes, *, curve: bool = True) -> np.ndarray | None:
    """The effective cell pressure, from the most direct column. Other columns that imply it are checked against it."""
    deviator = columns.get("deviator", np.zeros(1))
    routes = [
        (_symbol(stress, basis) + formula, basis, columns[stress + basis] - (share * deviator if share else 0))
        for basis in BASES
        for stress, (share, formula) in _SHARE_OF_DEVIATOR.items()
        if stress + basis in columns and (not share or "deviator" in columns)
    ]
    if not routes:
        return None
    (formula, basis, given), *others = routes
    cell, correction = _made_effective(given, basis, columns, curve)
    if correction or formula not in ("sigma3", "sigma3'"):
        notes.infer(f"The effective cell pressure is {formula}{correction}.")
    elif not basis:
        notes.infer("sigma3 is taken as effective.")
    if basis == "_total" and not correction:
        notes.warn(
            "sigma3 is total and no pore pressure is given, so the pore pressure is taken as zero. If it was not "
            "zero, give the effective cell pressure with --sigma3 NAME=VALUE."
        )
    allowed = _TOLERANCE * extent(cell) + 0.01 * extent(deviator)
    # With no pore pressure given, a constant total stress does not contradict an effective one that suits the drainage.
    suits = spread(cell) <= allowed or spread(columns.get("volumetric_strain", np.zeros(1))) < 1e-3
    for other_formula, other_basis, other in others:
        readings = [
            _made_effective(other, other_basis, columns, curve)[0],
            *([other] if other_basis != "_total" else []),
        ]
        gap = min((_typical_gap(each, cell) for each in readings), default=0)
        unknown_water = suits and other_basis != basis and "pore_pressure" not in columns and spread(other) <= allowed
        if gap > allowed and not unknown_water:
            notes.warn(
                f"Columns disagree: {other_formula} gives a cell pressure up to {gap:.3g} kPa from the one that "
                f"{formula} gives. The value from {formula} is used. Check their units and meaning."
            )
    return cell


def _typical_gap(one: np.ndarray, other: np.ndarray) -> float:
    gaps = np.abs(one - other)
    return float(np.nanquantile(gaps, 0.95)) if not np.isnan(gaps).all() else 0.0


def _made_effective(cell: np.ndarray, basis: str, columns: Columns, curve: bool) -> tuple[np.ndarray, str]:
    change = pore_pressure_change(columns)
    moves = curve and change is not None and spread(change) > 0.05 * abs(first(cell))
    if basis == "_effective":
        if moves and change is not None and spread(cell) < 0.1 * spread(change):
            return cell - change, " at the start, less the excess pore pressure"
        return cell, ""
    if not basis and moves and change is not None and spread(cell + change) < 0.5 * spread(cell):
        return cell, ", which falls as the pore pressure rises and so is effective already"
    water, name = columns.get("pore_pressure"), "pore pressure"
    back = columns.get("back_pressure")
    if back is not None and (water is None or (curve and abs(first(water)) < 0.2 * first(back))):
        water, name = back if change is None else first(back) + change, "back pressure and any excess"
    if water is not None and extent(water) and (basis or first(cell) > first(water)):
        return cell - water, f" less the {name}"
    if change is not None and extent(change) and (curve or "pore_pressure" not in columns):
        return cell - change, " less the excess pore pressure"
    return cell, ""


def representative_pressure(cell: np.ndarray, deviator: np.ndarray, kind: str, notes: Notes) -> float:
    loading = cell[: int(np.abs(deviator).argmax()) + 1]
    sigma3 = first(cell) if kind == "undrained" else middle(loading)
    if not sigma3 > 0:
        raise InputError(
            f"the effective cell pressure comes to {sigma3:.4g} kPa, which is not above zero. Check which stresses "
            "are total and which are effective. Name a column that is already effective with --column "
            "sigma3_effective=HEADING, or give --sigma3 NAME=VALUE."
        )
    if kind == "drained" and _typical_gap(loading, np.array(sigma3)) > max(0.1 * sigma3, 3):
        notes.warn(
            f"The effective cell pressure is not constant: it runs from {np.nanmin(loading):.4g} to "
            f"{np.nanmax(loading):.4g} kPa before the peak. Its median is used. If a column is misread, give --column."
        )
    if np.nanmin(cell) < 0:
        notes.warn(f"The effective cell pressure falls to {np.nanmin(cell):.3g} kPa, below zero. Check the gauges.")
    return sigma3
