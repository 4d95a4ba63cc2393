"""Triaxial failure points, from the groups TRET and TRIT of AGS4, and TRIX of AGS 3."""

import re
from dataclasses import replace

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Channel, Draft, SpecimenState
from studies.lab.formats.ags.pore_pressure import effective_cell_pressure
from studies.lab.formats.ags.specimen import Specimen, in_label_order
from studies.sheets.notes import counted, listed, quoted

_EXTENSION_CODE = re.compile(r"C(?:I|A|K[0O])?[DU][ -]?T?X?EM?|.*\bTX?E|.*EXT\.?")
_COMPRESSION_CODE = re.compile(r"C(?:I|A|K[0O])?[DU][ -]?T?X?CM?")
_EXTENSION_REMARK = re.compile(r"\b(?:in|triaxial|(?:un)?drained) extension|extension (?:test|shear)|^\W*extension\W*$")
_DRAINED_CODE = re.compile(r"C(?:I|A|K[0O])?D.*")


def triaxial_draft(specimen: Specimen, meanings: dict[str, str]) -> Draft:
    """`meanings` describes the file's codes for types of test."""
    specimen = replace(specimen, rows=in_label_order(specimen.rows, f"{specimen.group}_TESN"))
    specimen = _without_placeholders(specimen)
    group, notes = specimen.group, specimen.notes
    notes.warn(
        f"AGS{' 3' if group == 'TRIX' else 4} holds no shear curves: each row is one specimen or stage at failure."
    )
    code = specimen.text("TREG_TYPE", "TRIG_TYPE").upper()
    words = f"{code} {meanings.get(code, '')}".lower()
    deviator, strain = _signed(specimen, code, words)
    channels = {
        "deviator": Channel(f"{group}_DEVF", deviator, "kPa"),
        "axial_strain": Channel(f"{group}_STRN", strain, "fraction"),
        "void_ratio": Channel(f"{group}_IVR", _void_ratios(specimen)),
    }
    drainage = " ".join(row.cells.get(f"{group}_DRN", "") for row in specimen.rows).lower()
    drained = bool(_DRAINED_CODE.fullmatch(code) or re.search(r"\bdrained", f"{words} {drainage}"))
    pressures = np.array([specimen.column(each, "stress") for each in ("PWPF", "PWPI", "CONP", "CRP")])
    # Databases write 0 for what was not measured, and only a drained test can truly have no pore pressure.
    if group == "TRIT" or np.isnan(pressures).all() or not (drained or np.nan_to_num(pressures).any()):
        channels["sigma3"] = Channel(f"{group}_CELL", specimen.column("CELL", "stress"), "kPa")
        notes.warn(f"{group} has no pore pressures, so sigma3 is a total stress.")
    else:
        cell = effective_cell_pressure(specimen, deviator, drained)
        channels["sigma3_effective"] = Channel(f"{group}_CELL", cell, "kPa")
    channels = {quantity: each for quantity, each in channels.items() if not np.isnan(each.values).all()}
    if not {"sigma3", "sigma3_effective"} & channels.keys():
        if len(channels) < 2:
            raise InputError(f"{specimen.lacks('CELL')}.")
        notes.warn(f"{specimen.lacks('CELL')}, so the points have no cell pressure.")
    lines, state = np.array([row.line for row in specimen.rows]), specimen.state(group)
    draft = Draft((specimen.name,), channels, lines, notes, kind="summary", compression_positive=True, state=state)
    return replace(draft, in_total_stress="sigma3" in channels)


def _without_placeholders(specimen: Specimen) -> Specimen:
    """Some databases write three stages for every specimen, and zeros for those that were not run."""
    unused = specimen.column("DEVF", "stress") == 0
    if unused.all():
        raise InputError(f"{specimen.group}_DEVF is 0, so there is no failure point.")
    if lines := [str(row.line) for row, left_out in zip(specimen.rows, unused, strict=True) if left_out]:
        specimen.notes.warn(f"Skipped {counted(len(lines), 'row')} with a deviator of 0, on line {listed(lines)}.")
    return replace(specimen, rows=[row for row, left_out in zip(specimen.rows, unused, strict=True) if not left_out])


