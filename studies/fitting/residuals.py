"""The last step from a test to a residual: the model's value for each target, with its Jacobian.

Each test is evaluated alone, so a model is compiled once, whatever the number of tests or the parameters fixed.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

import models
from studies.fitting.responses import Simulation
from studies.fitting.running import linearised, on_all_cores
from studies.fitting.targets import Target
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import Evaluation

# Readings and free coordinates are both of order one, so a slope this large means that a specimen is about to collapse.
_ABSURD_SLOPE = 1e3


def evaluate(
    model: type[models.SoilModel],
    targets: Sequence[Target],
    coordinates: Coordinates,
    limits: Simulation,
    free: np.ndarray,
) -> Evaluation:
    """The predictions and the margins of admissibility at `free`, with their Jacobians. `limits` gives the margins."""
    vector, chain = coordinates.linearised(free)
    values = coordinates.fixed | dict(zip(coordinates.names, vector, strict=True))
    parts = [part for target in targets for part in target.parts]
    distinct = {id(part.simulation): part.simulation for part in parts}
    simulations = list(distinct.values())
    are_slow = (any if model.is_fitted_as_by_hand else all)(each.is_driven for each in simulations)
    outputs = on_all_cores(partial(linearised, model, values), simulations, are_slow)
    found = dict(zip(distinct, outputs, strict=True))
    rows = np.vstack([found[id(part.simulation)][part.output][part.rows] / part.scale for part in parts])
    margins = linearised(model, values, limits)["margins"]
    columns = [1 + list(model.parameters()).index(name) for name in coordinates.names]
    jacobian = rows[:, columns] @ chain
    if model.follows_void_ratio and np.abs(jacobian).max() > _ABSURD_SLOPE:
        jacobian = np.nan * jacobian  # so that the optimiser steps back
    return Evaluation(rows[:, 0], jacobian, margins[:, 0], margins[:, columns] @ chain)
