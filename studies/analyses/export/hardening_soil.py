"""From Duncan and Chang's parameters to those of the Hardening Soil model, and how far their curves then differ."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd

from models.core.stress import PA
from models.laws.duncan_chang.axial import DuncanChangAxial
from models.laws.mohr_coulomb.hardening_soil import HardeningSoil
from models.laws.mohr_coulomb.internal import oedometer_limits

UNITS = {"E50_ref": "kPa", "Eur_ref": "kPa", "m": "-", "p_ref": "kPa", "c": "kPa", "phi": "deg", "Rf": "-"}
_LACKING = (
    "Duncan-Chang gives no Eoed_ref, dilatancy angle, nu_ur or K0_nc: take them from other tests. Kb is not carried "
    "over, and m here is Duncan-Chang's n. To get them all, fit the tests directly with soiluq fit hardening-soil."
)
_CUSTOMARY_UNLOADING = 3
_PRESSURE_RATIOS = np.array([1, 0.5, 2])
_STRESS_LEVELS = np.linspace(0.02, 1, 50)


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
    cautions = [_simulated_error(means, pref), _LACKING]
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
            "phi is the friction angle at p_ref. Hardening Soil keeps it constant, so Duncan-Chang's change of "
            f"{-means['dphi']:+.3g} degrees for ten times sigma3 is lost."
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


def _completed(means: dict[str, float], pref: float) -> tuple[HardeningSoil, str]:
    """The converted mean set with customary values for what it lacks, and those values in words."""
    values = to_hardening_soil(pd.DataFrame([means]), pref).iloc[0].to_dict()
    secant, customary = values["E50_ref"], ["psi = 0", "nu_ur = 0.2", "Jaky's K0_nc"]
    if "Eur_ref" not in values:
        customary.append(f"Eur_ref = {_CUSTOMARY_UNLOADING} E50_ref")
    values = {"Eur_ref": _CUSTOMARY_UNLOADING * secant, "Eoed_ref": secant, "psi": 0.0, "nu_ur": 0.2} | values
    exponent, values["m"] = values["m"], np.clip(values["m"], 0, 1)
    least, greatest = map(float, oedometer_limits(HardeningSoil.from_values(values)))
    oedometer = "Eoed_ref = E50_ref"
    if 0 < least < greatest and not least <= secant <= greatest:
        values["Eoed_ref"] = np.clip(secant, least, greatest)
        oedometer = f"Eoed_ref = {values['Eoed_ref'] / secant:.2f} E50_ref (as near to E50_ref as the others allow)"
    in_words = f"the customary {', '.join(customary)} and {oedometer}"
    if exponent != values["m"]:
        in_words += f", with m at its limit of {values['m']:g} in place of {exponent:.4g}"
    return HardeningSoil.from_values(values).prepared(), in_words


def _simulated_error(means: dict[str, float], pref: float) -> str:
    model, assumed = _completed(means, pref)
    if fault := _fault_of(model):
        return (
            "The error of the conversion is not known, because Hardening Soil does not admit the converted mean set "
            f"with {assumed}. {fault}"
        )
    hyperbola = DuncanChangAxial.from_values({name: means[name] for name in DuncanChangAxial.parameters()})
    at_reference, at_half, at_twice = _largest_gaps(hyperbola, model, pref * _PRESSURE_RATIOS).tolist()
    return (
        "In simulated drained compression, the deviator of the converted mean set departs from Duncan-Chang's by up "
        f"to {at_reference:+.1%} of the strength at sigma3 = p_ref, {at_half:+.1%} at half of p_ref and "
        f"{at_twice:+.1%} at twice p_ref. The simulation takes {assumed}."
    )


def _fault_of(model: HardeningSoil) -> str | None:
    about = model.parameters()
    for name, value in model.values.items():
        if not about[name].admits(value):
            return f"{name} is {float(value):.3g}, and the model needs {about[name].admissible_range(name)}."
    return model.fault()


@jax.jit
def _largest_gaps(hyperbola: Any, model: Any, pressures: jax.Array) -> jax.Array:
    """At each pressure: the gap between the deviators at equal strain, up to failure, over Duncan-Chang's strength."""

    def gap(sigma3: jax.Array, level: jax.Array) -> jax.Array:
        strength = hyperbola.strength(sigma3)
        return model.deviator(sigma3, hyperbola.axial_strain(sigma3, level * strength)) / strength - level

    gaps = jax.vmap(jax.vmap(gap, (None, 0)), (0, None))(pressures, jnp.asarray(_STRESS_LEVELS))
    return gaps[jnp.arange(len(pressures)), jnp.abs(gaps).argmax(axis=1)]
