"""A soil's prediction of each reading of a test, with its 90% band."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

import models
from models.core.quantities import is_stress
from studies.fitting import responses
from studies.fitting.experiment import Experiment, Gauge
from studies.fitting.responses import Outputs, Simulation
from studies.soils.soil import Soil
from uq.sampling.quantiles import exact_quantiles

DRAWS, DRIVEN_DRAWS = 2048, 512
_BATCH = 256
# Points before and after the peak. On the driver each costs a step at least.
_POINTS, _DRIVEN_POINTS = (120, 24), (48, 8)
_DRIVEN_TOLERANCE = 1e-4
_BAND = (0.05, 0.95)


class Scatter(NamedTuple):
    """What a band is made from."""

    draws: dict[str, np.ndarray]
    """Of the parameters. The first is the central curve's."""
    error_sd: Callable[[str, np.ndarray, np.ndarray], np.ndarray] | None = None
    """(kind, the other draws' curves, position) -> the sd about each, both in shares. By default, the soil's misfit."""

    @classmethod
    def of(cls, soil: Soil, seed: int) -> Self:
        table = soil.parameters.sample(DRAWS - 1, seed=seed)
        return cls({name: np.append(soil.parameters.means[name], column) for name, column in table.items()})


@dataclass(frozen=True, eq=False)
class Band:
    """One output of one test, and the prediction at each of its readings."""

    experiment: Experiment
    output: str
    predicted: np.ndarray
    """With the mean parameters. NaN where they cannot reach the reading."""
    low: np.ndarray
    high: np.ndarray
    lost: float
    """The largest share of draws, up to the peak, that give no value. The band is conditional on the others."""

    @property
    def test(self) -> str:
        return self.experiment.name

    @property
    def at(self) -> np.ndarray:
        return self.experiment.at

    @property
    def readings(self) -> Gauge:
        return self.experiment.readings[self.output]

    @property
    def measured(self) -> np.ndarray:
        return self.readings.values

    @property
    def scored(self) -> int:
        """The number of readings up to the peak."""
        return self.experiment.peak + 1

    def scores(self) -> dict[str, Any]:
        measured, predicted, low, high = (
            each[: self.scored] for each in (self.measured, self.predicted, self.low, self.high)
        )
        errors = (predicted - measured)[~np.isnan(predicted)]
        rmse, bias = (np.sqrt(np.mean(errors**2)), errors.mean()) if errors.size else (np.nan, np.nan)
        widths = (high - low)[~np.isnan(low)]
        return {
            "rmse": rmse,
            "coverage": np.mean((low <= measured) & (measured <= high)),
            "rmse_share": rmse / self.readings.scale if is_stress(self.output) else np.nan,
            "bias": bias,
            "half_width": widths.mean() / 2 if widths.size else np.nan,
            "readings": self.scored,
            "unreached": self.scored - errors.size,
            "lost_draws": self.lost,
        }


@partial(jax.jit, static_argnums=(0, 1))
def _batch(response: Callable[..., Outputs], model: type[models.SoilModel], draws: Any, *loads: Any) -> Outputs:
    def one(values: dict[str, Any]) -> Outputs:
        outputs = response(model.from_values(values), *loads)
        valid = outputs.pop("valid", True)
        return {name: jnp.where(valid, column, jnp.nan) for name, column in outputs.items()}

    # Side by side, all would wait for the draw that takes the most steps.
    return jax.lax.map(one, draws) if response is responses.driven else jax.vmap(one)(draws)


def _run(soil: Soil, simulation: Simulation, draws: dict[str, np.ndarray], count: int) -> Outputs:
    batches = [
        {name: column[start : start + _BATCH] for name, column in draws.items()} for start in range(0, count, _BATCH)
    ]
    outputs = [_batch(simulation.response, soil.model, batch, *simulation.loads) for batch in batches]
    return {name: np.concatenate([each[name] for each in outputs]) for name in outputs[0]}


def bands_of(soil: Soil, test: Experiment, scatter: Scatter, seed: int, rough: bool = False) -> list[Band]:
    """A `rough` band, from one batch of draws, will do where only the central curve is wanted."""
    draws = scatter.draws
    is_driven = test.simulation(np.zeros(1, dtype=int)).is_driven
    rows, count = _grid(test, *(_DRIVEN_POINTS if is_driven else _POINTS)), DRIVEN_DRAWS if is_driven else DRAWS
    count = min(count, _BATCH if rough else DRAWS)
    outputs = _run(soil, test.simulation(rows).within(_DRIVEN_TOLERANCE), draws, count)
    noise = np.random.default_rng(seed).permutation(ndtri(np.arange(0.5, count - 1) / (count - 1)))[:, None]
    misfit, bands = soil.fit.misfit if soil.fit else {}, []
    for output, (_, kind, scale) in test.readings.items():
        values = outputs[output]
        if output == "deviator":  # the band must not know the measured strength
            curve = _run(soil, test.strength, draws, 1)[output][0] if test.strength else values[0]
            scale = np.abs(np.nan_to_num(curve)).max()
        sd: Any = misfit.get(kind, 0.0) * scale
        if kind == "isotropic":  # there is seldom more than one, so drained tests show better how specimens differ
            sd = max(sd, misfit.get(output, 0.0))
        if scatter.error_sd:
            sd = scale * scatter.error_sd(kind, values[1:] / scale, test.progress[rows] / test.progress[test.peak])
        scattered = values[1:] + sd * noise
        valid = np.isfinite(scattered)
        limits = exact_quantiles(np.where(valid, scattered, np.nan).T)(np.array(_BAND)[:, None])
        grid, first = np.unique(test.progress[rows], return_index=True)
        predicted, low, high = (np.interp(test.progress, grid, c[first]) for c in (values[0], *limits))
        bands.append(Band(test, output, predicted, low, high, 1 - valid[:, rows <= test.peak].mean(axis=0).min()))
    return bands


def _grid(test: Experiment, before: int, after: int) -> np.ndarray:
    """Every reading if there are few. Otherwise the prediction is interpolated between those chosen."""
    if test.is_cheap:
        return np.arange(len(test.at))
    if test.peak < before:
        rows = np.arange(before).clip(max=test.peak)
    else:
        rows = np.append(0, test.rows(before - 1, test.peak))
    return np.append(rows, np.linspace(test.peak, len(test.at) - 1, after).round().astype(int))
