"""The effective cell pressure at failure, from headings that laboratories fill in different ways."""

import numpy as np

from studies.lab.formats.ags.specimen import Specimen

_LEAST_ANGLE_WHEN_DILATING = np.radians(20)
"""A soil that draws its pore pressure down as it fails is dense or overconsolidated, and stronger than this."""
_LEAST_SINE = np.sin(np.radians(14))
"""The sine of a peak friction angle that nearly every soil exceeds."""


def effective_cell_pressure(specimen: Specimen, deviator: np.ndarray, drained: bool) -> np.ndarray:
    group, notes = specimen.group, specimen.notes
    cell, start, before, after = (specimen.column(each, "stress") for each in ("CELL", "CONP", "PWPI", "PWPF"))
    before = _filled(before, specimen.column("BACK", "stress"))
    start = _filled(specimen.column("CRP", "stress"), start)  # after anisotropic consolidation, CONP may be vertical
    if (effective := (cell <= before) | (np.isclose(cell, start, rtol=0.02) & (before > 0.2 * cell))).any():
        notes.warn(
            f"{group}_CELL is too low to include the pore pressure {group}_PWPI, so it is read as an effective cell "
            "pressure."
        )
        cell = np.where(effective, cell + before, cell)
    cell, before = _filled(cell, start + before), _filled(before, cell - start)
    if (apart := np.abs(cell - before - start) > 0.1 * start + 10).any():
        from_zero = apart & (before < 0.1 * (cell - start)) & (after - before < start)
        cell = np.where(from_zero, start + before, cell)
        outcome = (
            "The pore pressures are read as excess pore pressures" if from_zero.any() else "Check these three values"
        )
        notes.warn(
            f"{group}_CELL less {group}_PWPI should be {group}_CONP, the effective stress at the start of shear, but "
            f"is not. {outcome}."
        )

    notes.infer(f"sigma3 is {group}_CELL less the pore pressure at failure.")
    failure, if_excess = cell - after, cell - before - after
    if reason := _contradiction(specimen, deviator, failure, if_excess, after - before, drained):
        possible = bool((if_excess[~np.isnan(if_excess)] > 0).all())
        outcome = "It is read as the excess pore pressure" if possible else "It is used as it stands"
        notes.warn(
            f"{group}_PWPF contradicts the start of shear ({group}_PWPI, {group}_CONP): if it is the whole pore "
            f"pressure (including the back pressure), {reason}. {outcome}. Check it against the laboratory's report."
        )
        failure = _filled(if_excess, failure) if possible else failure
    elif not drained and (too_weak := np.isnan(before) & (_sine(deviator, failure) < _LEAST_SINE)).any():
        angle = np.degrees(np.arcsin(_sine(deviator, failure)[too_weak].min()))
        notes.warn(
            f"{group}_CELL less {group}_PWPF gives a friction angle of only {angle:.0f} degrees. If {group}_PWPF is "
            "an excess pore pressure, sigma3 is too high by the back pressure: enter the back pressure under "
            f"{group}_PWPI."
        )
    start = _filled(start, cell - before)
    if (np.isnan(failure) & ~np.isnan(start) & ~np.isnan(deviator)).any():
        (notes.infer if drained else notes.warn)(
            f"{group}_CELL or {group}_PWPF is empty, so sigma3 is taken as the effective cell pressure at the start "
            "of shear. That equals the value at failure only in a drained test."
        )
    if (failure <= 0).any():
        notes.warn(f"{group}_PWPF is not below {group}_CELL, which leaves no effective stress. Check both values.")
    return _filled(failure, start)


def _filled(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), others, values)


def _sine(deviator: np.ndarray, radial: np.ndarray) -> np.ndarray:
    """The sine of the friction angle, with no cohesion. It is NaN where there is no effective stress."""
    return np.where(radial > 0, np.abs(deviator / (2 * radial + deviator)), np.nan)


def _contradiction(
    specimen: Specimen,
    deviator: np.ndarray,
    failure: np.ndarray,
    if_excess: np.ndarray,
    change: np.ndarray,
    drained: bool,
) -> str | None:
    """The reason, if any, why the pore pressure at failure cannot be the whole one, which includes the back
    pressure.
    """
    back, sine = failure - if_excess, _sine(deviator, failure)
    if (fell := (back > 10) & (-change > 0.3 * back)).any():
        most = f"it falls by up to {np.max(-change[fell]):.4g} kPa"
        if drained:
            return f"{most} in a drained test"
        # Taking load off in extension lowers the pore pressure by itself.
        if (weak := fell & (change < np.minimum(deviator, 0)) & (sine < np.sin(_LEAST_ANGLE_WHEN_DILATING))).any():
            return f"{most} at a friction angle of only {np.degrees(np.arcsin(sine[weak].min())):.0f} degrees"
    radius, centre, known = np.abs(deviator) / 2, failure + deviator / 2, (back > 10) & ~np.isnan(deviator)
    angle = np.radians(specimen.stated("TREG_PHI", "TRIG_PHI"))
    cohesion = np.nan_to_num(specimen.stated("TREG_COH", "TRIG_COH", dimension="stress"))
    whole, excess = (
        np.abs(radius - cohesion * np.cos(angle) - each * np.sin(angle))[known].sum()
        for each in (centre, centre - back)
    )
    return "it puts the points far from the stated c' and phi'" if excess < whole / 3 else None
