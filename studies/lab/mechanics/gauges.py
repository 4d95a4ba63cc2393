"""Checking each gauge for a zero offset and for stray readings."""

import numpy as np

from studies.lab.draft import extent, first, middle, spread
from studies.lab.mechanics.specimen import Specimen
from studies.lab.quantities import NORMAL_STRESSES, base
from studies.sheets.notes import quoted

STRAIN_NOISE = 5e-4
_FEWEST_FOR_A_TREND = 8


def check_shear_gauges(specimen: Specimen, sigma3: float) -> None:
    columns = specimen.columns
    _check_load_zero(specimen, extent(columns["deviator"]))
    _check_water_zero(specimen, sigma3)
    steps = np.diff(columns["axial_strain"])
    for name in ("deviator", "volumetric_strain", "pore_pressure", "excess_pore_pressure"):
        if name in columns:
            least = 4 * STRAIN_NOISE if name.endswith("strain") else 0.1 * middle(np.abs(columns["deviator"]))
            has_stray_reading(specimen, name, steps, least)


def has_stray_reading(specimen: Specimen, name: str, steps: np.ndarray, least: float) -> bool:
    """Warns of a reading that is far from both of its neighbours, unless the loading (`steps`) reverses there."""
    if len(values := specimen.columns[name]) < _FEWEST_FOR_A_TREND:
        return False
    rises = np.diff(values)
    turns = (rises[:-1] * rises[1:] < 0) & (steps[:-1] * steps[1:] >= 0)
    jumps = np.where(turns, np.minimum(np.abs(rises[:-1]), np.abs(rises[1:])), 0.0)
    row = int(jumps.argmax()) + 1
    if not jumps.max() > max(0.7 * spread(np.delete(values, row)), least):
        return False
    specimen.notes.warn(
        f"The {name.replace('_', ' ')} on line {specimen.draft.lines[row]} is far from the readings on both sides. "
        "It is kept: if it is a fault of the gauge, delete that row."
    )
    return True


def count_from_start(specimen: Specimen) -> None:
    """Makes the strains and the excess pore pressure count from zero at the start of shear."""
    columns = specimen.columns
    axial, deviator = columns["axial_strain"], columns["deviator"]
    # A first reading under load already has strain of its own, though not many times that of the next steps.
    if axial[0] != 0 and abs(deviator[0]) > 0.05 * extent(deviator) and not _is_offset(axial, deviator):
        return
    for name in ("axial_strain", "volumetric_strain", "radial_strain"):
        start = columns[name][0] if name in columns else 0.0
        if abs(start) > (STRAIN_NOISE if axial[0] else 0):
            columns[name] = columns[name] - start
            specimen.notes.infer(
                f"{name} starts at {100 * start:.3g}%, which is subtracted to count from the start of shear."
            )
    excess = columns.get("excess_pore_pressure")
    if (
        excess is not None
        and abs(first(excess)) > max(0.05 * extent(deviator), 2)
        and not specimen.draft.compression_positive
    ):
        columns.setdefault("pore_pressure", columns.pop("excess_pore_pressure"))
        specimen.notes.warn(
            f"The excess pore pressure starts at {first(excess):.4g} kPa and not at zero, so it is read as the whole "
            "pore pressure, and its change as the excess pore pressure."
        )


def _is_offset(axial: np.ndarray, deviator: np.ndarray) -> bool:
    """Whether the first strain is far more than the stiffness of the next readings allows for the first deviator."""
    rise = np.abs(deviator - deviator[0])
    row = int((rise >= 0.3 * rise.max()).argmax())
    slope = (deviator[row] - deviator[0]) / (axial[row] - axial[0])
    return bool(
        axial[0] * axial[-1] < 0
        or (abs(axial[0]) > 0.005 and slope > 0 and abs(axial[0]) > 4 * abs(deviator[0]) / slope)
    )


def zero_compression_gauge(specimen: Specimen, strain: str, stress: str) -> None:
    """Subtracts the first reading of a dial gauge that was not set to zero. Compression must already be positive."""
    values, loads = specimen.columns[strain], specimen.columns[stress]
    start, is_dial = first(values), strain not in specimen.draft.channels
    if abs(start) < 2 * STRAIN_NOISE or np.isnan(values[0]) or specimen.draft.compression_positive:
        return
    unloaded = abs(loads[0]) <= min(1.0, 0.01 * extent(loads))
    if unloaded or (is_dial and loads[0] < 0.2 * extent(loads) and abs(start) > spread(values)):
        specimen.columns[strain] = values - start
        say = specimen.notes.infer if unloaded else specimen.notes.warn
        say(f"{strain} starts at {100 * start:.3g}% under {loads[0]:.3g} kPa, which is taken as the gauge's zero.")


def _check_load_zero(specimen: Specimen, peak: float) -> None:
    columns = specimen.columns
    start = columns["deviator"][0]
    if abs(columns["axial_strain"][0]) > STRAIN_NOISE or abs(start) < max(0.02 * peak, 2):
        return
    about = f"The deviator is {start:.3g} kPa before any strain, or {abs(start) / peak:.0%} of its peak"
    opposed = start * columns["axial_strain"][-1] < 0
    raw = "nominal_deviator" in columns and abs(start) > 0.05 * peak and not specimen.draft.earlier
    if raw or (opposed and start < 0):
        specimen.notes.warn(
            f"{about}. Unless the specimen was consolidated under that deviator, the load cell has a zero offset of "
            "that size."
        )
    elif _may_be_axial_stress(specimen):
        specimen.notes.warn(
            f"{about}, and equals the cell pressure. Unless the specimen was consolidated under that deviator, the "
            "column holds the axial stress and not the deviator: give --column sigma1=HEADING."
        )
    elif abs(start) > 0.1 * peak:
        specimen.notes.infer(f"{about}, as after anisotropic consolidation.")


def _may_be_axial_stress(specimen: Specimen) -> bool:
    draft, columns = specimen.draft, specimen.columns
    if (
        draft.earlier
        or draft.compression_positive
        or "deviator" not in draft.channels.keys() - specimen.options.columns
    ):
        return False
    normal = [name for name in NORMAL_STRESSES if name in columns]
    return all(base(name) == "sigma3" for name in normal) and any(
        abs(columns["deviator"][0] / first(columns[name]) - 1) < 0.02 for name in normal if first(columns[name])
    )


def _check_water_zero(specimen: Specimen, sigma3: float) -> None:
    columns, channels = specimen.columns, specimen.draft.channels
    if not {"pore_pressure", "back_pressure"} <= channels.keys() & columns.keys():
        return
    water, back = first(columns["pore_pressure"]), first(columns["back_pressure"])
    if water > 0.2 * middle(columns["back_pressure"]) > 0 and abs(water - back) > max(0.05 * sigma3, 2):
        specimen.notes.warn(
            f"{quoted(channels['pore_pressure'].heading)} starts {abs(water - back):.3g} kPa from the back pressure. "
            "Either a gauge has a zero offset or consolidation had not ended, so sigma3 is uncertain by that much."
        )
