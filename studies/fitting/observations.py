"""What a least-squares fit matches, and the model's values for it with their exact Jacobian.

Each test is thinned to a fixed number of readings and evaluated alone, so a model is compiled once, whatever
the number of tests or the parameters fixed.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import models
from models.classical.curves import DrainedCurve, IsotropicCurve
from models.isotropic import isotropic_strain
from models.triaxial import solve
from studies.fitting.measurements import Measurements, rows_near
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import ErrorSize, Evaluation, Series

READINGS = 40
# Against the priors, a whole curve counts as this many independent readings.
_WORTH_OF_A_CURVE = 6
ERROR_SIZES = {
    "deviator": ErrorSize(start=0.02, least=2e-4),  # a share of the test's strength
    "volumetric_strain": ErrorSize(start=0.0015, least=1e-5),
    "isotropic": ErrorSize(start=0.02, least=2e-4),  # a share of the test's last strain
    "log_modulus": ErrorSize(start=0.1, least=0.02),
    "poisson": ErrorSize(start=0.05, least=0.01),
}
Outputs = dict[str, Any]


class Match(NamedTuple):
    """One series, and how to get it from a test's outputs: rows of one of them, times a scale."""

    series: Series
    output: str
    rows: np.ndarray
    scale: float = 1.0


def _drained(model: models.SoilModel, sigma3: Array, strains: Array) -> Outputs:
    points = solve.at_strains(model, sigma3, strains)
    outputs = {
        "deviator": jnp.append(points.deviator, solve.strength(model, sigma3)[0]),
        "volumetric_strain": points.strain.volumetric,
    }
    if isinstance(model, models.WorkHardeningModel):
        modulus, poisson = model.elasticity(models.Stress.triaxial(sigma3, jnp.zeros(())))
        outputs |= {"log_modulus": jnp.log(modulus)[None], "poisson": jnp.asarray(poisson)[None]}
    return outputs


def _isotropic(model: models.WorkHardeningModel, pressures: Array) -> Outputs:
    return {"isotropic": isotropic_strain(model, pressures)[1:]}


def _margins(model: models.SoilModel, sigma3: Array) -> Outputs:
    return {"margins": jnp.ravel(jnp.array(list(model.margins(sigma3).values()), dtype=float))}


@partial(jax.jit, static_argnums=(0, 1))
def _linearised(test: Callable[..., Outputs], model: type[models.SoilModel], values: Array, *loads: Any) -> Outputs:
    """For each output, a row for each entry: its value, then its derivative by every parameter."""

    def twice(vector: Array) -> tuple[Outputs, Outputs]:
        outputs = test(model.from_values(dict(zip(model.parameters(), vector, strict=True))), *loads)
        return outputs, outputs

    jacobians, outputs = jax.jacfwd(twice, has_aux=True)(values)
    return {name: jnp.column_stack([outputs[name], jacobians[name]]) for name in outputs}


def _along_curve(kind: str, observed: np.ndarray, position: np.ndarray) -> Series:
    return Series(kind, observed, position, np.full(len(observed), _WORTH_OF_A_CURVE / READINGS))


def _match_drained(
    model: type[models.SoilModel], curve: DrainedCurve, softening: bool
) -> tuple[np.ndarray, list[Match]]:
    rows = rows_near(curve.axial[: None if softening else curve.peak + 1], READINGS)
    strains, everywhere = curve.axial[rows], np.arange(READINGS)
    position = strains / strains[-1]
    load = _along_curve("deviator", curve.deviator[rows] / curve.strength, position)
    if curve.failed:
        # Readings up to the peak do not say that it is the peak, and a model could go on rising.
        at_peak = curve.axial[curve.peak] / strains[-1]
        load = Series(
            "deviator", np.append(load.observed, 1.0), np.append(position, at_peak), np.append(load.weight, 1.0)
        )
    matches = [Match(load, "deviator", np.arange(len(load.observed)), 1 / curve.strength)]

    if curve.volumetric is not None:
        used = everywhere if model.dilates else everywhere[rows <= max(curve.volumetric.argmax(), rows[0])]
        series = _along_curve("volumetric_strain", curve.volumetric[rows[used]], position[used])
        matches.append(Match(series, "volumetric_strain", used))
    for loop in curve.loops if issubclass(model, models.WorkHardeningModel) else ():
        for kind, value in (("log_modulus", np.log(loop.modulus)), ("poisson", loop.poisson)):
            if value is not None:
                series = Series(kind, np.array([value]), np.zeros(1), np.array([1 / len(curve.loops)]))
                matches.append(Match(series, kind, np.zeros(1, dtype=int)))
    return strains, matches


def _match_isotropic(curve: IsotropicCurve) -> tuple[np.ndarray, list[Match]]:
    rows, last = rows_near(curve.pressure, READINGS), curve.volumetric[-1]
    series = _along_curve("isotropic", curve.volumetric[rows] / last, curve.pressure[rows] / curve.pressure[-1])
    return curve.pressure[np.append(0, rows)], [Match(series, "isotropic", np.arange(READINGS), 1 / last)]


class Observations:
    def __init__(self, model: type[models.SoilModel], measured: Measurements, softening: bool) -> None:
        self._model = model
        self._tests: list[tuple[Callable[..., Outputs], tuple[Any, ...], list[Match]]] = []
        for curve in measured.drained:
            strains, matches = _match_drained(model, curve, softening)
            self._tests.append((_drained, (np.float64(curve.sigma3), strains), matches))
        for compression in measured.isotropic:
            pressures, matches = _match_isotropic(compression)
            self._tests.append((_isotropic, (pressures,), matches))
        self.series = [match.series for _, _, matches in self._tests for match in matches]

    def evaluate(
        self, coordinates: Coordinates, defaults: Mapping[str, float], pressures: np.ndarray, free: np.ndarray
    ) -> Evaluation:
        """The margins are those at `pressures`."""
        vector, chain = coordinates.linearised(free)
        values = {**defaults, **coordinates.fixed, **dict(zip(coordinates.names, vector, strict=True))}
        order = list(self._model.parameters())
        everything = np.array([values[name] for name in order], dtype=float)
        predicted = []
        for test, loads, matches in self._tests:
            outputs = jax.device_get(_linearised(test, self._model, everything, *loads))
            predicted += [match.scale * outputs[match.output][match.rows] for match in matches]
        columns = [1 + order.index(name) for name in coordinates.names]
        rows, limits = (
            np.vstack(predicted),
            np.asarray(_linearised(_margins, self._model, everything, pressures)["margins"]),
        )
        return Evaluation(rows[:, 0], rows[:, columns] @ chain, limits[:, 0], limits[:, columns] @ chain)
