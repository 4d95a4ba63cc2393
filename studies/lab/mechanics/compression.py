"""The readings of isotropic, oedometer and K0 tests, and of a list of failure points."""

import numpy as np

from studies.lab.draft import NoTestError, first, spread
from studies.lab.mechanics import stresses
from studies.lab.mechanics.gauges import STRAIN_NOISE, has_stray_reading, zero_compression_gauge
from studies.lab.mechanics.plausibility import check_steps
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.specimen import Specimen
from studies.lab.mechanics.volume import reconcile_void_ratio
from studies.lab.state.facts import known


def read_isotropic(specimen: Specimen) -> Columns:
    columns = specimen.columns
    _take_stress(specimen, "mean_stress", ("mean_stress", "sigma3", "stress", "sigma1"))
    if not {"volumetric_strain", "void_ratio"} & columns.keys() and "axial_strain" in columns and not specimen.faults:
        columns["volumetric_strain"] = columns["axial_strain"] + 2 * columns.get(
            "radial_strain", columns["axial_strain"]
        )
        specimen.notes.infer(
            "The volumetric strain is the axial plus twice the radial strain. If no radial strain is given, it is "
            "taken as equal to the axial strain."
        )
    _settle_strain(specimen, "volumetric_strain", "mean_stress")
    specimen.require("mean_stress", "volumetric_strain")
    return _present(columns, "mean_stress", "volumetric_strain", "void_ratio")


def read_oedometer(specimen: Specimen) -> Columns:
    _take_stress(specimen, "sigma1", ("sigma1", "stress", "mean_stress", "sigma3"))
    _settle_one_dimensional(specimen)
    specimen.require("sigma1", "axial_strain")
    return {"vertical_stress": specimen.columns["sigma1"], **_present(specimen.columns, "axial_strain", "void_ratio")}


def read_k0(specimen: Specimen) -> Columns:
    columns = specimen.columns
    if "nominal_deviator" in columns:  # with no lateral strain, the area stays as it was
        columns["deviator"] = columns["nominal_deviator"]
    specimen.require("deviator")
    if (horizontal := stresses.effective_cell_pressure(columns, specimen.notes)) is None:
        raise NoTestError("no column gives the horizontal stress. Name it with --column sigma3=HEADING.")
    columns |= {"horizontal_stress": horizontal, "vertical_stress": horizontal + columns["deviator"]}
    specimen.require("vertical_stress", "horizontal_stress")
    columns["sigma1"] = columns["vertical_stress"]
    _settle_one_dimensional(specimen)
    return _present(columns, "vertical_stress", "horizontal_stress", "axial_strain", "void_ratio")


def read_summary(specimen: Specimen) -> Columns:
    columns = specimen.columns
    specimen.require("deviator", least=1)
    if (cell := stresses.effective_cell_pressure(columns, specimen.notes, curve=False)) is not None:
        columns["sigma3"] = cell
    return _present(columns, "sigma3", "deviator", "axial_strain", "void_ratio")


def _present(columns: Columns, *names: str) -> Columns:
    return {name: columns[name] for name in names if name in columns}


def _take_stress(specimen: Specimen, name: str, candidates: tuple[str, ...]) -> None:
    columns = specimen.columns
    source = next((each + b for each in candidates for b in stresses.BASES if each + b in columns), None)
    if source:
        columns[name] = columns[source]
        water = columns.get("pore_pressure", columns.get("back_pressure"))
        if water is not None and not source.endswith("_effective") and (water > columns[name]).mean() < 0.2:
            columns[name] = columns[name] - water
            specimen.notes.infer("The stress is taken as total, so the pore pressure is subtracted.")
        elif not source.endswith("_effective"):
            specimen.notes.infer("The stress is taken as effective.")
    specimen.require(name)


def _settle_one_dimensional(specimen: Specimen) -> None:
    columns = specimen.columns
    if "axial_strain" not in columns and "volumetric_strain" in columns:
        columns["axial_strain"] = columns["volumetric_strain"]
        specimen.notes.infer("With no lateral strain, the axial strain is the volumetric strain.")
    _settle_strain(specimen, "axial_strain", "sigma1")


def _settle_strain(specimen: Specimen, strain: str, stress: str) -> None:
    columns, options = specimen.columns, specimen.options
    if strain in columns and spread(columns[strain]):
        said = options.volume_positive if strain == "volumetric_strain" else options.positive
        read = ~np.isnan(columns[strain])
        values, loads = columns[strain][read], columns[stress][read]
        peak = int(loads.argmax())
        falls = (values[peak] - values[loads[:peak].argmin()] if peak else values[0] - values[-1]) < 0
        if said in ("tension", "dilation") or (not said and falls and not specimen.draft.compression_positive):
            columns[strain] = 0.0 - columns[strain]
            if not said:
                specimen.notes.infer(f"The sign of {strain} is reversed, since it falls as the stress rises.")
        zero_compression_gauge(specimen, strain, stress)
        if not has_stray_reading(specimen, strain, np.diff(columns[stress]), 4 * STRAIN_NOISE):
            check_steps(columns[strain], columns[stress], specimen.notes)
    is_loaded = first(columns[stress]) > 0 and not specimen.draft.earlier
    stated = known(specimen.facts, "prepared_void_ratio") or known(specimen.facts, "void_ratio")
    reconcile_void_ratio(columns, strain, specimen.notes, stated if is_loaded else None)