def _signed(specimen: Specimen, code: str, words: str) -> tuple[np.ndarray, np.ndarray]:
    """The deviator and the strain, negative in extension. `words` describes the type of test, whose `code` is given."""
    deviator, strain = _deviator(specimen), specimen.column("STRN", "ratio")
    remarks, negative = specimen.remarks().lower(), (deviator < 0) | (strain < 0)
    sign, extended = "A minus sign marks", negative
    if _EXTENSION_CODE.fullmatch(code) or ("extension" in words and "compression" not in words):
        sign, extended = f"The type {quoted(code)} is", np.ones_like(negative)
    elif _EXTENSION_REMARK.search(remarks) and "compression" not in remarks and not _COMPRESSION_CODE.fullmatch(code):
        sign, extended = f"The remark {quoted(specimen.remarks())} means", np.ones_like(negative)
    elif _COMPRESSION_CODE.fullmatch(code) and negative.any():
        specimen.notes.warn(f"The type {quoted(code)} is compression, so the minus signs are dropped.")
        return np.abs(deviator), np.abs(strain)
    if extended.any():
        specimen.notes.warn(
            f"{sign} triaxial extension, so the deviator and the strain are negative, and sigma3 is the radial "
            "stress. Fits leave these points out, since they use only failure points in compression."
        )
    return np.where(extended, -np.abs(deviator), deviator), np.where(extended, -np.abs(strain), strain)


def _deviator(specimen: Specimen) -> np.ndarray:
    group = specimen.group
    deviator, no_cell = specimen.column("DEVF", "stress"), np.isnan(specimen.column("CELL", "stress"))
    if (missing := np.isnan(deviator) & ~no_cell).any():
        source, strength = f"{group}_CU", specimen.column("CU", "stress")
        if len(strength) == 1 and np.isnan(strength[0]):  # with several rows, the general one has only their mean
            source, strength = "TRIG_CU", np.array([specimen.stated("TRIG_CU", dimension="stress")])
        if (strength[missing] > 0).any():
            specimen.notes.infer(f"Where {group}_DEVF is not given, it is twice {source}.")
        deviator = np.where(missing & (strength > 0), 2 * strength, deviator)
    if np.isnan(deviator).all():
        also = f", and {specimen.lacks('CELL')}" if no_cell.all() else ""
        raise InputError(f"{specimen.lacks('DEVF')}{also}. A failure point needs a deviator and a cell pressure.")
    return deviator


def _void_ratios(specimen: Specimen) -> np.ndarray:
    """The void ratio of each row, since each row may be a separate specimen."""
    states = [replace(specimen, rows=[row]).state(specimen.group) for row in specimen.rows]
    prepared = np.array([_prepared_void_ratio(state) for state in states])
    lost = np.array([state.consolidation_strain for state in states], float)
    if (known := prepared > 0).any():
        group = specimen.group
        allowed = (
            f"less the consolidation in {group}_VOLM" if np.isfinite(lost[known]).all() else "before consolidation"
        )
        specimen.notes.infer(f"The void ratio is {group}_IVR, or else follows from the densities, {allowed}.")
    return np.where(known, prepared - (1 + prepared) * np.nan_to_num(lost), np.nan)


def _prepared_void_ratio(state: SpecimenState) -> float:
    stated, solids, dry, bulk, water = np.array(
        [state.void_ratio, state.specific_gravity, state.dry_density, state.bulk_density, state.water_content], float
    )
    ways = (stated, solids / dry - 1, solids * (1 + water) / bulk - 1)
    return next((float(each) for each in ways if 0 < each < np.inf), np.nan)
