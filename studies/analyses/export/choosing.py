"""The ways of choosing sets: the means, each parameter's own fractiles, correlated draws, and design points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from studies.analyses.characteristic.design_point import design_point
from studies.analyses.characteristic.meaning import FRACTILE
from studies.common.errors import InputError, at_place, warnings_held
from studies.fitting.errors.departures import Departures
from studies.fitting.scope import new_specimens
from studies.soils.soil import Soil
from uq.errors import whole_number

_MOST_SETS = 1_000_000
_DRAWS_FOR_FRACTILES = 2**16
_NOT_JOINT = (
    "Each parameter is at its own fractile. That is not a jointly likely set, because it ignores the correlations. "
    "Nor does it give that fractile of any result, because a low value is not the cautious one for every parameter. "
    "For one set that does give a fractile of a result, add --design-point, such as --design-point strength."
)


class Chosen(NamedTuple):
    sets: pd.DataFrame
    """A row a set, with its name in the index."""
    settings: dict[str, Any]
    warnings: Sequence[str] = ()


def means(soil: Soil) -> Chosen:
    return Chosen(pd.DataFrame(soil.parameters.means, index=["mean"]), {"sets": "means"})


def correlated_sets(soil: Soil, samples: int, scope: str, seed: int, sampler: str) -> Chosen:
    with at_place(soil.name):
        if whole_number("samples", samples, 1) > _MOST_SETS:
            raise InputError(f"{samples:,} sets are asked for, and the limit is {_MOST_SETS:,}. Ask for fewer.")
        sets = _draw(soil, scope, samples, seed=seed, sampler=sampler)
    sets.index += 1
    settings = {"sets": "samples", "samples": len(sets), "seed": seed, "sampler": sampler}
    return Chosen(sets, settings, list(map(str, soil.parameters.repairs)))


def own_fractiles(soil: Soil, fractiles: Sequence[float], scope: str) -> Chosen:
    """Each parameter at its own fractiles: from its distribution, or from draws where those depart from it."""
    joint, levels = soil.parameters, _levels(fractiles)
    with at_place(soil.name):
        if _is_of_specimens(soil, scope) or joint.bend:
            sets = _draw(soil, scope, _DRAWS_FOR_FRACTILES, sampler="sobol").quantile(levels)
        else:
            sets = joint.to_table(np.array([each.from_normal(ndtri(levels)) for each in joint.marginals.values()]))
    named = sets.set_axis([f"{100 * level:.10g}%" for level in levels])
    return Chosen(named, {"sets": "fractiles", "fractiles": levels}, [_NOT_JOINT])


def design_points(
    soil: Soil,
    result: str,
    fractiles: Sequence[float] | None,
    scope: str,
    seed: int,
    sigma3: float,
    void_ratio: float | None,
) -> Chosen:
    """A design point for each fractile. The warnings say which value of the result each set gives."""
    levels = _levels([FRACTILE] if fractiles is None else fractiles)
    with warnings_held():
        points = [
            design_point(soil, result, sigma3=sigma3, fractile=level, scope=scope, void_ratio=void_ratio, seed=seed)
            for level in levels
        ]
    sets = pd.DataFrame([point.values for point in points], [point.name for point in points])
    settings = {"sets": "design points", "design_point": result, "fractiles": levels, "seed": seed}
    cautions = dict.fromkeys(warning for point in points for warning in point.warnings)
    return Chosen(sets, settings, [*(f"Set {point.name}: {point.summary}" for point in points), *cautions])


def _levels(fractiles: Sequence[float]) -> list[float]:
    levels = np.ravel(np.asarray(fractiles, dtype=float)).tolist()
    if not (levels and all(0 < level < 1 for level in levels)):
        raise InputError(f"The fractiles are {levels}. Give probabilities between 0 and 1, such as 0.05.")
    return levels


def _is_of_specimens(soil: Soil, scope: str) -> bool:
    return scope == "specimen" and Departures.of(soil) is not None


def _draw(soil: Soil, scope: str, samples: int, **options: Any) -> pd.DataFrame:
    if _is_of_specimens(soil, scope):
        return new_specimens(soil, samples, **options)
    return soil.parameters.sample(samples, **options)
