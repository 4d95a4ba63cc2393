"""The changes of a model's parameters that make a specimen stronger, stiffer or more dilatant.

Each such direction is found by least squares on the Jacobian, as the change of parameters that comes nearest to one
simple change of the drained curves, such as a factor on the deviator. Since it is a change of parameters, it also has
an effect on every other loading path.
"""

# A penalty on the size of the change, in prior sds. Among changes with about the same effect it favours the smallest,
# whose effect stays nearly linear.
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import models
from models.paths.cycles import cycle_numbers
from studies.fitting import responses
from studies.fitting.experiment import drained_simulation, strength_simulation
from studies.fitting.responses import Simulation
from studies.fitting.running import linearised
from studies.fitting.targets import PLACES, READINGS
from studies.soils.error_model import EVERY_DIRECTION
from studies.soils.ranges import prior
from uq.distributions.ranges import Coordinates

_RIDGE = 3e-4
_BEYOND_THE_TESTS, _SQUEEZED = 1.5, np.array([1.0, 3.0])
_WEIGHT_OF_A_POINT, _WEIGHT_OF_A_MARGIN = 3, 0.15
_FURTHEST_STRAIN, _NEAR_THE_PEAK = 0.2, 0.97
# By Jaky's formula at 30 degrees, K0 falls by this share of a rise in strength.
_K0_PER_STRENGTH = 0.5
_MEDIUM_DENSE, _STEP_OF_VOID_RATIO = 0.05, 1e-4

Rows = tuple[np.ndarray, np.ndarray]
"""Outputs as `linearised` gives them, and the change wanted of each in each direction. Both are on a scale of one.

NaN leaves the change open.
"""


def directions_at(
    model: type[models.SoilModel],
    coordinates: Coordinates,
    free: np.ndarray,
    pressures: tuple[float, float],
    starts: np.ndarray | None = None,
) -> np.ndarray:
    """The directions, as a (free coordinate, direction) matrix.

    They suit tests between the two `pressures` or, for a model that follows the void ratio, tests from these `starts`.
    """
    vector, chain = coordinates.linearised(free)
    values = coordinates.fixed | dict(zip(coordinates.names, vector, strict=True))
    cells = np.geomspace(pressures[0] / _BEYOND_THE_TESTS, pressures[1] * _BEYOND_THE_TESTS, 3)
    if model.follows_void_ratio:
        rows = list(_from_states(model, values, _typical_specimens(model, values, cells, starts)))
    else:
        reference = _drained if model.can_follow("drained") else _peaks if model.can_follow("peaks") else _at_rest
        rows = list(reference(model, values, cells))
    margins = _margins(model, values, cells)
    found, wanted = map(np.vstack, zip(*rows, (margins, np.zeros((len(margins), rows[0][1].shape[1]))), strict=True))
    about = model.parameters()
    spread = np.array([prior(model, name)[1] if about[name].usual else 0.0 for name in coordinates.names])
    slopes = found[:, [1 + list(about).index(name) for name in coordinates.names]] @ chain * spread
    return np.column_stack([spread * _nearest(slopes, each) for each in wanted.T])


