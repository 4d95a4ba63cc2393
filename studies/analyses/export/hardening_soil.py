"""From Duncan and Chang's parameters to those of the Hardening Soil model."""

import numpy as np
import pandas as pd

from models.core.stress import PA

UNITS = {"E50_ref": "kPa", "Eur_ref": "kPa", "m": "-", "p_ref": "kPa", "c": "kPa", "phi": "deg", "Rf": "-"}
LIMITS = (
    "The conversion matches drained triaxial compression at sigma3 = p_ref. It holds at other pressures only for "
    "c = 0 and dphi = 0: Hardening Soil scales stiffness with sigma3 + c cot(phi), and has one friction angle.",
    "Duncan-Chang gives no Eoed_ref, dilatancy angle, nu_ur or K0_nc: take them from other tests. Kb is not carried "
    "over, and m here is Duncan-Chang's n. Hardening Soil's cap adds strain, so check the set in a simulated test.",
)


def to_hardening_soil(sets: pd.DataFrame, pref: float) -> pd.DataFrame:
    """`Eur_ref` is there only if the sets have an unloading modulus."""
    scale = PA * (pref / PA) ** sets["n"]
    unloading = {"Eur_ref": sets["Kur"] * scale} if "Kur" in sets and sets["Kur"].any() else {}
    return pd.DataFrame(
        {
            "E50_ref": (1 - sets["Rf"] / 2) * sets["K"] * scale,
            **unloading,
            "m": sets["n"],
            "p_ref": pref,
            "c": sets["c"],
            "phi": sets["phi0"] - sets["dphi"] * np.log10(pref / PA),
            "Rf": sets["Rf"],
        }
    )


def conversion_cautions(means: dict[str, float], converted: pd.DataFrame, pref: float) -> list[str]:
    """What the limits of the conversion come to for this soil."""
    cautions = []
    angle = np.radians(means["phi0"] - means["dphi"] * np.log10(pref / PA))
    if means["c"] > 0:
        ratios = np.array([0.5, 2])
        cohesion, friction = means["c"] * np.cos(angle), pref * np.sin(angle)
        low, high = ((cohesion + ratios * friction) / (cohesion + friction) / ratios) ** means["n"] - 1
        cautions.append(
            f"With this cohesion, Hardening Soil's stiffness departs from Duncan-Chang's by {low:+.0%} at half of "
            f"p_ref and {high:+.0%} at twice p_ref. Set --pref near the stress in the ground."
        )
    if means["dphi"]:
        cautions.append(
            f"phi is that at p_ref. Its change of {-means['dphi']:+.3g} degrees for ten times sigma3 is lost."
        )
    if "Eur_ref" not in converted:
        cautions.append("The soil has no Kur, so there is no Eur_ref. Take it from an unload-reload loop.")
    elif soft := int((converted["Eur_ref"] * (2 - converted["Rf"]) <= 2 * converted["E50_ref"]).sum()):
        cautions.append(
            f"In {soft} of {len(converted)} sets Eur_ref is not above the initial modulus, 2 E50_ref / (2 - Rf). "
            "Hardening Soil would need a negative plastic strain to follow them."
        )
    if steep := int((~converted["m"].between(0, 1)).sum()):
        cautions.append(f"In {steep} of {len(converted)} sets m is outside 0 to 1, which a program may refuse.")
    return cautions
