"""A test that has not been run: what a fitted soil would do in it, and what the fit would learn from it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import models
from models.classical.curves.compression import IsotropicCurve, OedometerCurve
from models.classical.curves.curve_set import Curve
from models.classical.curves.drained import DrainedCurve, Loop
from models.classical.curves.undrained import UndrainedCurve
from studies.fitting.bands import curve_in
from studies.fitting.errors import departures
from studies.fitting.errors.usual import size_prior
from studies.fitting.experiment import Experiment, experiment_of
from studies.fitting.first_order import FirstOrder
from studies.fitting.least_squares import Mode
from studies.fitting.likelihood import as_tested
from studies.fitting.residuals import evaluate
from studies.fitting.targets import PLACES, READINGS, targets_of
from studies.lab.record import SHEARED
from studies.soils.error_model import EVERY_DIRECTION, Size
from uq.inference.blocks import Blocks
from uq.inference.linearised import Linearised

_NAME = "the planned test"
_OUTPUTS = ("deviator", "volumetric_strain", "pore_pressure", "axial_strain")
_USUAL_REACH = 0.1
# When measured undrained and oedometer tests are fitted with drained tests, their model error is about this many times
# as large.
_MISFIT_ON_A_NEW_PATH = 3
# A planned compression test starts at its largest stress over this ratio, and a loop unloads by a factor of 4.
_LOAD_RATIO, _UNLOADING = 16, np.array([0.71, 0.5, 0.35, 0.25, 0.35, 0.5, 0.71])


class PlannedTest(NamedTuple):
    kind: str
    stress: float
    """The effective cell pressure in shear, or the largest stress in compression, kPa."""
    void_ratio: float = math.nan
    has_loop: bool = False


def expected(soil: FirstOrder, plan: PlannedTest, reach: float | None = None) -> Experiment | None:
    """The test with the readings that the mean parameters give. None if the model cannot run it.

    A triaxial test goes to the axial strain `reach`, or as far as the fit followed the tests near it.
    """
    model = soil.departures.soil.model
    if not model.can_follow(plan.kind) or (plan.has_loop and not _learns_from_loops(soil, plan.kind)):
        return None
    if plan.kind in SHEARED:
        near = (departures.Curve(kind, "axial_strain", plan.stress, False, plan.void_ratio) for kind in SHEARED)
        at = (reach or next(filter(None, map(soil.departures.reach, near)), _USUAL_REACH)) * np.append(0.0, PLACES)
    else:
        at = _loads(plan)
    rising = np.arange(1.0, len(at) + 1)
    blank = experiment_of(model, _curve(plan, at, dict.fromkeys(_OUTPUTS, rising)))
    found = soil.simulated(blank, np.arange(1, len(at)))
    if not all(
        np.isfinite(found.mean[name]).all() and np.isfinite(found.slopes[name]).all() for name in blank.readings
    ):
        return None
    test = experiment_of(model, _curve(plan, at, {name: np.append(0.0, found.mean[name]) for name in blank.readings}))
    if not (test.peak and all(gauge.scale > 0 for gauge in test.readings.values())):
        return None
    if gauge := test.readings.get("pore_pressure"):
        # A dense sand's suction can be many times its starting pressure, and the model error grows with it.
        gauge = gauge._replace(scale=max(gauge.scale, np.abs(gauge.values).max()))
        test = replace(test, readings=test.readings | {"pore_pressure": gauge})
    if plan.has_loop and plan.kind != "oedometer":  # the values measured do not matter to what is learnt
        half_way = test.readings["deviator"].scale / 2 if plan.kind in SHEARED else 0.0
        return replace(test, loops=[Loop(1.0, 0.0 if plan.kind == "drained" else None, plan.stress, half_way)])
    return test


def _learns_from_loops(soil: FirstOrder, kind: str) -> bool:
    model: type[models.SoilModel] = soil.departures.soil.model
    if kind == "oedometer":
        return not model.ratchets and set(model.unloading_parameters) <= set(soil.coordinates.names)
    return model.matches_loops()


def _loads(plan: PlannedTest) -> np.ndarray:
    is_unloaded = plan.has_loop and plan.kind == "oedometer"
    loads = np.geomspace(plan.stress / _LOAD_RATIO, plan.stress, READINGS + 1 - is_unloaded * len(_UNLOADING))
    return np.insert(loads, -3, loads[-4] * _UNLOADING) if is_unloaded else loads


def _curve(plan: PlannedTest, at: np.ndarray, readings: dict[str, np.ndarray]) -> Curve:
    if plan.kind == "drained":
        volume = readings.get("volumetric_strain")
        return DrainedCurve(_NAME, plan.stress, at, readings["deviator"], volume, (), plan.void_ratio)
    if plan.kind == "undrained":
        pore = readings["pore_pressure"]
        return UndrainedCurve(_NAME, plan.stress, 0.0, at, readings["deviator"], pore, (), plan.void_ratio)
    if plan.kind == "isotropic":
        return IsotropicCurve(_NAME, at, readings["volumetric_strain"], (), plan.void_ratio)
    return OedometerCurve(_NAME, at, readings["axial_strain"], None, 0, plan.void_ratio)


def after(test: Experiment, soil: FirstOrder, mode: Mode, softening: bool) -> FirstOrder | None:
    """The soil as it would be known if this test were fitted with the others, with the errors' sds unchanged.

    On a path that no test has followed, the model error is larger, so the test counts for less.
    """
    likelihood, estimate, own = mode.likelihood, mode.estimate, targets_of([test], softening)
    found = evaluate(likelihood.task.model, own, likelihood.coordinates, likelihood.limits, estimate.free)
    if not np.isfinite(found.jacobian).all():
        return None
    joined = replace(likelihood, targets=[*likelihood.targets, *own])
    sources, errors = joined.readings.sources, soil.departures.errors
    typical = np.log(estimate.mixture.weights @ np.exp(2 * estimate.mixture.logs)) / 2
    known, sizes = dict(zip(likelihood.readings.sources, typical, strict=True)), size_prior(sources)
    logs = np.array([known.get(name, usual) for name, usual in zip(sources, sizes.centre, strict=True)])
    sds = dict(zip(sources, sizes.sds(logs).tolist(), strict=True))

    names = EVERY_DIRECTION[: estimate.linearised.blocks.shapes.shape[-1]]
    directions = departures.matrix_of(errors.directions, likelihood.coordinates.names, names)
    jacobian = np.vstack([estimate.evaluation.jacobian, found.jacobian])
    observations, allowance = joined.readings.observations, soil.departures.allowance_for_path(curve_in(test))
    freedom = np.outer(joined.freedom_to_differ(sizes.sds(logs)), np.ones(len(names)))
    if allowance:
        is_own = np.arange(len(jacobian)) >= len(estimate.evaluation.predicted)
        freedom[is_own] = [math.hypot(1, allowance.get(name, 0.0) / sds[name]) for name in names]
        observations = observations._replace(scale=observations.scale * np.where(is_own, _MISFIT_ON_A_NEW_PATH, 1))
    shapes = freedom * (jacobian @ directions)
    blocks, predicted = Blocks.of(observations, shapes), observations.value
    (now,) = estimate.linearised.given(typical[None]).covariance
    (then,) = (
        Linearised(blocks, predicted, jacobian, estimate.linearised.prior, sizes, logs).given(logs[None]).covariance
    )

    new_sizes = {name: Size(sd) for name, sd in sds.items() if name not in known}
    tested = (*errors.tested, *dict.fromkeys(filter(None, map(as_tested, own))))
    errors = replace(errors, sizes={**errors.sizes, **new_sizes}, tested=tested)
    return replace(soil, root=_shrinking(now, then) @ soil.root, departures=replace(soil.departures, errors=errors))


def _shrinking(now: np.ndarray, then: np.ndarray) -> np.ndarray:
    """The smallest linear map that turns the covariance `now` into the covariance `then`."""
    root = np.linalg.cholesky(now)
    inverse = np.linalg.inv(root)
    values, axes = np.linalg.eigh(inverse @ then @ inverse.T)
    return root @ (axes * np.sqrt(values.clip(0))) @ axes.T @ inverse
