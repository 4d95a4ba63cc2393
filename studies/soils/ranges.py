"""A model's admissible ranges and usual values, in the terms of `uq`."""

import math
from collections.abc import Mapping

import models
import uq
from studies.common.errors import InputError

_RANGES: dict[type[models.SoilModel], uq.Ranges] = {}


def ranges_of(model: type[models.SoilModel]) -> uq.Ranges:
    """One object for each model, so that what is compiled for it is found again."""
    if model not in _RANGES:
        floors = {name: floor.of for name, floor in model.floors().items()}
        _RANGES[model] = uq.Ranges(
            {name: (floors.get(name, p.lower), p.upper) for name, p in model.variables().items()}
        )
    return _RANGES[model]


def prior(model: type[models.SoilModel], name: str) -> tuple[float, float]:
    """The mean and sd of a normal in the free coordinate, whose two sds to each side span the usual range."""
    usual = model.parameters()[name].usual
    if usual is None:
        raise InputError(f"{model.name} states no usual range for {name}, so it has no prior. Give it with --fix.")
    if name in model.floors():
        low, high = map(math.log, usual)
    else:
        low, high = (float(ranges_of(model).to_free(name, end, {})) for end in usual)
    return (low + high) / 2, abs(high - low) / 4


def usual_value(model: type[models.SoilModel], name: str, values: Mapping[str, float]) -> float:
    """The centre of the prior. `values` holds any parameter that its bound depends on."""
    return float(ranges_of(model).from_free(name, prior(model, name)[0], values))
