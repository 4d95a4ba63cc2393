"""Making compression positive."""

import numpy as np

from studies.lab.draft import extent, first, middle, spread
from studies.lab.mechanics.scales import Columns
from studies.lab.quantities import NORMAL_STRESSES, WATER_PRESSURES
from studies.sheets.notes import Notes


def travel(values: np.ndarray) -> float:
    """The furthest that the values get from the first, with its sign."""
    moved = np.nan_to_num(values - first(values))
    return float(moved[np.abs(moved).argmax()])


def orient_stresses(columns: Columns, notes: Notes) -> bool:
    """Returns whether the file has tension positive. Soil carries no tension, so negative stresses show it."""
    negative = [name for name in (*NORMAL_STRESSES, "stress") if name in columns and middle(columns[name]) < 0]
    negative = [name for name in negative if np.nanmax(columns[name]) < 0.05 * extent(columns[name])]
    for name in negative:
        columns[name] = 0.0 - columns[name]
    if negative:
        notes.infer(f"Tension is positive in the file, since {', '.join(negative)} is negative. The sign is reversed.")
        for name in (each for each in WATER_PRESSURES if each in columns and middle(columns[each]) < 0):
            columns[name] = 0.0 - columns[name]
            notes.infer(f"The sign of {name} is reversed with that of the stresses.")
    return bool(negative)


def orient_shear(columns: Columns, positive: str | None, tension_seen: bool, notes: Notes) -> None:
    """Axial strain and deviator end up both positive in compression, and both negative in extension."""
    strain_falls, deviator_falls = travel(columns["axial_strain"]) < 0, travel(columns["deviator"]) < 0
    if positive:
        extension = strain_falls == (positive == "compression")
    elif (difference := _axial_minus_radial(columns)) is not None:
        extension = travel(difference) < 0
    elif tension_seen:
        extension = not strain_falls and _could_be_extension(columns)
    else:
        extension = strain_falls and deviator_falls and _could_be_extension(columns)
        if extension:
            notes.warn(
                "The axial strain and the deviator are negative, so the test is read as extension. If it is "
                "compression, give --positive tension."
            )
        elif deviator_falls and not strain_falls and _could_be_extension(columns):
            notes.warn(
                "The deviator is negative and the strain positive. The test is read as compression. If it is "
                "extension, give --positive tension."
            )
    if extension:
        notes.infer("The specimen is sheared in extension, so the axial strain and the deviator are negative.")
    for names, falls in ((("axial_strain", "radial_strain"), strain_falls), (("deviator",), deviator_falls)):
        if falls != extension:
            columns |= {name: 0.0 - columns[name] for name in names if name in columns}
            test = "extension" if extension else "compression"
            notes.infer(
                f"The sign of {names[0]} is reversed, because it {'falls' if falls else 'rises'} in the file although "
                f"the test is in {test}."
            )


def _axial_minus_radial(columns: Columns) -> np.ndarray | None:
    for basis in ("_effective", "", "_total"):
        for larger, smaller in (("sigma1", "sigma3"), ("mean_stress", "sigma3"), ("sigma1", "mean_stress")):
            if larger + basis in columns and smaller + basis in columns:
                difference = columns[larger + basis] - columns[smaller + basis]
                if spread(difference) > 0.2 * spread(columns["deviator"]) and spread(columns[larger + basis]):
                    return difference
    return None


def _could_be_extension(columns: Columns) -> bool:
    size = np.abs(columns["deviator"])
    if (cell := next((columns[name] for name in NORMAL_STRESSES[:3] if name in columns), None)) is not None:
        # The axial stress cannot fall below zero.
        return extent(size) < extent(cell) - min(np.nanmin(columns.get("excess_pore_pressure", 0.0)), 0)
    mean = next((columns[name] for name in NORMAL_STRESSES[3:6] if name in columns), None)
    return mean is not None and spread(mean - size / 3) > 0.1 * spread(size)


def volume_sign(columns: Columns, notes: Notes, in_consolidation: int | None) -> int:
    """The factor that makes contraction positive in a drained test, from the evidence in the readings."""
    axial, volume = columns["axial_strain"], columns["volumetric_strain"]
    witnesses = {}
    if "void_ratio" in columns and spread(columns["void_ratio"]):
        witnesses["the void ratio"] = -columns["void_ratio"]
    if "radial_strain" in columns and travel(columns["radial_strain"]) * travel(axial) < 0:
        implied = axial + 2 * columns["radial_strain"]
        if abs(spread(implied) - spread(volume)) < 0.2 * spread(volume):
            witnesses["the radial strain"] = implied
    for name, witness in witnesses.items():
        agreement = np.nansum((witness - first(witness)) * (volume - first(volume)))
        if agreement < 0:
            notes.infer(f"Dilation is positive in the file, as {name} shows. The sign is reversed.")
        return -1 if agreement < 0 else 1

    early, late = _contraction_rates(columns)
    # A logger may use another sign in consolidation than in shear, so a clear trend in shear overrides consolidation.
    if in_consolidation and not (in_consolidation * early < 0 and in_consolidation * (early - late) < -0.1):
        notes.infer(
            f"{'Contraction' if in_consolidation > 0 else 'Dilation'} is positive in the file, as consolidation shows."
        )
        return in_consolidation
    if early - late < -0.1 or (early - late < -0.03 and early < 0):
        notes.infer(
            "Dilation is positive in the file: soil contracts less, or dilates more, as it nears failure, and the "
            "column shows the opposite. The sign is reversed."
        )
        if early > 0:
            notes.warn(
                "The sign of the volume change was reversed on its trend alone. Say which sign the file uses with "
                "--volume-positive contraction or --volume-positive dilation."
            )
        return -1
    if early - late > 0.03:
        notes.infer("Contraction is positive in the file: its rate falls as the soil nears failure.")
    else:
        notes.warn(
            "The readings do not show which sign is contraction, so contraction is taken as positive. If dilation is "
            "positive in the file, give --volume-positive dilation."
        )
    return 1


def _contraction_rates(columns: Columns) -> tuple[float, float]:
    """Volume change per axial strain, up to 60% of the peak and close to the peak. NaN where they cannot be had."""
    known = ~np.isnan(columns["volumetric_strain"])
    axial, deviator, volume = (columns[name][known] for name in ("axial_strain", "deviator", "volumetric_strain"))
    if len(axial) < 3 or travel(deviator) <= 0:
        return np.nan, np.nan
    peak, rise = int(deviator.argmax()), deviator - deviator[0]
    early = max(int((rise >= 0.6 * rise[peak]).argmax()), 1)
    late = min(int((rise >= 0.9 * rise[peak]).argmax()), peak - 1)
    end = min(peak + (peak - late < 3), len(axial) - 1)
    rates = [(volume[b] - volume[a]) / (axial[b] - axial[a]) for a, b in ((0, early), (late, end))]
    return rates[0], rates[1]
