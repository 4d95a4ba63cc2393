"""What a fit matches, and the model's values for it with their exact Jacobian.

Each test is thinned to a fixed number of readings and evaluated alone, so a model is compiled once, whatever
the number of tests or the parameters fixed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from studies.fitting import responses
from studies.fitting.experiment import Experiment
from studies.fitting.responses import Outputs, Prediction
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import ErrorSize, Evaluation, Series

READINGS = 40
# Against the priors, a whole curve counts as this many independent readings.
_WORTH_OF_A_CURVE = 6
_SHARE = ErrorSize(start=0.02, least=2e-4)
ERROR_SIZES = {
    **dict.fromkeys(("deviator", "pore_pressure", "isotropic", "oedometer", "lateral_stress"), _SHARE),
    "volumetric_strain": ErrorSize(start=0.0015, least=1e-5),
    "peak_angle": ErrorSize(start=1.0, least=0.01),
    "log_modulus": ErrorSize(start=0.1, least=0.02),
    "poisson": ErrorSize(start=0.05, least=0.01),
}
_ONLY = np.zeros(1, dtype=int)


class Part(NamedTuple):
    """Some predicted values: these rows of one output of a prediction, over a scale."""

    prediction: Prediction
    output: str
    rows: np.ndarray
    scale: float = 1.0


def loop_readings(test: Experiment) -> Iterator[tuple[str, float, Part]]:
    """The kind, the value and the prediction of what each unload-reload loop shows."""
    for loop in test.loops:
        prediction = Prediction(responses.elastic, (loop.sigma3 + np.array([loop.deviator, 0.0, 0.0]),))
        yield "log_modulus", float(np.log(loop.modulus)), Part(prediction, test.kind, _ONLY)
        if loop.poisson is not None:
            yield "poisson", loop.poisson, Part(prediction, "poisson", _ONLY)


@partial(jax.jit, static_argnums=(0, 1))
def _linearised(response: Callable[..., Outputs], model: type[models.SoilModel], values: Array, *loads: Any) -> Outputs:
    """For each output, a row for each entry: its value, then its derivative by every parameter."""

    def twice(vector: Array) -> tuple[Outputs, Outputs]:
        outputs = response(model.from_values(dict(zip(model.parameters(), vector, strict=True))), *loads)
        outputs.pop("valid", None)
        return outputs, outputs

    jacobians, outputs = jax.jacfwd(twice, has_aux=True)(values)
    return {name: jnp.column_stack([outputs[name], jacobians[name]]) for name in outputs}


class Observations:
    """`series` holds what was measured. `parts`, end to end, are the model's values for the same."""

    def __init__(self, model: type[models.SoilModel], experiments: Sequence[Experiment], softening: bool) -> None:
        self._model = model
        self.series: list[Series] = []
        self.parts: list[Part] = []
        for experiment in experiments:
            if experiment.independent:
                self._add_points(experiment)
                continue
            self._add_curves(experiment, len(experiment.at) - 1 if softening else experiment.peak)
            self._add_loops(experiment)

    def _add_points(self, test: Experiment) -> None:
        rows = np.arange(len(test.at))
        prediction = test.predict(rows)
        for output, (values, kind, scale) in test.readings.items():
            self.parts.append(Part(prediction, output, rows, scale))
            self.series += [Series(kind, np.array([value / scale]), np.zeros(1), np.ones(1)) for value in values]

    def _add_curves(self, test: Experiment, last: int) -> None:
        rows = test.rows(READINGS, last)
        prediction, position = test.predict(rows), test.progress / test.progress[rows[-1]]
        # Repeating a few readings does not make them many.
        weight = min(_WORTH_OF_A_CURVE, last) / READINGS
        for output, (values, kind, scale) in test.readings.items():
            used = np.arange(READINGS)
            if kind == "volumetric_strain" and not self._model.dilates:
                used = used[rows <= max(values.argmax(), rows[0])]
            matched, weights = rows[used], np.full(len(used), weight)
            self.parts.append(Part(prediction, output, used, scale))
            if output == "deviator" and test.failed and test.strength:
                # Readings up to the peak do not say that it is the peak, and a model could go on rising.
                matched, weights = np.append(matched, test.peak), np.append(weights, 1.0)
                self.parts.append(Part(test.strength, output, _ONLY, scale))
            self.series.append(Series(kind, values[matched] / scale, position[matched], weights))

    def _add_loops(self, test: Experiment) -> None:
        for kind, value, part in loop_readings(test):
            self.series.append(Series(kind, np.array([value]), np.zeros(1), np.array([1 / len(test.loops)])))
            self.parts.append(part)

    def evaluate(
        self, coordinates: Coordinates, defaults: Mapping[str, float], pressures: np.ndarray, free: np.ndarray
    ) -> Evaluation:
        """The margins are those at `pressures`."""
        vector, chain = coordinates.linearised(free)
        values = {**defaults, **coordinates.fixed, **dict(zip(coordinates.names, vector, strict=True))}
        order = list(self._model.parameters())
        everything = np.array([values[name] for name in order], dtype=float)

        def run(prediction: Prediction) -> Outputs:
            return jax.device_get(_linearised(prediction.response, self._model, everything, *prediction.loads))

        distinct = {id(part.prediction): part.prediction for part in self.parts}
        found = {key: run(prediction) for key, prediction in distinct.items()}
        rows = np.vstack([found[id(part.prediction)][part.output][part.rows] / part.scale for part in self.parts])
        limits = run(Prediction(responses.margins, (pressures,)))["margins"]
        columns = [1 + order.index(name) for name in coordinates.names]
        return Evaluation(rows[:, 0], rows[:, columns] @ chain, limits[:, 0], limits[:, columns] @ chain)
