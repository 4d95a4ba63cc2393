"""The density and the critical angle, which a fit of a sand takes from outside its curves."""

from collections.abc import Mapping

import numpy as np

from models.classical.curves.peaks import friction_angle
from models.classical.procedure import Evidence, Held
from models.core.errors import ModelError
from models.core.model import SoilModel
from models.laws.silty import jumunjin

_CRITICAL_STRAIN = 0.2
_OVER_THE_LIMITS = 0.05


def void_ratio_limits(values: dict[str, float]) -> tuple[float, float]:
    if "silt" in values:
        least, most = (jumunjin.at_silt(name, values["silt"]) for name in ("e_min", "e_max"))
        return float(least), float(most)
    return values.get("e_min", 0.0), values.get("e_max", 0.0)


def held_for_sand(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    return _density(model, evidence, fixed) | _critical_angle(model, evidence, fixed)


def _density(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    about, (least, most) = model.parameters(), void_ratio_limits(dict(fixed))
    if "silt" in about and "silt" not in fixed:
        raise ModelError(
            f"{model.name} needs the silt content of the specimens. Give it as a fraction, such as --fix silt=0.1."
        )
    specimens = evidence.curves.specimens
    void_ratios = np.array([each.void_ratio for each in evidence.curves.drained or evidence.curves.peaks])
    known = void_ratios[~np.isnan(void_ratios)]
    if not 0 < least < most and (len(known) or "Cg" in about):
        raise ModelError(
            f"{model.name} needs the sand's limiting void ratios (minimum and maximum). Give them, such as --fix "
            "e_min=0.6,e_max=0.95."
        )
    if len(known) < len(specimens) and "Dr" not in fixed:
        raise ModelError(
            "A test gives no void ratio, so its density is not known. Give the relative density as a fraction, such "
            "as --fix Dr=0.7."
        )
    densities = (most - known) / ((most - least) or 1)
    if (np.abs(densities - 0.5) > 0.5 + _OVER_THE_LIMITS).any():
        raise ModelError(
            f"The void ratios run from {known.min():.3f} to {known.max():.3f}, which is a relative density outside 0 "
            f"to 100% for the limits {least:g} and {most:g}. Correct e_min and e_max."
        )
    why = "the mean of the tests. Set it, with its scatter, for your own ground"
    return {} if "Dr" in fixed else {"Dr": (float(np.clip(densities.mean(), 0, 1)), why)}


def _critical_angle(model: type[SoilModel], evidence: Evidence, fixed: Mapping[str, float]) -> Held:
    """The critical angle from the ends of long tests, since peak strengths determine only phi_crit - 3 R."""
    if "phi_crit" in fixed or "R" not in model.parameters():
        return {}
    angles = [
        friction_angle(end.sigma3, end.deviator)
        for end in evidence.drained_ends
        if end.axial_strain >= _CRITICAL_STRAIN and end.deviator > 0
    ]
    if not angles:
        raise ModelError(
            "Peak strengths alone cannot separate the critical friction angle from Bolton's R, and no test reaches "
            f"{_CRITICAL_STRAIN:.0%} strain to show that angle. Give it, such as --fix phi_crit=33."
        )
    return {
        "phi_crit": (
            float(np.mean(angles)),
            f"the mean friction angle at the end of {len(angles)} tests taken to large strain",
        )
    }
