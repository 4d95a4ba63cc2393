"""The readings of a drained or undrained triaxial test."""

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Stated, extent, first, spread
from studies.lab.mechanics import signs, stresses
from studies.lab.mechanics.equilibrium import correct_lone_stress, correct_swapped_headings
from studies.lab.mechanics.gauges import STRAIN_NOISE, check_shear_gauges, count_from_start
from studies.lab.mechanics.kinds import drainage
from studies.lab.mechanics.plausibility import check_shear, require_possible_strain
from studies.lab.mechanics.ratios import scale_by_start_pressure
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.specimen import Specimen
from studies.lab.mechanics.volume import reconcile_void_ratio
from studies.lab.pressures import GivenPressures
from studies.lab.quantities import FACTORS, NORMAL_STRESSES, RATIOS, base
from studies.lab.tables.titles import lone_pressure, stated_volume_sign
from studies.sheets.notes import quoted


def read_shear(
    specimen: Specimen, kind: str | None, name: str, pressures: GivenPressures
) -> tuple[str, float, Columns]:
    """The kind, the cell pressure and the readings."""
    columns = specimen.columns
    if "stress" in columns and stresses.any_basis(columns, "sigma1") is None and "deviator" not in columns:
        columns["sigma1"] = columns.pop("stress")
    if not any(base(each) in ("deviator", "nominal_deviator", "sigma1", "friction_angle", *RATIOS) for each in columns):
        specimen.require("deviator")
    specimen.require("axial_strain")
    correct_swapped_headings(specimen)
    _add_cell_pressure(specimen, name, pressures)
    scale_by_start_pressure(specimen)
    _add_deviator(specimen)
    specimen.require("axial_strain", "deviator")
    _put_in_order(specimen)
    fixed = "compression" if specimen.draft.compression_positive else None
    signs.orient_shear(columns, specimen.options.positive or fixed, specimen.tension_seen, specimen.notes)
    count_from_start(specimen)
    for strain in (each for each in ("axial_strain", "volumetric_strain") if each in columns):
        require_possible_strain(strain, columns[strain])
    _settle_volume(specimen, kind)
    _convert_shear_strain(specimen)
    if "nominal_deviator" in columns:
        columns["deviator"] *= (1 - columns["axial_strain"]) / (
            1 - np.nan_to_num(columns.get("volumetric_strain", 0.0))
        )
    if name not in pressures.by_name:
        correct_lone_stress(specimen)

    cell = stresses.effective_cell_pressure(columns, specimen.notes)
    if cell is None or np.isnan(cell).all():
        raise InputError("no row with readings has a cell pressure. Give --sigma3 NAME=VALUE.")
    kind = kind or drainage(columns, cell, specimen.titled, specimen.notes)
    sigma3 = stresses.representative_pressure(cell, columns["deviator"], kind, specimen.notes)
    check_shear(specimen, cell, sigma3)
    check_shear_gauges(specimen, sigma3)
    readings = {each: columns[each] for each in ("axial_strain", "deviator")}
    change = stresses.pore_pressure_change(columns)
    if kind == "drained":
        readings |= {each: columns[each] for each in ("volumetric_strain", "void_ratio") if each in columns}
    elif change is not None:
        readings["pore_pressure"] = change
    elif spread(cell):
        readings["pore_pressure"] = sigma3 - cell
        specimen.notes.infer("The excess pore pressure is the fall of sigma3', at a constant total cell pressure.")
    else:
        return kind, sigma3, readings  # without pore pressures, the effective stresses are unknown
    return kind, sigma3, readings | {"sigma3": cell, "mean_stress": cell + columns["deviator"] / 3}


def _add_cell_pressure(specimen: Specimen, name: str, pressures: GivenPressures) -> None:
    """Adds the cell pressure if no column gives it: from the text around the table, the user, or the test's name."""
    columns, notes = specimen.columns, specimen.notes
    level = np.ones(len(specimen.draft.lines))
    if "back_pressure" not in columns and (back := _in_kpa(specimen.stated.get("back_pressure"), specimen)):
        columns["back_pressure"] = back * level
    if name in pressures.by_name:
        if "deviator" not in columns:
            stresses.add_deviator(columns, notes)
        for each in NORMAL_STRESSES if "deviator" in columns else ():
            columns.pop(each, None)
        columns["sigma3_effective"] = pressures.by_name[name] * level
        return
    titled = next((each for each in NORMAL_STRESSES[:3] if _in_kpa(specimen.stated.get(each), specimen)), None)
    if (given := stresses.any_basis(columns, "sigma3")) is not None:
        if not spread(given):
            columns |= {each: first(given) * level for each in NORMAL_STRESSES[:3] if columns.get(each) is given}
        if (
            titled
            and titled in columns
            and abs(_in_kpa(specimen.stated[titled], specimen) - first(given)) > 0.1 * first(given)
        ):
            notes.warn(
                f"The column of sigma3 is used, although it disagrees with {quoted(specimen.stated[titled].text)}."
            )
        return
    normal = {base(each) for each in columns} & {"mean_stress", "sigma1"}
    if normal and ({"deviator", "stress_ratio", "normalised_deviator"} & columns.keys() or len(normal) == 2):
        return
    if titled:
        columns[titled] = _in_kpa(specimen.stated[titled], specimen) * level
        notes.infer(f"The cell pressure is taken from {quoted(specimen.stated[titled].text)}.")
    elif typed := pressures.take(name):
        columns["sigma3_effective"] = typed * level
    elif (lone := lone_pressure([*name.split(":"), *specimen.remarks])) and lone.value > 0:
        columns["sigma3_effective"] = _in_kpa(lone, specimen) * level
        notes.infer(f"The effective cell pressure is taken from {quoted(lone.text)}.")
        notes.warn(
            f"{lone.value:g} {lone.unit} in its name or title is taken as the cell pressure. If that is wrong, give "
            "--sigma3."
        )
    else:
        raise InputError(
            "no cell pressure is stated. Give --sigma3 VALUE (for several tests, a list in order, or NAME=VALUE), "
            "or name its column with --column sigma3=HEADING."
        )


