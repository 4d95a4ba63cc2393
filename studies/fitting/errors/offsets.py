"""What the model error (the misfit) adds to each output of one test."""

from collections.abc import Mapping

import numpy as np

from models.core.quantities import is_strain
from studies.fitting.errors.departures import COMPRESSION, Curve, Departures
from studies.fitting.errors.directions import degrees_per_strength
from studies.fitting.errors.readings import deviator_misfit_shape, volume_misfit_shape
from studies.fitting.errors.usual import LEARNT

Mean = Mapping[str, np.ndarray]
"""The controlled quantity, and the outputs for the mean parameters. An output is NaN at points that are not reached."""
Offsets = dict[str, dict[str, np.ndarray]]
"""For each output, each term's effect at each point."""


def offsets_of(departures: Departures, curve: Curve, mean: Mean, strength: float | None = None) -> Offsets:
    """`strength` is the model's own peak deviator. It is used if the soil does not record the strengths of its
    tests.
    """
    if curve.control == "stage":  # any output may be one that a stage prescribes
        return {}
    if "peak_angle" in mean:
        return _at_the_peak(departures, mean)
    if curve.path in COMPRESSION:
        return _in_compression(departures, curve, mean)
    return _in_shear(departures, curve, mean, departures.strength(curve) or strength or _largest(mean, "deviator"))


def _largest(mean: Mean, *names: str) -> float:
    return max(np.abs(np.nan_to_num(mean.get(name, 0.0))).max() for name in names)


def _at_the_peak(departures: Departures, mean: Mean) -> Offsets:
    angle = np.full(len(mean["peak_angle"]), departures.misfit("peak_angle"))
    load = np.nan_to_num(angle * mean.get("deviator", 0.0) / degrees_per_strength(mean["peak_angle"]))
    return {"peak_angle": {"misfit_peak_angle": angle}, "deviator": {"misfit_peak_angle": load}}


def _in_compression(departures: Departures, curve: Curve, mean: Mean) -> Offsets:
    ones, strains = np.ones(len(mean[curve.control])), ("axial_strain", "volumetric_strain")
    strain = departures.misfit(curve.path) * _largest(mean, *strains) * (not is_strain(curve.control))
    lateral = departures.misfit("lateral_stress") * _largest(mean, "vertical_stress")
    sideways = dict.fromkeys(("lateral_stress", "horizontal_stress"), lateral * ones)
    if "k0" in mean:
        sideways["k0"] = lateral / mean["vertical_stress"]
        sideways["poisson"] = np.nan_to_num(sideways["k0"] / (1 + mean["k0"]) ** 2)
    return {name: {"misfit_compression": strain * ones} for name in strains} | {
        name: {"misfit_lateral_stress": effect} for name, effect in sideways.items()
    }


def _in_shear(departures: Departures, curve: Curve, mean: Mean, strength: float) -> Offsets:
    reach, ones = departures.reach(curve), np.ones(len(mean[curve.control]))
    axial = np.nan_to_num(np.abs(mean["axial_strain"]), nan=reach or _largest(mean, "axial_strain"))
    never_fitted = 1 - reach / np.maximum(axial, reach) if reach else 0 * ones  # a share of the strain

    def with_allowance(kind: str, shape: np.ndarray, beyond: np.ndarray) -> np.ndarray:
        return np.hypot(
            departures.misfit(kind) * (shape if departures.is_split else ones), LEARNT[f"{kind} beyond"] * beyond
        )

    shape = deviator_misfit_shape(np.nan_to_num(mean["deviator"]) / (strength or 1.0))
    load = with_allowance("deviator", shape, never_fitted) * strength * (not curve.may_give_the_deviator)
    offsets = {"deviator": {"misfit_deviator": load}, "mean_stress": {"misfit_deviator": load / 3}}
    if curve.is_undrained:
        pore = with_allowance("pore_pressure", ones, never_fitted) * curve.sigma3
        offsets["pore_pressure"] = {"misfit_pore_pressure": pore}
        for name in ("mean_stress", "intermediate_stress"):
            offsets.setdefault(name, {})["misfit_pore_pressure"] = -pore
        return offsets
    volume = with_allowance("volumetric_strain", volume_misfit_shape(axial), never_fitted**2 * axial)
    dilation = departures.errors.sd("dilation_misfit") * axial
    return offsets | {"volumetric_strain": {"misfit_volumetric_strain": np.hypot(volume, dilation)}}
