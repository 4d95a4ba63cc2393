"""Characteristic values of a soil's strength and stiffness, as fractiles of what its model gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import uq
from models.paths.points import cell_pressures, specimens_of
from studies.analyses.characteristic.meaning import (
    FRACTILE,
    SIDES,
    TYPE_OF_SCOPE,
    few_tests,
    has_both_scopes,
    soil_meaning,
)
from studies.analyses.characteristic.population import Population, left_out
from studies.analyses.characteristic.results import read_result, usual_results
from studies.analyses.predict.cautions import standing_cautions
from studies.common.errors import InputError, at_place, require_choice, warnings_held
from studies.common.scopes import SCOPES
from studies.common.units import as_typed, from_kpa, stress_unit
from studies.report.record import described
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce
from uq.sampling.fractile import Fractile, fractile_of, ranked_quantiles
from uq.sampling.workers import Progress

PLOTTED_LEVELS = np.arange(1, 100) / 100


class Finding(NamedTuple):
    """For one result, at one pressure, in one scope."""

    population: Population
    fractile: Fractile
    quantiles: np.ndarray
    """At `PLOTTED_LEVELS`."""


@dataclass(frozen=True, eq=False, repr=False)
class SoilValues(Displayed):
    """The result of `characteristic_soil`: the characteristic value of each result, at each pressure."""

    soil: Soil
    findings: tuple[Finding, ...]
    seed: int

    def warnings(self, unit: str = "kPa") -> list[str]:
        """Every warning about the soil and the draws, with stresses in `unit`."""
        # In the scope of the mean, one caution says only that a specimen scatters more, which type B shows.
        scope = "specimen" if any(each.population.scope == "specimen" for each in self.findings) else "mean"
        messages = []
        for population, *_ in self.findings:
            messages += standing_cautions(self.soil, population.test, unit, scope)
        messages += few_tests(self.soil) + left_out([each.fractile for each in self.findings])
        for population, fractile, _ in self.findings:
            messages += population.cautions(fractile, unit)
        return [f"{self.soil.name}: {message}" for message in dict.fromkeys(messages)]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each pressure, result and type, with stresses in `unit` and strains as fractions.

        Each strength is followed by a row for the secant `friction_angle` that it implies.
        """
        rows = []
        for finding in self.findings:
            rows.append(row := self._row(finding, unit))
            if finding.population.result.name == "strength":
                rows.append(row | _friction_angles(finding))
        frame = pd.DataFrame(rows).replace([math.inf, -math.inf], math.nan)
        types_together = np.argsort(frame.groupby(["sigma3", "result"], sort=False).ngroup(), kind="stable")
        return frame.iloc[types_together].reset_index(drop=True)

    def inputs(self, unit: str = "kPa") -> dict[str, Any]:
        """What is needed to repeat the study."""
        populations = [each.population for each in self.findings]
        specimens = dict.fromkeys((each.sigma3, each.void_ratio) for each in populations)
        void_ratios = [void_ratio for _, void_ratio in specimens if void_ratio is not None]
        return {
            "soils": described([self.soil], populations[0].test, unit)["soils"],
            "unit": unit,
            "sigma3": [as_typed(cell, unit) for cell, _ in specimens],
            **({"void_ratio": void_ratios} if void_ratios else {}),
            "results": list(dict.fromkeys(each.result.spelling(unit) for each in populations)),
            "scopes": list(dict.fromkeys(each.scope for each in populations)),
            "fractiles": list(dict.fromkeys(each.fractile.level for each in self.findings)),
            "samples": list(dict.fromkeys(each.fractile.draws for each in self.findings)),
            "seed": self.seed,
        }

    def _row(self, finding: Finding, unit: str) -> dict[str, Any]:
        population, found, both = finding.population, finding.fractile, has_both_scopes(self.soil)
        scale = 1.0 if population.result.is_strain else from_kpa(1.0, unit)
        lost = {code: count for code, count in found.counts.items() if code != uq.Status.OK}
        status = uq.Status.OK if math.isfinite(found.value) else max(lost, key=lambda code: found.counts[code])
        return {
            "soil": self.soil.name,
            "sigma3": as_typed(population.sigma3, unit),
            "result": population.result.spelling(unit),
            "unit": "-" if population.result.is_strain else stress_unit(unit),
            "type": TYPE_OF_SCOPE[population.scope] if both else "stated",
            "scope": population.scope if both else "stated",
            "fractile": found.level,
            "median": scale * found.median,
            "value": scale * found.value,
            "error": scale * found.error if math.isfinite(found.value) else math.nan,
            "status": (uq.Status.BEYOND_FAILURE if math.isinf(found.value) else status).label,
            "samples": found.draws,
            **{code.column: count / found.draws for code, count in lost.items()},
            "stress_unit": stress_unit(unit),
        }

    def _view(self) -> View:
        columns = ["sigma3", "result", "unit", "type", "fractile", "median", "value", "error"]
        title = f"Characteristic values of {self.soil.name}"
        return View(title, self.to_frame()[columns], self.warnings(), [soil_meaning(self.soil)])


