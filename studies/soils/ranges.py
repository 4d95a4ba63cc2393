"""A model's admissible ranges and usual values, in the terms of `uq`."""

import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
import uq
from studies.common.errors import InputError
from uq.distributions.ranges import Multiple
from uq.trace_store import TraceStore

_RANGES: dict[type[models.SoilModel], uq.Ranges] = {}


def ranges_of(model: type[models.SoilModel]) -> uq.Ranges:
    """The model's admissible ranges. Each model has one such object, so that code compiled for it is reused."""
    if model not in _RANGES:
        floors, ratios = {name: floor.of for name, floor in model.floors().items()}, model.ratios()
        plain: dict[str, Any] = {name: (floors.get(name, p.lower), p.upper) for name, p in model.variables().items()}
        multiples = {
            name: Multiple(partial(_of_values, model, ratio.reference), partial(_of_values, model, ratio.limits))
            for name, ratio in ratios.items()
        }
        bounds = {name: each for name, each in plain.items() if name not in ratios} | multiples
        _RANGES[model] = uq.Ranges(bounds, model if ratios and model.is_built_in() else None)
    return _RANGES[model]


def _of_values(model: type[models.SoilModel], function: Callable[[Any], Any], values: Mapping[str, Any]) -> Any:
    return function(model.as_far_as_known(values))


def prior(model: type[models.SoilModel], name: str) -> tuple[float, float]:
    """The mean and sd of a parameter's normal prior, in its free (unbounded) coordinate.

    Two sds to each side of the mean span the parameter's usual range.
    """
    usual = (model.ratios().get(name) or model.parameters()[name]).usual
    if usual is None:
        raise InputError(f"{model.name} states no usual range for {name}, so it has no prior. Give it with --fix.")
    if name in model.floors() or name in model.ratios():
        low, high = map(math.log, usual)
    else:
        low, high = (float(ranges_of(model).to_free(name, end, {})) for end in usual)
    return (low + high) / 2, abs(high - low) / 4


def usual_value(model: type[models.SoilModel], name: str, values: Mapping[str, float]) -> float:
    """The centre of the prior. `values` holds any parameter that its bound depends on."""
    return float(ranges_of(model).from_free(name, prior(model, name)[0], values))


def limits_of(model: type[models.SoilModel], name: str, values: Mapping[str, float]) -> tuple[float, ...]:
    """For one of the model's `ratios`: its reference, and its least and greatest value."""
    known = np.array([values.get(each, math.nan) for each in model.parameters()], dtype=float)
    return tuple(np.asarray(_limits_program(TraceStore.current, cast(Any, model), name)(known)).tolist())


@cache
def _limits_program(store: TraceStore | None, model: Any, name: str) -> Callable[..., Array]:
    def program(known: Array) -> Array:
        ratio, soil = model.ratios()[name], model.as_far_as_known(dict(zip(model.parameters(), known, strict=True)))
        return jnp.array([ratio.reference(soil), *ratio.limits(soil)])

    return (store.within("limits", model, name).jit if store and ranges_of(model).identity else jax.jit)(program)
