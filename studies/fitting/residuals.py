"""The last step from a test to a residual in least squares: each target's weight, and the model's value for it.

Each test is thinned to a fixed number of readings and evaluated alone, so a model is compiled once, whatever
the number of tests or the parameters fixed.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from studies.fitting import responses
from studies.fitting.experiment import Experiment
from studies.fitting.responses import Outputs, Simulation
from studies.fitting.targets import Part, Target, targets_of
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import Evaluation, Series

READINGS = 40

# Against the priors, a whole curve counts as this many independent readings.
_WORTH_OF_A_CURVE = 6


@partial(jax.jit, static_argnums=(0, 1))
def _linearised(response: Callable[..., Outputs], model: type[models.SoilModel], values: Array, *loads: Any) -> Outputs:
    """For each output, a row for each entry: its value, then its derivative by every parameter."""

    def twice(vector: Array) -> tuple[Outputs, Outputs]:
        outputs = response(model.from_values(dict(zip(model.parameters(), vector, strict=True))), *loads)
        outputs.pop("valid", None)
        return outputs, outputs

    jacobians, outputs = jax.jacfwd(twice, has_aux=True)(values)
    return {name: jnp.column_stack([outputs[name], jacobians[name]]) for name in outputs}


class Residuals:
    """`series` holds what was measured. `evaluate` gives the model's values for the same, with their Jacobian."""

    def __init__(self, model: type[models.SoilModel], experiments: Sequence[Experiment], softening: bool) -> None:
        self._model = model
        self.series: list[Series] = []
        self._parts: list[Part] = []
        for test in experiments:
            for target in targets_of(test, READINGS, softening):
                if target.is_curve:
                    self._add_curve(target, test.last_fitted(softening))
                else:
                    self._add([target], np.array([1 if test.independent else 1 / len(test.loops)]))

    def _add_curve(self, target: Target, last: int) -> None:
        if target.kind == "volumetric_strain" and not self._model.dilates:
            greatest = target.test.readings[target.part.output].values.argmax()
            target = target.select(target.rows <= max(greatest, target.rows[0]))
        # Repeating a few readings does not make them many.
        weights = np.full(len(target.rows), min(_WORTH_OF_A_CURVE, last) / READINGS)
        if target.strength:
            self._add([target, target.strength], np.append(weights, 1.0))
        else:
            self._add([target], weights)

    def _add(self, targets: Sequence[Target], weights: np.ndarray) -> None:
        observed, position = np.hstack([(each.observed, each.position) for each in targets])
        self.series.append(Series(targets[0].kind, observed, position, weights))
        self._parts += [each.part for each in targets]

    def evaluate(
        self, coordinates: Coordinates, defaults: Mapping[str, float], pressures: np.ndarray, free: np.ndarray
    ) -> Evaluation:
        """The margins are those at `pressures`."""
        vector, chain = coordinates.linearised(free)
        values = {**defaults, **coordinates.fixed, **dict(zip(coordinates.names, vector, strict=True))}
        order = list(self._model.parameters())
        everything = np.array([values[name] for name in order], dtype=float)

        def run(simulation: Simulation) -> Outputs:
            return jax.device_get(_linearised(simulation.response, self._model, everything, *simulation.loads))

        distinct = {id(part.simulation): part.simulation for part in self._parts}
        found = {key: run(simulation) for key, simulation in distinct.items()}
        rows = np.vstack([found[id(part.simulation)][part.output][part.rows] / part.scale for part in self._parts])
        limits = run(Simulation(responses.margins, (pressures,)))["margins"]
        columns = [1 + order.index(name) for name in coordinates.names]
        return Evaluation(rows[:, 0], rows[:, columns] @ chain, limits[:, 0], limits[:, columns] @ chain)