def _friction_angles(finding: Finding) -> dict[str, Any]:
    """The secant friction angles, with no cohesion. The angle rises with the strength, so they share a fractile."""
    found, cell = finding.fractile, finding.population.sigma3

    def angle(strength: float) -> float:
        return math.degrees(math.asin(strength / (strength + 2 * cell))) if 0 <= strength < math.inf else math.nan

    value, error = angle(found.value), angle(found.value + found.error) - angle(found.value)
    return {"result": "friction_angle", "unit": "deg", "median": angle(found.median), "value": value, "error": error}


def characteristic_soil(
    soil: Soil,
    sigma3: float | Sequence[float],
    results: str | Sequence[str] | None = None,
    *,
    scope: str | None = None,
    side: str | None = None,
    void_ratio: float | Sequence[float] | None = None,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = None,
) -> SoilValues:
    """Find the 5% fractiles of a soil's strength and stiffness: type A for its mean, and type B for a new specimen.

    Args:
        soil: The soil, which must have some scatter.
        sigma3: The cell pressures, in kPa. For the result `oedometer` they are vertical stresses.
        results: Any that `design_point` takes. By default `strength`, and `stiffness` if the model has a drained curve.
        scope: `mean` for type A alone, or `specimen` for type B alone. A soil that was not fitted to tests has only one
            value, whichever is asked for.
        side: `low` for the 5% fractile, or `high` for the 95%. By default it is high for a strain, and otherwise low.
        void_ratio: The specimen's void ratio at the start: one for all pressures, or one for each.
        samples: The number of draws. By default 100,000, or 5,000 for a result that needs step-by-step integration.
        seed: The seed of the random numbers.
        progress: A function that is called with the number of draws done and their total.

    Returns:
        The characteristic values, with their sampling errors.
    """
    scopes = SCOPES if scope is None else (scope,)
    require_choice("scope", scopes[0], SCOPES)
    require_choice("side", "low" if side is None else side, SIDES)
    names = [results] if isinstance(results, str) else results or usual_results(soil.model) or ["strength"]
    asked = list({result.spelling(): result for result in map(read_result, names)}.values())
    soil.require_scatter()
    with warnings_held(), at_place(soil.name):
        cells = cell_pressures(sigma3)
        void_ratios = specimens_of(void_ratio, len(cells))["void_ratio"] or (None,) * len(cells)
        if len(set(cells)) < len(cells):
            raise InputError("a pressure is given twice. Give each once, and run each void ratio on its own.")
        populations = [
            Population(soil, result, cell, own_void_ratio, each)
            for cell, own_void_ratio in zip(cells, void_ratios, strict=True)
            for result in asked
            for each in (scopes if has_both_scopes(soil) else ["mean"])
        ]
        draws = [each.usual_draws if samples is None else samples for each in populations]
        findings = []
        for population in populations:
            findings.append(_finding(population, side, samples, seed))
            if progress:
                progress(sum(draws[: len(findings)]), sum(draws))
    study = SoilValues(soil, tuple(findings), seed)
    if not any(math.isfinite(each.fractile.value) for each in findings):
        raise InputError("\n".join(["No characteristic value can be given.", *study.warnings()]))
    announce(study.warnings())
    return study


def _finding(population: Population, side: str | None, samples: int | None, seed: int) -> Finding:
    values, status = population.sample(samples, seed)
    is_strain = population.result.is_strain
    level = 1 - FRACTILE if (is_strain if side is None else side == "high") else FRACTILE
    found = fractile_of(values, status, level, failure_is_high=is_strain)
    return Finding(population, found, ranked_quantiles(values, status, PLOTTED_LEVELS, is_strain)[0])
