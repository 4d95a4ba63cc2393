"""Oedometer increments, from the group CONS."""

from dataclasses import replace

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Channel, Draft, spread
from studies.lab.formats.ags.specimen import Specimen, in_label_order

_LAST_DIGIT, _MOST_INCREMENTS = 0.0011, 60
_ROUNDING = 0.0051
"""CONS_INCE is often rounded to two decimals, and the next CONS_IVR is the same state to three."""


def oedometer_draft(specimen: Specimen) -> Draft:
    specimen = _in_order(specimen)
    notes, state = specimen.notes, specimen.state("CONG")
    stress, (before, after) = specimen.column("INCF", "stress"), _void_ratios(specimen)
    prepared = specimen.stated("CONG_IVR")
    if abs(prepared - before[0]) > 2 * _ROUNDING and prepared > 0:
        notes.warn(
            f"The first CONS_IVR is {before[0]:g}, but CONG_IVR is {prepared:g}. The strain counts from the first "
            "CONS_IVR, so check that no increment is missing, and that CONS_IVR is the void ratio before each one."
        )
    # Some laboratories repeat the specimen's first void ratio on every row.
    following = np.r_[before[1:], np.nan] if spread(before) else np.full(len(before), np.nan)
    voids = np.where(np.isnan(after) | (np.abs(following - after) <= _ROUNDING), following, after)
    for ending, values in (("INCF", stress), ("INCE", voids)):
        if np.isnan(values).all():
            raise InputError(f"{specimen.lacks(ending)}.")
    if spread(before):
        notes.infer(
            "The void ratio after an increment is taken from the next row's CONS_IVR wherever CONS_INCE is missing or "
            "is the same value rounded."
        )
    channels = {"sigma1_effective": Channel("CONS_INCF", stress, "kPa"), "void_ratio": Channel("CONS_INCE", voids)}
    starts = {
        "CONS_IVR": before[0],
        "CONG_IVR": prepared,
        "CONS_INCE at no load": voids[0] if stress[0] == 0 else np.nan,
        "CONG_PDEN / CONG_DDEN - 1": np.divide(state.specific_gravity or np.nan, state.dry_density or np.nan) - 1,
    }
    if source := next((name for name, value in starts.items() if value > 0), None):
        initial = float(starts[source])
        notes.infer(f"The axial strain follows from the void ratio, starting at {source} = {initial:.4g}.")
        channels["axial_strain"] = Channel("CONS_INCE", (initial - voids) / (1 + initial), "fraction")
        state = replace(state, source=source, void_ratio=initial)
    else:
        notes.warn(
            "Neither the first CONS_IVR nor CONG_IVR gives the void ratio before loading, so the strain counts from "
            "the end of the first increment."
        )
    lines = np.array([row.line for row in specimen.rows])
    return Draft((specimen.name,), channels, lines, notes, kind="oedometer", compression_positive=True, state=state)


def _in_order(specimen: Specimen) -> Specimen:
    """The increments sorted by their labels, unless the void ratios join up only in another order."""
    labelled = replace(specimen, rows=in_label_order(specimen.rows, "CONS_INCN"))
    if _breaks(specimen) == 0 < _breaks(labelled):
        specimen.notes.infer("The increments keep the file's order, in which each starts where the last one ended.")
        return specimen
    if _breaks(labelled) and (chain := _chain(labelled)):
        specimen.notes.warn(
            "The labels in CONS_INCN do not give a consistent order, so the increments are ordered such that each "
            "starts (CONS_IVR) at the void ratio where the one before it ended."
        )
        return replace(labelled, rows=[labelled.rows[place] for place in chain])
    if _breaks(labelled):
        specimen.notes.warn(
            "An increment's CONS_IVR is not the CONS_INCE of the one before. Check CONS_INCN for a missing or "
            "misplaced increment."
        )
    return labelled


def _chain(specimen: Specimen) -> list[int] | None:
    """An order in which every increment starts where the last one ended, if there is one."""
    before, after = _void_ratios(specimen)
    gaps = np.nan_to_num(np.abs(after[:, None] - before), nan=np.inf)
    for start in range(len(gaps) if len(gaps) <= _MOST_INCREMENTS else 0):
        chain = [start]
        while rest := [place for place in range(len(gaps)) if place not in chain]:
            nearest = rest[int(gaps[chain[-1], rest].argmin())]
            if gaps[chain[-1], nearest] > _LAST_DIGIT:
                break
            chain.append(nearest)
        else:
            return chain
    return None


def _void_ratios(specimen: Specimen) -> tuple[np.ndarray, np.ndarray]:
    """The void ratios before and after each increment, with NaN for those not given.

    Databases write 0 for a missing value, and some laboratories write the value after the increment in both columns.
    """
    before, after = (np.where((each := specimen.column(name)) > 0, each, np.nan) for name in ("IVR", "INCE"))
    return np.full(len(after), np.nan) if np.array_equal(before, after) and spread(after) else before, after


def _breaks(specimen: Specimen) -> int:
    before, after = _void_ratios(specimen)
    return int((np.abs(before[1:] - after[:-1]) > 2 * _ROUNDING).sum()) if spread(before) else 0