def _in_kpa(stated: Stated | None, specimen: Specimen) -> float:
    """A stated stress in kPa, or zero if there is none. If it has no unit, it takes that of the stress columns."""
    if stated is None:
        return 0.0
    if stated.unit:
        return abs(stated.value) * FACTORS["stress"].get(stated.unit, 0.0)
    for name, channel in specimen.draft.channels.items():
        if base(name) in ("deviator", "sigma1") and name in specimen.columns and extent(channel.values):
            return abs(stated.value) * extent(specimen.columns[name]) / extent(channel.values)
    return 0.0


def _add_deviator(specimen: Specimen) -> None:
    columns = specimen.columns
    if "nominal_deviator" in columns:
        columns["deviator"] = columns["nominal_deviator"].copy()
    cell = stresses.any_basis(columns, "sigma3")
    if (
        "deviator" not in columns
        and "sigma1" in columns
        and cell is not None
        and first(columns["sigma1"]) < first(cell) / 2
    ):
        columns["deviator"] = columns.pop("sigma1")
        specimen.notes.warn("The axial stress starts far below the cell pressure, so it is read as the deviator.")
    stresses.add_deviator(columns, specimen.notes)


def _put_in_order(specimen: Specimen) -> None:
    strain, deviator = (np.abs(specimen.columns[name]) for name in ("axial_strain", "deviator"))
    if not spread(strain):
        raise InputError(f"the axial strain never changes from {strain[0]:g}. Check --column axial_strain=HEADING.")
    if strain[-1] < 0.05 * strain[0] and strain[0] > 0.9 * strain.max() and deviator[-1] < deviator[0]:
        specimen.keep(np.arange(len(strain))[::-1])
        specimen.notes.infer("The rows run from the end of the test to its start, so their order is reversed.")
    elif np.abs(np.diff(strain)).sum() > 3 * spread(strain):
        specimen.notes.warn("The axial strain goes back and forth: the test is cyclic, or its rows are out of order.")


def _convert_shear_strain(specimen: Specimen) -> None:
    columns, channel = specimen.columns, specimen.draft.channels.get("axial_strain")
    if channel and channel.form == "shear_strain":
        columns["axial_strain"] = columns["axial_strain"] + np.nan_to_num(columns.get("volumetric_strain", 0.0)) / 3
        specimen.notes.warn(
            f"No column gives the axial strain, so it is worked out from {quoted(channel.heading)}, which is taken as "
            "the shear strain 2/3 (axial strain - radial strain). If it is the plain difference of those strains, "
            "multiply it by 2/3 in the file."
        )


def _settle_volume(specimen: Specimen, kind: str | None) -> None:
    columns, notes, channels = specimen.columns, specimen.notes, specimen.draft.channels
    if "volumetric_strain" in columns and spread(columns["volumetric_strain"]) > STRAIN_NOISE and kind != "undrained":
        heading = (channels.get("volumetric_strain") or channels["volume_change"]).heading
        if specimen.options.volume_positive:
            sign = 1 if specimen.options.volume_positive == "contraction" else -1
        elif specimen.draft.compression_positive:
            sign = 1
        elif said := next((text for text in (heading, *specimen.remarks) if stated_volume_sign(text)), None):
            sign = stated_volume_sign(said) or 1
            notes.infer(f"{'Contraction' if sign > 0 else 'Dilation'} is positive in the file, as {quoted(said)} says.")
        else:
            sign = signs.volume_sign(columns, notes, specimen.draft.earlier and specimen.draft.earlier.volume_sign)
        columns["volumetric_strain"] = sign * columns["volumetric_strain"] + 0.0
    reconcile_void_ratio(columns, "volumetric_strain", notes)
    if (radial := columns.get("radial_strain")) is None or not spread(radial):
        return
    if signs.travel(radial) * signs.travel(columns["axial_strain"]) > 0:
        radial = -radial  # a specimen widens as it shortens
    implied, change = columns["axial_strain"] + 2 * radial, stresses.pore_pressure_change(columns)
    if "volumetric_strain" not in columns and (change is None or spread(change) < 0.02 * extent(columns["deviator"])):
        columns["volumetric_strain"] = implied
        notes.infer("The volumetric strain is the axial strain plus twice the radial.")
    elif spread(volume := columns.get("volumetric_strain", np.zeros(1))) > STRAIN_NOISE and (
        gap := extent(implied - volume)
    ) > 0.1 * extent(columns["axial_strain"]):
        notes.warn(
            f"Columns disagree: the radial strain implies a volumetric strain up to {100 * gap:.2g} percentage points "
            "from the one given, which is used. Check their units."
        )
