"""A data file of zone commands, for FLAC3D 7 and later or FLAC2D 9."""

from collections.abc import Mapping

import numpy as np

from studies.analyses.export.program import Derived, Entry, Given, Material, Program

_GREATEST_EXPONENT = 0.999
# FLAC's Gamma is the critical void ratio at a hundredth of the reference pressure. Ours is at 1 kPa.
_GAMMA_AT = 0.01
_STRENGTH = {"cohesion": "c", "friction": "phi", "dilation": "psi", "tension": "tension"}


def _left_to_the_user(stresses: str) -> str:
    return (
        f"The density and the initial stress are left for you to set. Before the first step, give each zone {stresses}."
    )


def _mohr_coulomb(given: Given) -> Material:
    """Young's modulus must come before Poisson's ratio, since FLAC keeps the bulk and shear moduli."""
    notes = ["The density and the initial stress are left for you to set."]
    return Material("mohr-coulomb", {"young": "E", "poisson": "nu", **_STRENGTH}, notes=notes)


def _plastic_hardening(given: Given) -> Material:
    values, at_rest = given.values, given.of_each(lambda model: model.at_rest_ratio)
    is_too_steep = values["m"].between(_GREATEST_EXPONENT, 1, inclusive="right")
    constants: dict[str, str | Derived] = {
        "stiffness-50-reference": "E50_ref",
        "stiffness-oedometer-reference": "Eoed_ref",
        "stiffness-ur-reference": "Eur_ref",
        "exponent": Derived(values["m"].mask(is_too_steep, _GREATEST_EXPONENT)),
        "pressure-reference": "p_ref",
        "poisson": "nu_ur",
        **_STRENGTH,
        "failure-ratio": "Rf",
        "coefficient-normally-consolidation": Derived(at_rest),
        "over-consolidation-ratio": Derived(1.0),
    }
    limits = {
        "Eur_ref > 2 E50_ref": values["Eur_ref"] > 2 * values["E50_ref"],
        "K0_nc >= nu_ur / (1 - nu_ur)": at_rest >= values["nu_ur"] / (1 - values["nu_ur"]),
    }
    notes = [
        _left_to_the_user("its stress-1-effective, stress-2-effective and stress-3-effective, negative in compression"),
        "The over-consolidation-ratio is 1, for normally consolidated ground, so raise it to suit yours. FLAC's own "
        "default of 100 would keep the cap from yielding.",
    ]
    if is_too_steep.any():
        notes.append(
            f"FLAC takes no exponent above {_GREATEST_EXPONENT}, so that is written for m in {is_too_steep.sum():,} of "
            f"{len(values):,} sets. It changes the moduli by at most 0.23% at ten times p_ref."
        )
    return Material("plastic-hardening", constants, limits, notes)


def _cam_clay(given: Given) -> Material:
    """The normal compression line is placed so that a specimen at `pref` with the soil's OCR has e0."""
    values = given.values
    constants: dict[str, str | Derived] = {
        "ratio-critical-state": "M",
        "lambda": "lambda",
        "kappa": "kappa",
        "poisson": "nu",
        "pressure-reference": Derived(given.pref, "kPa"),
        "specific-volume-reference": Derived(
            1 + values["e0"] + (values["lambda"] - values["kappa"]) * np.log(values["OCR"])
        ),
    }
    notes = [
        _left_to_the_user("its pressure-effective, pressure-preconsolidation and bulk-maximum, all positive"),
        f"e0 is taken as the void ratio at an isotropic {given.pref:g} kPa, which --pref sets. FLAC lets the specific "
        "volume change with the strain and soiluq holds it at 1 + e0, so their curves drift apart as the volume "
        "changes.",
    ]
    # FLAC takes a Poisson's ratio of 0 as none given.
    return Material("modified-cam-clay", constants, {"nu > 0": values["nu"] > 0}, notes)


def _norsand_on(line: Mapping[str, str | Derived], given: Given) -> Material:
    constants = {
        **line,
        "ratio-critical": "M_tc",
        "factor-coupling": "N",
        "factor-dilatancy": "chi_tc",
        "hardening-0": "H0",
        "hardening-y": "Hy",
        "shear-reference": "G_ref",
        "exponent": "m",
        "poisson": "nu",
        "pressure-reference": "p_ref",
        "over-consolidation-ratio": "OCR",
        "index-softening": "S",
        "void-initial": Derived(given.void_ratio),
    }
    notes = [_left_to_the_user("its six effective stresses, from stress-xx-initial on, negative in compression")]
    if given.values["S"].any():
        notes.append(
            "index-softening is the soil's S, which soiluq applies in undrained loading alone. FLAC applies it always, "
            "so set it to 0 for drained stages."
        )
    return Material("norsand", constants, notes=notes)


def _norsand(given: Given) -> Material:
    values = given.values
    gamma = Derived(values["Gamma"] - values["lambda"] * np.log(_GAMMA_AT * values["p_ref"]))
    return _norsand_on({"critical-state-1": gamma, "critical-state-2": "lambda", "critical-state-3": Derived(0)}, given)


def _norsand_curved(given: Given) -> Material:
    return _norsand_on({"critical-state-1": "Ca", "critical-state-2": "Cb", "critical-state-3": "Cc"}, given)


def _commands(material: Material, entry: Entry) -> list[str]:
    """Each set has a group of its own, or the last would silently replace the others."""
    zones = f"range group '{entry.identifier}'"
    properties = [f"zone property {name} {number} {zones}" for name, number in entry.constants.items()]
    return [f"zone cmodel assign {material.model} {zones}", *properties]


FLAC = Program(
    title="FLAC",
    materials={
        "mohr-coulomb": _mohr_coulomb,
        "hardening-soil": _plastic_hardening,
        "cam-clay": _cam_clay,
        "norsand": _norsand,
        "norsand-curved": _norsand_curved,
    },
    comment=";",
    commands=_commands,
    usage="Each set goes to the zone group named in its commands. Put the zones in that group, then call this file.",
)
