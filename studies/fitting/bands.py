"""A soil's prediction of each reading of a test, with its 90% band."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from models.core.quantities import is_stress
from studies.fitting.errors.departures import Curve, Departures
from studies.fitting.errors.offsets import offsets_of
from studies.fitting.experiment import Experiment, Gauge
from studies.fitting.responses import Outputs
from studies.fitting.running import for_draws
from studies.soils.soil import Soil
from uq.sampling.quantiles import exact_quantiles

DRAWS, DRIVEN_DRAWS, _ROUGH_DRAWS = 2048, 512, 32
# How many points are simulated before and after the peak. The driver takes at least a step for each, so it gets fewer.
_POINTS, _DRIVEN_POINTS = (120, 24), (48, 8)
_DRIVEN_TOLERANCE = 1e-4
_BAND = (0.05, 0.95)


class Scatter(NamedTuple):
    """The two inputs of a band: draws of the soil's mean parameters, and how a new specimen departs from that mean."""

    draws: dict[str, np.ndarray]
    """Draws of the soil's mean parameters. The first draw gives the central curve."""
    departures: Departures | None

    @classmethod
    def of(cls, soil: Soil, seed: int) -> Self:
        table = soil.parameters.sample(DRAWS - 1, seed=seed)
        draws = {name: np.append(soil.parameters.means[name], column) for name, column in table.items()}
        return cls(draws, Departures.of(soil))


@dataclass(frozen=True, eq=False)
class Band:
    """One output of one test, and the prediction at each of its readings."""

    experiment: Experiment
    output: str
    predicted: np.ndarray
    """The prediction with the mean parameters. It is NaN where the model cannot reach the reading."""
    low: np.ndarray
    high: np.ndarray
    lost: float
    """The largest share of draws that give no value at any one reading up to the peak. The band uses the other
    draws.
    """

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


def bands_of(soil: Soil, test: Experiment, scatter: Scatter, seed: int, rough: bool = False) -> list[Band]:
    """A band for each output of the test. A `rough` band uses few draws, for when only the central curve is wanted."""
    is_driven = test.simulation(np.zeros(1, dtype=int)).is_driven
    rows = _grid(test, *(_DRIVEN_POINTS if is_driven else _POINTS))
    count = _ROUGH_DRAWS if rough else DRIVEN_DRAWS if is_driven else DRAWS
    outputs = _simulated(soil, test, rows, scatter, count, seed)
    grid, first = np.unique(test.progress[rows], return_index=True)
    bands = []
    for output in test.readings:
        central, scattered = outputs[output][0], outputs[output][1:]
        valid = np.isfinite(scattered)
        limits = exact_quantiles(np.where(valid, scattered, np.nan).T)(np.array(_BAND)[:, None])
        predicted, low, high = (np.interp(test.progress, grid, curve[first]) for curve in (central, *limits))
        bands.append(Band(test, output, predicted, low, high, 1 - valid[:, rows <= test.peak].mean(axis=0).min()))
    return bands


def curve_in(test: Experiment) -> Curve:
    return Curve(test.path, test.control, test.sigma3, test.kind == "undrained", test.void_ratio)


def _simulated(soil: Soil, test: Experiment, rows: np.ndarray, scatter: Scatter, count: int, seed: int) -> Outputs:
    """(draw, row) values of each output. The first draw is the central curve."""
    draws, departures = {name: column[:count] for name, column in scatter.draws.items()}, scatter.departures
    simulation = test.simulation(rows).within(_DRIVEN_TOLERANCE)
    if departures is None:
        return for_draws(soil.model, draws, simulation)
    curve = curve_in(test)
    terms = {term: np.append(0.0, values) for term, values in departures.sample(count - 1, seed).items()}
    outputs = for_draws(soil.model, departures.specimens(curve, draws, terms), simulation)
    strength = None  # the model's own, since a prediction must not use this test's measured strength
    if test.strength and not departures.strength(curve):
        central = {name: column[:1] for name, column in draws.items()}
        strength = np.nan_to_num(for_draws(soil.model, central, test.strength)["deviator"]).item()
    mean = {name: values[0] for name, values in outputs.items()} | {test.control: test.at[rows]}
    effects = offsets_of(departures, curve, mean, strength)
    return {
        name: outputs[name] + sum(np.outer(terms[term], effect) for term, effect in effects.get(name, {}).items())
        for name in test.readings
    }


def _grid(test: Experiment, before: int, after: int) -> np.ndarray:
    """The rows to simulate: every reading if there are few, and otherwise a selection to interpolate between."""
    if test.is_cheap:
        return np.arange(len(test.at))
    if test.peak < before:
        rows = np.arange(before).clip(max=test.peak)
    else:
        rows = np.append(0, test.rows(before - 1, test.peak))
    return np.append(rows, np.linspace(test.peak, len(test.at) - 1, after).round().astype(int))
