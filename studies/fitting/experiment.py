"""The first step from a test to a residual: what was measured, and how a model simulates it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import models
from models.classical.curves.compression import IsotropicCurve, OedometerCurve
from models.classical.curves.curve_set import Curve
from models.classical.curves.drained import DrainedCurve, Loop
from models.classical.curves.undrained import UndrainedCurve
from models.paths.stage import legs_of
from models.paths.stiffness import RUN_UP
from models.solvers.drained import solve
from models.solvers.driver.integrate import TOLERANCE
from models.solvers.driver.legs import Legs
from studies.fitting import responses
from studies.fitting.responses import Simulation

_PATHS = {"summary": "drained", "k0": "oedometer"}


class Gauge(NamedTuple):
    """The readings of one output."""

    values: np.ndarray
    kind: str
    """Readings of one kind share the size of their errors. See `FitRecord.misfit`."""
    scale: float
    """The value by which errors are divided, such as the peak deviator."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """A measured test, with the way for one model to simulate it."""

    name: str
    kind: str
    control: str
    at: np.ndarray
    """The value of the controlled quantity at each reading."""
    progress: np.ndarray
    """A measure of progress that rises strictly along the test, even where the controlled quantity turns back."""
    readings: dict[str, Gauge]
    peak: int
    """The last reading before softening."""
    simulation: Callable[[np.ndarray], Simulation]
    """Gives the simulation of the rows passed to it, which must be in ascending order."""
    sigma3: float = math.nan
    turns: Sequence[int] = ()
    """The rows at which loading turns to unloading or back. A simulation must pass through each."""
    loops: Sequence[Loop] = ()
    """The unload-reload loops that the model's elasticity is to match."""
    strength: Simulation | None = None
    failed: bool = False
    """Whether the specimen reached failure, so that its largest deviator is its strength."""
    is_cheap: bool = False
    """Whether the simulation is cheap enough to run at every reading."""
    independent: bool = False
    """Whether each reading is of another specimen."""
    start: tuple[float, ...] = ()
    """For a model that follows the void ratio: the axial and the lateral stress, and the void ratio.

    The lateral stress is NaN where the model's own K0 gives it.
    """

    @property
    def void_ratio(self) -> float:
        return self.start[2] if self.start else math.nan

    @property
    def path(self) -> str:
        """The loading path, named as in `FittedTest.path`."""
        is_extension = self.kind == "undrained" and self.at[-1] < 0
        return "undrained-extension" if is_extension else _PATHS.get(self.kind, self.kind)

    def last_fitted(self, softening: bool) -> int:
        return len(self.at) - 1 if softening else self.peak

    def rows(self, count: int, last: int) -> np.ndarray:
        """`count` rows up to `last`: the nearest to a fixed grid, which in shear is closer at the start.

        The grid does not depend on the density of the logging. Sparse readings are repeated, never interpolated.
        """
        values, turns = self.progress[: last + 1], list(self.turns)
        places = np.arange(1, count - len(turns) + 1) / (count - len(turns))
        grid = values[0] + (values[-1] - values[0]) * places ** (1 if self.control == "vertical_stress" else 1.5)
        nearest = np.interp(grid, values, np.arange(len(values))).round().astype(int).clip(1, last)
        return np.sort(np.append(nearest, turns).astype(int))


def experiment_of(model: type[models.SoilModel], curve: Curve) -> Experiment:
    """The experiment for a measured curve. It raises a ModelError if the model cannot simulate that kind of test."""
    if not model.can_follow(curve.kind):
        raise models.ModelError(f"{model.name} cannot simulate a test of kind {curve.kind}")
    if isinstance(curve, DrainedCurve):
        return _drained(model, curve)
    if isinstance(curve, UndrainedCurve):
        return _undrained(model, curve)
    if isinstance(curve, IsotropicCurve):
        return _isotropic(model, curve)
    assert isinstance(curve, OedometerCurve)
    return _oedometer(model, curve)


def _driven(
    path: str, control: str, start: Sequence[float], datum: float, at: np.ndarray, rows: np.ndarray
) -> Simulation:
    """`start` is as in an `Experiment`."""
    targets, legs = np.append(datum, at[rows]), _one_leg(path, control)
    legs = Legs._make(np.repeat(each, len(targets), axis=0) for each in legs)
    legs.amount[:, -1] = targets
    # A repeated target must not move the specimen by its rounding error, which could count as unloading.
    legs = legs._replace(share=legs.share * np.append(True, np.diff(targets) != 0)[:, None])
    return Simulation(responses.driven, (np.array(start, dtype=float), legs, TOLERANCE))


@cache
def _one_leg(path: str, control: str) -> Legs:
    return legs_of([models.Stage(path, to={control: 0.0})]).axisymmetric()


def _if_followed(model: type[models.SoilModel], start: tuple[float, ...]) -> tuple[float, ...]:
    return start if model.follows_void_ratio else ()


