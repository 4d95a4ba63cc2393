"""Sets of a soil's parameters, under the model's own names or those of another program."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import pandas as pd

from models.core.model import VOID_RATIO
from models.core.parameter import REFERENCE_GROUP
from models.laws.duncan_chang.axial import Hyperbolic
from models.paths.points import specimens_of
from studies.analyses.export import hardening_soil
from studies.analyses.export.choosing import correlated_sets, design_points, means, own_fractiles
from studies.analyses.export.conditions import broken_conditions
from studies.analyses.export.program import Material
from studies.analyses.export.script import script
from studies.analyses.export.translation import PROGRAMS, require_material, translate
from studies.common.errors import InputError, at_place, require_choice
from studies.common.scopes import SCOPES
from studies.common.units import as_typed, from_kpa, stress_text, stress_unit
from studies.fitting.errors.cautions import NO_RECORD
from studies.fitting.errors.departures import Departures
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce
from uq.sampling.design import SAMPLERS

_CONVERTED = "hardening-soil"


@dataclass(frozen=True, eq=False, repr=False)
class Export(Displayed):
    """The result of `export`: the sets of parameters, as a table or as a program's input file."""

    soil: Soil
    sets: pd.DataFrame
    """A row for each set: its name, its parameters (stresses in kPa), its `status`, and any conditions it `breaks`."""
    units: dict[str, str]
    """The unit of each parameter."""
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    material: Material | None = None
    """The model as the program takes it, if the export is for one. `sets` then has that program's names and order."""

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """The sets, with stresses in `unit`. If any parameter is a stress, a `stress_unit` column names the unit."""
        self._require_unit(unit)
        stresses = {name: from_kpa(self.sets[name], unit) for name, each in self.units.items() if each == "kPa"}
        if "p_ref" in stresses and self.settings["model"] != self.soil.model.name:
            stresses["p_ref"] = as_typed(self.settings["pref_kpa"], unit)
        return self.sets.assign(**stresses, **({"stress_unit": stress_unit(unit)} if stresses else {}))

    def to_text(self, unit: str = "kPa") -> str:
        """The file that the program takes, with stresses in `unit`. An inadmissible set is there only as a comment."""
        if self.material is None:
            raise InputError(f"These sets are for no program. Export them with `to` as one of {', '.join(PROGRAMS)}.")
        program = PROGRAMS[self.settings["program"]]
        if not (self.sets["status"] == "ok").any():
            raise InputError(
                f"{self.soil.name}: no set is admissible, so there is nothing to write for {program.title}. Set "
                f"{self.sets['set'].iloc[0]} needs: {self.sets['breaks'].iloc[0]}. Change the values, or see the sets "
                "with --format table."
            )
        asked = ", ".join(
            f"{name} = {value}" for name, value in self.settings.items() if name not in ("model", "program")
        )
        remarks = [
            f"Stresses are in {stress_unit(unit)}, which must be the unit of your model. Angles are in degrees.",
            f"Settings: {asked}.",
            *(f"Note: {warning}" for warning in self.warnings),
        ]
        return script(program, self.material, self.soil, self.to_frame(unit), remarks)

    def _require_unit(self, unit: str) -> None:
        if self.material and self.material.needs_kpa and stress_unit(unit) != "kPa":
            raise InputError(
                f"The routine for {self.soil.model.name} has constants of its own in kPa, so it cannot take "
                f"{stress_unit(unit)}. Leave out --unit, and build the model in kN and m."
            )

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
    design_point: str | None = None,
) -> Export:
    """Make sets of a soil's parameters for another program. By default there is one set, of the means.

    Args:
        soil: The soil to export.
        to: `plaxis`, `flac`, `opensees`, `opensees-tcl` or `umat` gives that program's constants, and the result's
            `to_text` then gives its input file. `hardening-soil` converts a Duncan-Chang soil. By default the
            parameters are the model's own.
        scope: `mean` for the soil's mean behaviour, or `specimen` for the fractiles or the sets of new specimens.
        fractiles: Probabilities, each of which gives one set. Without `design_point`, every parameter of the set is at
            that fractile of its own distribution.
        samples: A number of random sets that keep the correlations. For the soil's mean, they are the sets that
            `predict` draws with the same `seed` and `sampler`.
        seed: The seed of the random numbers.
        sampler: `plain`, `lhs` (Latin hypercube) or `sobol`.
        pref: The pressure, in kPa, at which the sets are checked and to which converted stiffnesses refer.
        void_ratio: The void ratio at that pressure. It is added to each set, if the model uses it.
        design_point: A result, such as `strength` or `stiffness`. Each of `fractiles` (5% by default) then gives the
            most likely admissible set that has that fractile of the result, at the cell pressure `pref`.

    Returns:
        The sets, and notes on what the program still needs.
    """
    _check_request(soil, to, fractiles is not None, samples is not None, pref)
    if design_point is not None and samples is not None:
        raise InputError("Both a design point and samples are asked for. Keep one.")
    require_choice("sampler", sampler, SAMPLERS)
    require_choice("scope", scope, SCOPES)
    converts = to == _CONVERTED and soil.model.name != _CONVERTED
    settings: dict[str, Any] = {"model": to if converts else soil.model.name, "pref_kpa": pref, "scope": scope}
    warnings = list(soil.warnings)
    if soil.fit and (assumed := [name for name in soil.fit.assumed if name in soil.parameters.means]):
        warnings.append(
            f"The tests did not determine {', '.join(assumed)}. Their values come from priors or assumptions."
        )
    if scope == "specimen" and design_point is None:
        warnings.append(_about_specimens(soil, samples is not None or fractiles is not None))
    if design_point is not None:
        chosen = design_points(soil, design_point, fractiles, scope, seed, pref, void_ratio)
    elif samples is not None:
        chosen = correlated_sets(soil, samples, scope, seed, sampler)
    elif fractiles is not None:
        chosen = own_fractiles(soil, fractiles, scope)
    else:
        chosen = means(soil)
    sets = chosen.sets
    settings |= chosen.settings
    warnings += [each for each in chosen.warnings if each not in warnings]

    about = soil.model.variables()
    conventions = (name for name, each in about.items() if each.group == REFERENCE_GROUP and name not in sets)
    sets = sets.assign(**{name: about[name].default for name in conventions})
    with at_place("--void-ratio"):
        if void_ratio is not None and soil.model.needs_void_ratio:
            (settings[VOID_RATIO],) = specimens_of(void_ratio, 1)[VOID_RATIO]
            sets[VOID_RATIO] = settings[VOID_RATIO]
    sets = sets[[name for name in about if name in sets]]
    units, broken = {name: about[name].unit for name in sets}, broken_conditions(soil.model, sets, pref)
    if converts:
        sets = hardening_soil.to_hardening_soil(sets, pref)
        units = {name: hardening_soil.UNITS[name] for name in sets}
        warnings += hardening_soil.conversion_cautions(soil.parameters.means, sets, pref)
    else:
        warnings += soil.model.from_values(soil.parameters.means).cautions(jnp.array([float(pref)]))
    material = None
    if to in PROGRAMS:
        with at_place(soil.name):
            material, sets, units, broken = translate(soil, to, sets, broken, pref)
        settings["program"] = to
        warnings += material.notes
    if count := int((broken != "").sum()):
        warnings.append(
            f"{count:,} of {len(sets):,} sets are inadmissible at sigma3 = {stress_text(pref, 'kPa')}. They are kept, "
            "and marked with the conditions that they break. Statistics of the other sets describe only the "
            "admissible part of the scatter."
        )
    sets = sets.assign(status=np.where(broken == "", "ok", "inadmissible"), breaks=broken)
    announce(warnings)
    return Export(soil, sets.rename_axis("set").reset_index(), units, settings, tuple(warnings), material)


