"""How a soil's predictions, and their 90% band, stand against measured tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array
from scipy.special import ndtri

import models
from models.classical.curves import DrainedCurve, IsotropicCurve
from models.isotropic import isotropic_strain
from models.triaxial import solve
from studies.errors import at_place
from studies.fitting.measurements import Measurements, require_some, rows_near, usable_measurements
from studies.lab.record import LabTest
from studies.soils.soil import Soil
from studies.units import from_kpa, stress_unit
from uq.errors import announce, whole_number

DRAWS = 2048
_BATCH = 256
_BEFORE_PEAK, _AFTER_PEAK = 120, 24
_BAND = (0.05, 0.95)
_MANY_LOST = 0.01


@dataclass(frozen=True, eq=False)
class Trace:
    """One output of one test: the readings of first loading, and the prediction at each."""

    test: str
    output: str
    sigma3: float
    """NaN for an isotropic test, whose `at` is the pressure and not the axial strain."""
    at: np.ndarray
    measured: np.ndarray
    predicted: np.ndarray
    """With the mean parameters. NaN where they cannot reach the reading."""
    low: np.ndarray
    high: np.ndarray
    scored: int
    """The readings up to the peak."""
    lost: float
    """The largest share of draws, up to the peak, that give no value. The band is conditional on the others."""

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
            "rmse_share": rmse / measured.max() if self.output == "deviator" else np.nan,
            "bias": bias,
            "half_width": widths.mean() / 2 if widths.size else np.nan,
            "readings": self.scored,
            "unreached": self.scored - errors.size,
            "lost_draws": self.lost,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    soil: Soil
    traces: tuple[Trace, ...]
    seed: int
    warnings: tuple[str, ...]

    def to_frame(self, unit: str = "kPa") -> pd.DataFrame:
        """A row for each test and output, over the readings up to the peak. Strains are fractions."""
        frame = pd.DataFrame(
            [{"test": t.test, "output": t.output, **t.scores(), "sigma3": t.sigma3} for t in self.traces]
        )
        stresses, columns = frame["output"] == "deviator", ["rmse", "bias", "half_width"]
        frame.loc[stresses, columns] = from_kpa(frame.loc[stresses, columns], unit)
        return frame.assign(
            sigma3=from_kpa(frame["sigma3"], unit),
            unit=np.where(stresses, stress_unit(unit), "-"),
            fitted=frame["test"].isin(self.soil.fit.tests if self.soil.fit else ()),
        )

    def misfit(self) -> dict[str, float]:
        """Over the drained tests, the root mean square error in the terms of `FitRecord.misfit`."""
        frame = self.to_frame().dropna(subset=["sigma3", "rmse"])
        squares = frame["rmse_share"].fillna(frame["rmse"]) ** 2
        return np.sqrt(squares.groupby(frame["output"]).mean()).to_dict()

    def __repr__(self) -> str:
        return f"Validation of {self.soil.name}\n{self.to_frame()}"


def validate(soil: Soil, tests: Sequence[LabTest], *, seed: int = 0) -> Validation:
    """The error of the curve with mean parameters, and the share of readings inside the 90% predictive band.

    The band is from draws of the parameters, each with the misfit of the soil's fit added, if it records one.
    """
    with at_place(soil.name):
        measured = usable_measurements(solve.require_drained(soil.model), tests)
        seed = whole_number("seed", seed, 0)
    require_some(measured, measured.names, "drained compression or isotropic test to check against")
    validation = check_against(soil, measured, seed=seed)
    announce(validation.warnings)
    return validation


def check_against(soil: Soil, measured: Measurements, seed: int) -> Validation:
    table = soil.parameters.sample(DRAWS - 1, seed=seed)
    # The means ride along as the first draw.
    draws = {name: np.append(soil.parameters.means[name], column) for name, column in table.items()}
    noise = np.random.default_rng(seed).permutation(ndtri(np.arange(0.5, DRAWS - 1) / (DRAWS - 1)))[:, None]
    traces = [trace for curve in measured.drained for trace in _drained_traces(soil, curve, draws, noise)]
    traces += [_isotropic_trace(soil, curve, draws, noise) for curve in measured.isotropic]
    warnings = [*map(str, soil.parameters.repairs), *measured.warnings, *_cautions(soil, traces)]
    return Validation(soil, tuple(traces), seed, tuple(warnings))


def _drained(model: models.SoilModel, sigma3: Array, strains: Array) -> tuple[Array, ...]:
    points = solve.at_strains(model, sigma3, strains)
    valid = model.admissible(sigma3) & (points.status == models.Status.OK)
    curves = (jnp.where(valid, values, jnp.nan) for values in (points.deviator, points.strain.volumetric))
    return *curves, solve.strength(model, sigma3)[0]


def _isotropic(model: models.WorkHardeningModel, pressures: Array) -> tuple[Array, ...]:
    return (jnp.where(model.admissible(pressures[0]), isotropic_strain(model, pressures), jnp.nan),)


@partial(jax.jit, static_argnums=(0, 1))
def _batch(test: Callable[..., Any], model: type[models.SoilModel], draws: dict[str, Any], *loads: Any) -> Any:
    return jax.vmap(lambda values: test(model.from_values(values), *loads))(draws)


def _run(test: Callable[..., Any], soil: Soil, draws: dict[str, np.ndarray], *loads: Any) -> list[np.ndarray]:
    """The loads are arguments of fixed shape, so one compilation serves every test."""
    batches = [
        {name: column[start : start + _BATCH] for name, column in draws.items()} for start in range(0, DRAWS, _BATCH)
    ]
    outputs = [_batch(test, soil.model, batch, *loads) for batch in batches]
    return [np.concatenate(parts) for parts in zip(*outputs, strict=True)]


def _drained_traces(soil: Soil, curve: DrainedCurve, draws: dict[str, np.ndarray], noise: np.ndarray) -> list[Trace]:
    scored = curve.peak + 1
    after = np.linspace(curve.peak, len(curve.axial) - 1, _AFTER_PEAK).round().astype(int)
    grid = curve.axial[np.concatenate([_grid_rows(curve.axial[:scored]), after])]
    deviator, volumetric, strength = _run(_drained, soil, draws, np.float64(curve.sigma3), grid)
    misfit = soil.fit.misfit if soil.fit else {}
    outputs = {
        "deviator": (curve.deviator, deviator, strength[0]),
        "volumetric_strain": (curve.volumetric, volumetric, 1.0),
    }
    return [
        _trace(
            (curve.name, output, curve.sigma3),
            curve.axial,
            readings,
            scored,
            grid,
            values,
            misfit.get(output, 0.0) * scale * noise,
        )
        for output, (readings, values, scale) in outputs.items()
        if readings is not None
    ]


def _isotropic_trace(soil: Soil, curve: IsotropicCurve, draws: dict[str, np.ndarray], noise: np.ndarray) -> Trace:
    grid = curve.pressure[_grid_rows(curve.pressure)]
    (values,) = _run(_isotropic, soil, draws, grid)
    scatter = (soil.fit.misfit.get("volumetric_strain", 0.0) if soil.fit else 0.0) * noise
    label = (curve.name, "volumetric_strain", np.nan)
    return _trace(label, curve.pressure, curve.volumetric, len(curve.pressure), grid, values, scatter)


def _grid_rows(at: np.ndarray) -> np.ndarray:
    """Every reading if there are few. Otherwise the prediction is interpolated between those chosen."""
    if len(at) <= _BEFORE_PEAK:
        return np.arange(_BEFORE_PEAK).clip(max=len(at) - 1)
    return np.append(0, rows_near(at, _BEFORE_PEAK - 1))


def _trace(
    label: tuple[str, str, float],
    at: np.ndarray,
    measured: np.ndarray,
    scored: int,
    grid: np.ndarray,
    values: np.ndarray,
    scatter: np.ndarray,
) -> Trace:
    scattered = values[1:] + scatter
    valid = np.isfinite(scattered)
    band = [
        np.quantile(row[ok], _BAND) if ok.any() else (np.nan, np.nan)
        for row, ok in zip(scattered.T, valid.T, strict=True)
    ]
    grid, first = np.unique(grid, return_index=True)
    predicted, low, high = (np.interp(at, grid, curve[first]) for curve in (values[0], *np.transpose(band)))
    return Trace(*label, at, measured, predicted, low, high, scored, 1 - valid[:, :_BEFORE_PEAK].mean(axis=0).min())


def _cautions(soil: Soil, traces: list[Trace]) -> list[str]:
    cautions = []
    if not (soil.fit and soil.fit.misfit):
        cautions.append("The soil records no misfit, so the band holds the scatter of its parameters alone.")
    if short := dict.fromkeys(trace.test for trace in traces if np.isnan(trace.predicted[: trace.scored]).any()):
        cautions.append(
            f"With mean parameters the model is inadmissible, or breaks down before the measured peak, in "
            f"{', '.join(short)}. The error is over the readings that it reaches."
        )
    if (lost := max(trace.lost for trace in traces)) > _MANY_LOST:
        cautions.append(f"Up to {lost:.0%} of the draws give no value. The bands are conditional on the others.")
    return cautions
