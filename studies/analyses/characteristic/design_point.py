"""The design point: the most likely set of parameters that gives a fractile of one result."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from studies.analyses.characteristic.admissibility import Margins
from studies.analyses.characteristic.meaning import (
    FRACTILE,
    ONE_SCOPE,
    TYPE_OF_SCOPE,
    few_tests,
    has_both_scopes,
    percent,
)
from studies.analyses.characteristic.population import Population, left_out
from studies.analyses.characteristic.results import Result, read_result
from studies.analyses.predict.cautions import standing_cautions
from studies.common.errors import InputError, at_place, warnings_held
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce
from uq.problem import Problem
from uq.reliability.likeliest import likeliest_point
from uq.sampling.design import keyed_generator

_TRIAL_STARTS, _SEARCHES, _STREAM = 63, 3, 16
_UNMOVED = (
    "The parameters at the centre of their distributions already give this value. Check that the parameters which "
    "govern it have a scatter."
)
_AT_AN_EDGE = "The set lies at the edge of what the model admits. A likelier one would break this condition: {}."
_UNSETTLED = "The set gives the value stated, but the search did not converge, so a likelier set may give it too."


@dataclass(frozen=True, eq=False, repr=False)
class DesignPoint(Displayed):
    """The result of `design_point`: one set of parameters, and the value that it gives."""

    values: dict[str, float]
    """All the soil's parameters, in the units of a soil file."""
    name: str
    settings: dict[str, Any]
    """The arguments, and what was found.

    `value` is the result, in kPa or as a fraction, and `error` is its sampling error. `distance` is how far the set
    lies from the centre of the scatter, in standard deviations.
    """
    warnings: tuple[str, ...]
    summary: str
    """Which value of which result the set gives."""

    def _view(self) -> View:
        return View("Design point", pd.DataFrame(self.values, pd.Index([self.name])), self.warnings, [self.summary])


def design_point(
    soil: Soil,
    result: str,
    *,
    sigma3: float,
    fractile: float = FRACTILE,
    scope: str = "mean",
    void_ratio: float | None = None,
    seed: int = 0,
) -> DesignPoint:
    """Find the most likely admissible set of parameters that gives a chosen fractile of one result.

    This is the set to give a finite-element program if it is to reproduce a characteristic value.

    Args:
        soil: The soil, which must have some scatter.
        result: `strength`, `stiffness` (E50), `oedometer` (Eoed), or a point of a drained test, written as
            `axial_strain@deviator=150` or `deviator@axial_strain=2%`. A deviator is in kPa unless a unit follows it.
        sigma3: The cell pressure in kPa, or the vertical stress for `oedometer`.
        fractile: The probability of a worse result. Worse means lower, except for a strain: there, 0.05 gives the
            strain that is exceeded with a probability of 5%.
        scope: `mean` for the soil's mean behaviour (type A), or `specimen` for one new specimen of it (type B).
        void_ratio: The specimen's void ratio at the start, for a model that uses it.
        seed: The seed of the draws that give the fractile. `characteristic_soil` gives the same value with the same
            seed.

    Returns:
        The set of parameters, and the value of the result that it gives.
    """
    asked = read_result(result)
    if not 0 < fractile < 1:
        raise InputError(f"The fractile is {fractile:g}. Give a probability between 0 and 1, such as 0.05 for 5%.")
    level = 1 - fractile if asked.is_strain else fractile
    population = Population(soil, asked, sigma3, void_ratio, scope)
    soil.require_scatter()
    with warnings_held(), at_place(soil.name):
        found = population.fractile(level, None, seed)
        on_draws = left_out([found]) + population.cautions(found)
        if not 0 < found.value < math.inf:
            raise InputError(" ".join([f"no set gives the {percent(level)} fractile.", *on_draws]))
        values, distance, on_search = _likeliest_set(population, found.value, seed)
        both = has_both_scopes(soil)
        warnings = [*standing_cautions(soil, population.test, "kPa", scope if both else "mean"), *on_draws, *on_search]
    warnings += [ONE_SCOPE] * (not both) + few_tests(soil) + _on_the_side(asked, fractile)
    kind = f" (type {TYPE_OF_SCOPE[scope]})" if both and math.isclose(min(level, 1 - level), FRACTILE) else ""
    summary = (
        f"With this set, the {asked.title()} {asked.place(sigma3)} is {asked.amount(found.value)}, which is its "
        f"{percent(level)} fractile {population.whose}{kind}. The set is not at that fractile of any other result, "
        "or at any other pressure."
    )
    settings = {"result": asked.spelling(), "sigma3_kpa": float(sigma3), "fractile": fractile, "scope": scope}
    settings |= {} if void_ratio is None else {"void_ratio": void_ratio}
    settings |= {"samples": found.draws, "seed": seed, "value": found.value, "error": found.error, "distance": distance}
    announce(warnings)
    return DesignPoint(values, f"{asked.spelling()} {percent(level)}", settings, tuple(warnings), summary)


def _likeliest_set(population: Population, target: float, seed: int) -> tuple[dict[str, float], float, list[str]]:
    """The parameters, their distance from the origin of standard normal space, and any cautions."""
    subject = population.in_parameters
    joint, problem = subject.parameters, Problem(subject.function, subject.parameters)
    conditions: list[str] = []

    def measure(margins_of: Margins, normals: np.ndarray) -> np.ndarray:
        draws = joint.from_normal(normals)
        margins = margins_of(population.sets(draws))
        conditions[:] = margins
        # Strengths, moduli and strains are all nearer to straight in their logarithms.
        return np.array([np.log(population.evaluate(problem, draws)[0] / target), *margins.values()])

    # The origin comes first. The others serve where it has no value, or where the result is level around it.
    trials = keyed_generator(seed, _STREAM).standard_normal((len(joint.names), _TRIAL_STARTS))
    starts = np.column_stack([np.zeros(len(trials)), trials])
    results = population.evaluate(problem, joint.from_normal(starts))[0]
    order = np.argsort(np.append(-1.0, np.abs(results[1:] - target)))
    # A model may only tell whether a set is admissible, and not how nearly. The margins of its fit then show the way.
    guides = (population.margins(), population.margins(strict=True))
    for index, margins_of in product(order[np.isfinite(results[order])][:_SEARCHES], guides):
        if math.isclose(results[index], target, rel_tol=1e-12) and not index:
            normal, cautions = starts[:, 0], [_UNMOVED]
            break
        if point := likeliest_point(partial(measure, margins_of), starts[:, index]):
            normal, binding = point.normal, [each for each, on in zip(conditions, point.binding, strict=True) if on]
            cautions = [_AT_AN_EDGE.format("; ".join(binding))] * bool(binding) + [_UNSETTLED] * (not point.settled)
            break
    else:
        raise InputError(
            f"no admissible set was found whose {population.result.title()} is {population.result.amount(target)}. "
            "Ask for a fractile nearer to 50%, or export correlated sets with --samples and run those."
        )
    values = {name: float(each[0]) for name, each in population.sets(joint.from_normal(normal[:, None])).items()}
    return values, float(np.linalg.norm(normal)), cautions


def _on_the_side(result: Result, fractile: float) -> list[str]:
    if fractile <= 0.5 or not result.is_strain:
        return []
    return [
        f"For a strain, the fractile asked for is the chance of a larger one, so {percent(fractile)} gives a small "
        f"strain. For the cautious, large strain ask for {percent(1 - fractile)}."
    ]
