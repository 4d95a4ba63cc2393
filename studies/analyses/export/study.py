"""Means, fractiles or correlated draws of a soil's parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from scipy.special import ndtri

import uq
from models.core.model import VOID_RATIO
from models.core.parameter import REFERENCE_GROUP
from models.laws.duncan_chang.axial import Hyperbolic
from models.paths.points import specimens_of
from models.solvers.driver.state_law import state_conditions
from studies.analyses.export import hardening_soil
from studies.common.errors import InputError, at_place, require_choice
from studies.common.scopes import SCOPES
from studies.common.units import as_typed, from_kpa, stress_text, stress_unit
from studies.fitting.errors.cautions import NO_RECORD
from studies.fitting.errors.departures import Departures
from studies.fitting.scope import new_specimens
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce, whole_number
from uq.sampling.design import SAMPLERS

_MOST_SETS = 1_000_000
_DRAWS_FOR_FRACTILES = 2**16
_NOT_JOINT = (
    "Each parameter is at its own fractile. That is not a jointly likely set, it ignores the correlations, and it does "
    "not give that fractile of any result: a low value is not the cautious one for every parameter. For a fractile "
    "of a result, run sets from --samples."
)


@dataclass(frozen=True, eq=False, repr=False)
class Export(Displayed):
    soil: Soil
    sets: pd.DataFrame
    """A row a set: its name, its parameters with stresses in kPa, its `status`, and the conditions that it `breaks`."""
    units: dict[str, str]
    """Of each parameter."""
    settings: dict[str, Any]
    warnings: tuple[str, ...]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """With stresses in `unit`, which a `stress_unit` column names if any parameter is a stress."""
        stresses = {name: from_kpa(self.sets[name], unit) for name, each in self.units.items() if each == "kPa"}
        if "p_ref" in stresses and self.settings["model"] != self.soil.model.name:
            stresses["p_ref"] = as_typed(self.settings["pref_kpa"], unit)
        return self.sets.assign(**stresses, **({"stress_unit": stress_unit(unit)} if stresses else {}))

    def _view(self) -> View:
        return View("Export", self.sets, self.warnings)


def export(
    soil: Soil,
    to: str | None = None,
    *,
    scope: str = "mean",
    fractiles: Sequence[float] | None = None,
    samples: int | None = None,
    seed: int = 0,
    sampler: str = "plain",
    pref: float = 100.0,
    void_ratio: float | None = None,
) -> Export:
    """Sets of a soil's parameters for another program: by default, the means.

    Args:
        to: `hardening-soil` converts a Duncan-Chang soil. By default the parameters are the model's own.
        scope: `specimen` gives the fractiles or the sets of new specimens, and not of the soil's mean behaviour.
        fractiles: a set for each of these probabilities, with every parameter at that fractile of its own.
        samples: this many correlated sets, which for the mean are those that `predict` draws with the same
            `seed` and `sampler`.
        pref: the pressure, kPa, at which admissibility is judged, and to which Hardening Soil's stiffnesses refer.
        void_ratio: the specimen's at that pressure. It joins each set of a model that has a use for it.
    """
    _check_request(soil, to, fractiles is not None, samples is not None, pref)
    require_choice("sampler", sampler, SAMPLERS)
    require_choice("scope", scope, SCOPES)
    settings: dict[str, Any] = {"model": to or soil.model.name, "pref_kpa": pref, "scope": scope}
    warnings = list(soil.warnings)
    if scope == "specimen":
        warnings.append(_about_specimens(soil, samples is not None or fractiles is not None))
    is_specimen = scope == "specimen" and Departures.of(soil) is not None
    draw = partial(new_specimens, soil) if is_specimen else soil.parameters.sample
    with at_place(soil.name):
        if samples is not None:
            if whole_number("samples", samples, 1) > _MOST_SETS:
                raise InputError(f"{samples:,} sets are asked for, and the limit is {_MOST_SETS:,}. Ask for fewer.")
            sets = draw(samples, seed=seed, sampler=sampler)
            sets.index += 1
            settings |= {"sets": "samples", "samples": len(sets), "seed": seed, "sampler": sampler}
            warnings += map(str, soil.parameters.repairs)
        elif fractiles is not None:
            sets = _fractiles(soil.parameters, fractiles, draw if is_specimen or soil.parameters.bend else None)
            settings |= {"sets": "fractiles", "fractiles": np.ravel(fractiles).tolist()}
            warnings.append(_NOT_JOINT)
        else:
            sets = pd.DataFrame(soil.parameters.means, index=["mean"])
            settings["sets"] = "means"

    about = soil.model.variables()
    conventions = (name for name, each in about.items() if each.group == REFERENCE_GROUP and name not in sets)
    sets = sets.assign(**{name: about[name].default for name in conventions})
    with at_place("--void-ratio"):
        if void_ratio is not None and soil.model.needs_void_ratio:
            (settings[VOID_RATIO],) = specimens_of(void_ratio, 1)[VOID_RATIO]
            sets[VOID_RATIO] = settings[VOID_RATIO]
    sets = sets[[name for name in about if name in sets]]
    units, broken = {name: about[name].unit for name in sets}, _broken_conditions(soil, sets, pref)
    if to:
        sets = hardening_soil.to_hardening_soil(sets, pref)
        units = {name: hardening_soil.UNITS[name] for name in sets}
        warnings += [*hardening_soil.LIMITS, *hardening_soil.conversion_cautions(soil.parameters.means, sets, pref)]
    else:
        warnings += soil.model.from_values(soil.parameters.means).cautions(jnp.array([float(pref)]))
    if count := int((broken != "").sum()):
        warnings.append(
            f"{count:,} of {len(sets):,} sets are inadmissible at sigma3 = {stress_text(pref, 'kPa')}. They are kept, "
            "and marked with what they break. Statistics of the other sets are conditional on being admissible."
        )
    sets = sets.assign(status=np.where(broken == "", "ok", "inadmissible"), breaks=broken)
    announce(warnings)
    return Export(soil, sets.rename_axis("set").reset_index(), units, settings, tuple(warnings))


def _about_specimens(soil: Soil, scatters: bool) -> str:
    if Departures.of(soil) is None:
        return NO_RECORD
    if not scatters:
        return "A new specimen has the same mean parameters as the soil. Ask for --samples or --fractiles."
    return (
        "The sets hold the doubt about the soil's mean, the scatter between specimens and the misfit of the deviator. "
        "They hold no misfit of other readings, and no allowance for pressures or paths that were not tested."
    )


def _check_request(soil: Soil, to: str | None, fractiles: bool, samples: bool, pref: float) -> None:
    if to is not None:
        require_choice("model to convert to", to, ["hardening-soil"])
        if not issubclass(soil.model, Hyperbolic):
            raise InputError(
                f"{soil.name} is {soil.model.name}, and only duncan-chang converts to Hardening Soil. Fit duncan-chang "
                "to the tests, or export this model's own parameters with --to csv."
            )
    if not 0 < pref < math.inf:
        raise InputError(f"pref is {pref:g} kPa. Give a pressure above zero, such as 100 kPa.")
    if fractiles and samples:
        raise InputError("Both fractiles and samples are asked for. Keep one.")
    if fractiles or samples:
        soil.require_scatter()


def _fractiles(
    joint: uq.JointDistribution, fractiles: Sequence[float], draw: Callable[..., pd.DataFrame] | None
) -> pd.DataFrame:
    """From the marginals, or by `draw` where the draws no longer follow those."""
    levels = np.atleast_1d(np.asarray(fractiles, dtype=float))
    if not (levels.size and np.all((levels > 0) & (levels < 1))):
        raise InputError(f"the fractiles are {levels.tolist()}. Give probabilities between 0 and 1, such as 0.05.")
    if draw:
        sets = draw(_DRAWS_FOR_FRACTILES, sampler="sobol").quantile(levels)
    else:
        sets = joint.to_table(np.array([each.from_normal(ndtri(levels)) for each in joint.marginals.values()]))
    return sets.set_axis([f"{100 * level:.10g}%" for level in levels])


def _broken_conditions(soil: Soil, sets: pd.DataFrame, sigma3: float) -> np.ndarray:
    """For each set, the conditions that it breaks, as text."""

    def conditions(values: dict[str, jax.Array]) -> dict[str, jax.Array]:
        model = soil.model.from_values(values)
        of_state = state_conditions(model, jnp.full(2, float(sigma3))) if VOID_RATIO in values else {}
        return model.conditions(jnp.asarray(float(sigma3))) | of_state

    broken = np.full(len(sets), "", dtype=object)
    for wording, holds in jax.jit(jax.vmap(conditions))({name: sets[name].to_numpy(float) for name in sets}).items():
        broken[~np.asarray(holds)] += f"; {wording}"
    return np.array([text.removeprefix("; ") for text in broken], dtype=object)