def _about_specimens(soil: Soil, scatters: bool) -> str:
    if Departures.of(soil) is None:
        return NO_RECORD
    if not scatters:
        return "A new specimen has the same mean parameters as the soil. Ask for --samples or --fractiles."
    return (
        "The sets include the uncertainty of the soil's mean, the scatter between specimens and the model error in "
        "the deviator stress. They include no model error in other readings, and no allowance for pressures or paths "
        "that were not tested."
    )


def _check_request(soil: Soil, to: str | None, fractiles: bool, samples: bool, pref: float) -> None:
    if to is not None:
        require_choice("program or model to export to", to, [_CONVERTED, *PROGRAMS])
    if to in PROGRAMS:
        require_material(soil, to)
    elif to and soil.model.name != _CONVERTED and not issubclass(soil.model, Hyperbolic):
        raise InputError(
            f"{soil.name} is {soil.model.name}, and only duncan-chang converts to Hardening Soil. Fit that model to "
            "the tests with soiluq fit hardening-soil, or export this model's own parameters with --to csv."
        )
    if not 0 < pref < math.inf:
        raise InputError(f"pref is {pref:g} kPa. Give a pressure above zero, such as 100 kPa.")
    if fractiles and samples:
        raise InputError("Both fractiles and samples are asked for. Keep one.")
    if fractiles or samples:
        soil.require_scatter()