def _loops(model: type[models.SoilModel], curve: Curve) -> Sequence[Loop]:
    return curve.loops if model.matches_loops() else ()


def _specimen(model: type[models.SoilModel], sigma3: float, void_ratio: float) -> tuple[np.float64, ...]:
    return (np.float64(sigma3), np.float64(void_ratio)) if model.needs_void_ratio else (np.float64(sigma3),)


def drained_simulation(
    model: type[models.SoilModel], sigma3: float, strains: np.ndarray, void_ratio: float = math.nan
) -> Simulation:
    if not solve.is_direct(model):
        return _driven("drained", "axial_strain", (sigma3, sigma3, void_ratio), 0.0, strains, np.arange(len(strains)))
    cell, *state = _specimen(model, sigma3, void_ratio)
    return Simulation(responses.drained, (cell, strains, *state))


def strength_simulation(model: type[models.SoilModel], sigma3: float, void_ratio: float = math.nan) -> Simulation:
    return Simulation(responses.strength, _specimen(model, sigma3, void_ratio))


def _drained(model: type[models.SoilModel], curve: DrainedCurve) -> Experiment:
    readings = {"deviator": Gauge(curve.deviator, "deviator", curve.strength)}
    if curve.volumetric is not None and model.predicts_volume:
        readings["volumetric_strain"] = Gauge(curve.volumetric, "volumetric_strain", 1.0)
    return Experiment(
        name=curve.name,
        kind=curve.kind,
        control="axial_strain",
        at=curve.axial,
        progress=curve.axial,
        readings=readings,
        peak=curve.peak,
        simulation=lambda rows: drained_simulation(model, curve.sigma3, curve.axial[rows], curve.void_ratio),
        sigma3=curve.sigma3,
        loops=_loops(model, curve),
        strength=strength_simulation(model, curve.sigma3, curve.void_ratio) if model.has_peak else None,
        failed=curve.failed,
        start=_if_followed(model, (curve.sigma3, curve.sigma3, curve.void_ratio)),
    )


def _undrained(model: type[models.SoilModel], curve: UndrainedCurve) -> Experiment:
    readings = {"deviator": Gauge(curve.deviator, "deviator", curve.strength)}
    if curve.pore_pressure is not None:
        readings["pore_pressure"] = Gauge(curve.pore_pressure, "pore_pressure", curve.initial_mean)
    start = (curve.sigma3 + curve.initial_deviator, curve.sigma3, curve.void_ratio)
    simulation = partial(_driven, "undrained", "axial_strain", start, 0.0, curve.axial)
    return Experiment(
        name=curve.name,
        kind=curve.kind,
        control="axial_strain",
        at=curve.axial,
        progress=np.abs(curve.axial),
        readings=readings,
        peak=curve.peak,
        simulation=simulation,
        sigma3=curve.sigma3,
        loops=_loops(model, curve),
        start=_if_followed(model, start),
    )


def _isotropic(model: type[models.SoilModel], curve: IsotropicCurve) -> Experiment:
    readings = {"volumetric_strain": Gauge(curve.volumetric, "isotropic", curve.volumetric[-1])}
    pressure, start = curve.pressure, (curve.pressure[0], curve.pressure[0], curve.void_ratio)

    def simulation(rows: np.ndarray) -> Simulation:
        if model.has_explicit_work:
            return Simulation(responses.isotropic, (pressure[np.append(0, rows)],))
        return _driven("isotropic", "mean_stress", start, pressure[0], pressure, rows)

    return Experiment(
        name=curve.name,
        kind=curve.kind,
        control="mean_stress",
        at=pressure,
        progress=pressure,
        readings=readings,
        peak=len(pressure) - 1,
        simulation=simulation,
        loops=_loops(model, curve),
        start=_if_followed(model, start),
    )


def _oedometer(model: type[models.SoilModel], curve: OedometerCurve) -> Experiment:
    readings, stress = {}, curve.vertical
    if curve.axial is not None:
        readings["axial_strain"] = Gauge(curve.axial, "oedometer", np.abs(curve.axial).max())
    if curve.lateral is not None:
        readings["lateral_stress"] = Gauge(curve.lateral, "lateral_stress", stress.max())
    travel = np.append(0.0, np.cumsum(np.maximum(np.abs(np.diff(np.log(stress))), 1e-9)))
    # A model that states no K0 reaches its own on the way from a lower, isotropic stress.
    first = stress[0] if model.knows_k0 else stress[0] / RUN_UP
    start = (first, math.nan if model.knows_k0 else first, curve.void_ratio)
    simulation = partial(_driven, "oedometer", "vertical_stress", start, stress[0], stress)
    kind = "oedometer" if curve.lateral is None else "k0"
    return Experiment(
        name=curve.name,
        kind=kind,
        control="vertical_stress",
        at=stress,
        progress=travel,
        readings=readings,
        peak=len(stress) - 1,
        simulation=simulation,
        turns=curve.turns,
        start=_if_followed(model, start),
    )
