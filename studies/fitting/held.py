"""Parameters that a fit takes from elsewhere, because the curves cannot tell them from others."""

from collections.abc import Mapping

import numpy as np

import models
from models.classical.curves.peaks import friction_angle
from models.classical.silty import CRITICAL_STRAIN, void_ratio_limits
from models.laws.silty.sand import Sand
from studies.common.errors import InputError
from studies.fitting.programme import Measurements
from studies.lab.record import LabTest
from studies.soils.ranges import usual_value

Held = dict[str, tuple[float, str]]
"""Each value, and where it comes from."""

_OVER_THE_LIMITS = 0.05


def held_values(
    model: type[models.SoilModel], measured: Measurements, tests: list[LabTest], fixed: Mapping[str, float]
) -> Held:
    if issubclass(model, Sand):
        return _density(model, measured, fixed) | _critical_angle(model, tests, fixed)
    if not issubclass(model, models.CamClay) or "e0" in fixed:
        return {}
    # Strains show only lambda and kappa over 1 + e0.
    if measured.void_ratios:
        return {"e0": (float(np.mean(measured.void_ratios)), "the mean void ratio at the start of the tests")}
    why = "no test gives a void ratio. Lambda and kappa scale with 1 + e0, so give it with --fix if you know it"
    return {"e0": (usual_value(model, "e0", {}), why)}


def _density(model: type[Sand], measured: Measurements, fixed: Mapping[str, float]) -> Held:
    about, (least, most) = model.parameters(), void_ratio_limits(dict(fixed))
    if "silt" in about and "silt" not in fixed:
        raise InputError(f"{model.name} needs the silt content of the specimens. Give it: --fix silt=0.1.")
    specimens = measured.curves.specimens
    void_ratios = np.array([each.void_ratio for each in measured.curves.drained or measured.curves.peaks])
    known = void_ratios[~np.isnan(void_ratios)]
    if not 0 < least < most and (len(known) or "Cg" in about):
        raise InputError(f"{model.name} needs the sand's limiting void ratios. Give them: --fix e_min=0.6,e_max=0.95.")
    if len(known) < len(specimens) and "Dr" not in fixed:
        raise InputError("A test gives no void ratio, so its density is not known. Give it: --fix Dr=0.7.")
    densities = (most - known) / ((most - least) or 1)
    if (np.abs(densities - 0.5) > 0.5 + _OVER_THE_LIMITS).any():
        raise InputError(
            f"The void ratios run from {known.min():.3f} to {known.max():.3f}, which is a density outside 0 to 100% "
            f"for the limits {least:g} and {most:g}. Correct the limits."
        )
    why = "the mean of the tests. Set it, with its scatter, for your own ground"
    return {} if "Dr" in fixed else {"Dr": (float(np.clip(densities.mean(), 0, 1)), why)}


def _critical_angle(model: type[Sand], tests: list[LabTest], fixed: Mapping[str, float]) -> Held:
    """Peaks show only phi_crit - 3 R."""
    if "phi_crit" in fixed or "R" not in model.parameters():
        return {}
    ends = [(test.sigma3, test.readings.iloc[-1]) for test in tests if test.kind == "drained"]
    angles = [
        friction_angle(cell, end["deviator"])
        for cell, end in ends
        if end["axial_strain"] >= CRITICAL_STRAIN and end["deviator"] > 0
    ]
    if not angles:
        raise InputError(
            f"Peaks cannot tell the critical angle from R, and no test reaches {CRITICAL_STRAIN:.0%} strain to show "
            "it. Give it: --fix phi_crit=33."
        )
    return {"phi_crit": (float(np.mean(angles)), f"the mean angle at the end of {len(angles)} long tests")}
