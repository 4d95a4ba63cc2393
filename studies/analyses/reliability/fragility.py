"""Loads for a fragility curve, when the user gives none."""

import math
from typing import Any

import numpy as np

import models
from models.paths.strength_margin import StrengthMargin
from studies.common.errors import InputError, at_place, warnings_held
from studies.common.units import from_kpa, significant, to_kpa
from studies.fitting.scope import new_specimens
from studies.soils.soil import Soil
from uq.problem import Problem
from uq.reliability.limit import Limit
from uq.reliability.limits import Rule, cuts_of, limits_of

_MOST_STEPS = 9
_DRAWS = 2048
_TRIAL_SHARES = np.linspace(0, 1, 17)[1:]
_SPAN = (0.001, 0.98)


def fragility_test(
    soil: Soil, specimens: models.DrainedTriaxial, limit: Rule, unit: str, scope: str
) -> models.DrainedTriaxial:
    """A test whose deviator stresses are round numbers in `unit`, and span the loads at which trial draws fail.

    A draw fails when it first passes the limit or reaches its strength.
    """
    with warnings_held(), at_place(soil.name):
        table = new_specimens(soil, _DRAWS) if scope == "specimen" else soil.parameters.sample(_DRAWS)
        draws = table[list(soil.parameters.names)].to_numpy().T
        strength = StrengthMargin.at_no_load(specimens.sigma3, specimens.void_ratio).response(soil.model)
        capacities = Problem(strength, soil.parameters).evaluate(draws)[0]
        if np.isnan(capacities).all(axis=1).any():
            raise InputError(
                "No draw is admissible at one of the cell pressures or void ratios. Give other values of --sigma3 or "
                "--void-ratio."
            )
        if limits_of(limit):
            capacities = _first_passing(soil, specimens, limit, draws, capacities)
    curves = []
    for low, high in from_kpa(np.nanquantile(capacities, _SPAN, axis=1).T, unit):
        low = min(low, 0.98 * high)
        step = _round_step((high - low) / _MOST_STEPS)
        multiples = range(max(math.floor(low / step), 1), math.ceil(high / step) + 1)
        curves.append([float(significant(multiple * step, 10)) for multiple in multiples])
    return _at_loads(specimens, to_kpa(curves, unit))


def _at_loads(specimens: models.DrainedTriaxial, loads: Any) -> models.DrainedTriaxial:
    void_ratio = specimens.void_ratio_scatter or specimens.void_ratio
    return models.DrainedTriaxial(specimens.sigma3, deviator=loads, void_ratio=void_ratio)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 1.5, 2, 2.5, 4, 5, 10) if factor * power >= least)


def _first_passing(
    soil: Soil, specimens: models.DrainedTriaxial, limit: Rule, draws: np.ndarray, strengths: np.ndarray
) -> np.ndarray:
    """For each pressure and draw, the load at which the limits are passed, or the strength if that comes first."""
    loads = np.outer(np.nanquantile(strengths, _SPAN[1], axis=1), _TRIAL_SHARES)
    problem = Problem(_at_loads(specimens, loads).response(soil.model, parts=True), soil.parameters)
    values = problem.evaluate(draws)[0]
    by_cut = [
        np.max([_crossing(each, values[problem.layout.rows_of(str(each.output))], loads) for each in cut], axis=0)
        for cut in cuts_of(limit)
    ]
    return np.min([*by_cut, strengths], axis=0)


def _crossing(limit: Limit, values: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """The first load at which the limit state function reaches 0, or infinity if it never does."""
    margins = limit.margin(values).reshape(*loads.shape, -1)
    # There is no strain at no load.
    margins = np.pad(margins, ((0, 0), (1, 0), (0, 0)), constant_values=limit.margin(0.0))
    before, after, step = margins[:, :-1], margins[:, 1:], loads[:, :1, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.where((before > 0) & (after <= 0), loads[..., None] + step * after / (before - after), np.inf)
    return crossings.min(axis=1)