def _nearest(slopes: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    usable = np.isfinite(slopes).all(axis=1) & np.isfinite(wanted)
    slopes, ridge = slopes[usable], _RIDGE * max(usable.sum(), 1) * np.eye(slopes.shape[1])
    return np.linalg.solve(slopes.T @ slopes + ridge, slopes.T @ wanted[usable])


def named(directions: np.ndarray, names: tuple[str, ...]) -> dict[str, dict[str, float]]:
    return {
        direction: dict(zip(names, column.tolist(), strict=True))
        for direction, column in zip(EVERY_DIRECTION, directions.T, strict=False)
        if column.any()
    }


def _margins(model: type[models.SoilModel], values: Mapping[str, float], cells: np.ndarray) -> np.ndarray:
    """Rows that penalise a change for using up a margin of admissibility, which would make many draws inadmissible."""
    margins = linearised(model, values, Simulation(responses.margins, (cells[::2],)))["margins"]
    shares = margins / np.where(margins[:, :1] > 0, margins[:, :1], np.nan)
    return _WEIGHT_OF_A_MARGIN * shares


def _drained(model: type[models.SoilModel], values: Mapping[str, float], cells: np.ndarray) -> Iterator[Rows]:
    """The changes wanted of the drained curves.

    Strength is a factor on the deviator, and stiffness a factor on all strains. Dilatancy adds volumetric strain in
    proportion to the axial strain.
    """
    none = np.zeros(READINGS)
    for cell in cells:
        rise = linearised(model, values, drained_simulation(model, cell, _FURTHEST_STRAIN * PLACES))["deviator"][:, 0]
        highest = np.maximum.accumulate(np.append(0.0, rise))
        end = np.interp(_NEAR_THE_PEAK * highest[-1], highest, np.append(0.0, _FURTHEST_STRAIN * PLACES))
        if not end > 0:  # inadmissible at this pressure
            end = _FURTHEST_STRAIN
        found = linearised(model, values, drained_simulation(model, cell, end * PLACES))
        load, volume = found["deviator"] / highest[-1], found["volumetric_strain"] / end
        yield load, np.column_stack([load[:, 0], _on_logarithm(load[:, 0]), none])
        if model.has_peak:
            peak = (
                _WEIGHT_OF_A_POINT
                * linearised(model, values, strength_simulation(model, cell))["deviator"]
                / highest[-1]
            )
            yield peak, peak[:, :1] * [1, 0, 0]
        if model.has_explicit_work:  # shear hardly depends on the cap, but the cap's strains must scale too
            squeezed = linearised(model, values, Simulation(responses.isotropic, (cell * _SQUEEZED,)))[
                "volumetric_strain"
            ]
            yield _WEIGHT_OF_A_POINT * squeezed / squeezed[0, 0], _WEIGHT_OF_A_POINT * np.array([[np.nan, -1, np.nan]])
        if model.predicts_volume:
            yield volume, np.column_stack([none, _on_logarithm(volume[:, 0]) - volume[:, 0], -PLACES])


def _typical_specimens(
    model: Any, values: Mapping[str, float], cells: np.ndarray, starts: np.ndarray | None
) -> list[tuple[float, float]]:
    """The cell pressure and the void ratio of the extreme specimens tested, or else of medium dense ones."""
    if starts is None:
        critical = np.asarray(model.from_values(values).critical_void_ratio(cells))
        return list(zip(cells, critical - _MEDIUM_DENSE, strict=True))
    sheared = starts[~np.isnan(starts[:, 1])]
    table = (sheared if len(sheared) else starts)[:, ::2]
    extremes = {*np.nan_to_num(table).argmin(axis=0), *np.nan_to_num(table).argmax(axis=0)}
    return [tuple(table[row]) for row in sorted(extremes)]


def _from_states(
    model: type[models.SoilModel], values: Mapping[str, float], specimens: list[tuple[float, float]]
) -> Iterator[Rows]:
    """As `_drained`, over whole curves. In a fourth direction, the parameters mimic a higher void ratio."""
    strains, none = _FURTHEST_STRAIN * PLACES, np.zeros(READINGS)
    for cell, void_ratio in specimens:
        found, looser = (
            linearised(model, values, drained_simulation(model, cell, strains, void_ratio + step))
            for step in (0.0, _STEP_OF_VOID_RATIO)
        )
        scales = {"deviator": found["deviator"][:, 0].max(), "volumetric_strain": _FURTHEST_STRAIN}
        load, volume = (found[name] / scale for name, scale in scales.items())
        by_load, by_volume = ((looser[n] - found[n])[:, 0] / scale / _STEP_OF_VOID_RATIO for n, scale in scales.items())
        yield load, np.column_stack([load[:, 0], _on_logarithm(load[:, 0]), none, by_load])
        yield volume, np.column_stack([none, _on_logarithm(volume[:, 0]) - volume[:, 0], -PLACES, by_volume])


def _on_logarithm(curve: np.ndarray) -> np.ndarray:
    """The slope of a curve against the logarithm of the strain."""
    return PLACES * np.gradient(np.append(0.0, curve), np.append(0.0, PLACES))[1:]


def _peaks(model: type[models.SoilModel], values: Mapping[str, float], cells: np.ndarray) -> Iterator[Rows]:
    angles = linearised(model, values, Simulation(responses.peaks, (cells, np.full(3, np.nan))))["peak_angle"]
    yield angles / degrees_per_strength(angles[:, :1]), np.outer(np.ones(3), [1.0, 0, 0])


def degrees_per_strength(angle: np.ndarray) -> np.ndarray:
    """The change of a friction angle, in degrees, for a relative change of 1 in the deviator at failure."""
    return np.degrees(np.tan(np.radians(angle)) * (1 - np.sin(np.radians(angle))))


def _at_rest(model: type[models.SoilModel], values: Mapping[str, float], cells: np.ndarray) -> Iterator[Rows]:
    test = Simulation(responses.at_rest, (cells, cycle_numbers(cells), np.arange(3)))
    lateral = linearised(model, values, test)["lateral_stress"]
    yield lateral / lateral[:, :1], np.outer(np.ones(3), [-_K0_PER_STRENGTH, 0, 0])
