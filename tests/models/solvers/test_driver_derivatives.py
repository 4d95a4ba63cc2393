"""Derivatives through the driver, in a random direction of all the parameters, against finite differences."""

import jax
import numpy as np
import pytest

import models
import uq
from models import LadeClay, LadeSingle, Stage
from models.paths.stage import legs_of
from models.solvers.driver.legs import drive
from tests.driving import run, soil, staged, through
from uq.problem import Problem

TOLERANCE = 1e-10
PATHS = {
    "from the axis, with s2 = s3": through("undrained", "axial_strain", [0.001, 0.01, 0.03]),
    "plane strain": through("plane-strain", "axial_strain", [0.001, 0.01, 0.03]),
    "along the axis": through("isotropic", "mean_stress", [200, 150, 400]),
    "yield after unloading": through("unload-reload", "axial_strain", [0.02, 0.019, 0.03]),
    "across the peak": [Stage("drained", to={"axial_strain": 0.3}, points=6)],
}


def moved(model, distance):
    random = np.random.default_rng(0)
    return jax.tree.map(lambda value: value * (1 + distance * random.uniform(-1, 1)), model)


def slope(function):
    return lambda distance: jax.jvp(function, (distance,), (1.0,))[1]


def outputs(states):
    return states.stress / 100 + 10 * states.strain


def along(model, legs):
    return lambda distance: outputs(drive(moved(model, distance), np.full(3, 100.0), legs, 1.0, TOLERANCE)[0])


@jax.jit
def first(model, legs):
    return slope(along(model, legs))(0.0)


@jax.jit
def first_and_second(model, legs):
    return jax.jvp(slope(along(model, legs)), (0.0,), (1.0,))


def nearby(model, stages, step):
    results = [run(moved(model, distance), stages, tolerance=TOLERANCE) for distance in (-step, 0, step)]
    assert not any(stops.any() for _, stops in results)
    return [outputs(states) for states, _ in results]


@pytest.mark.slow
@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("kind", [LadeClay, LadeSingle])
def test_derivatives_match_finite_differences(kind, path):
    model, legs = soil(kind), legs_of(staged(PATHS[path]).path)
    below, _, above = nearby(model, PATHS[path], 1e-4)
    found, second = first_and_second(model, legs) if kind is LadeClay else (first(model, legs), None)
    np.testing.assert_allclose(found, (above - below) / 2e-4, atol=1e-4 * np.abs(found).max())
    if second is not None:
        below, middle, above = nearby(model, PATHS[path], 2e-3)
        np.testing.assert_allclose(second, (above - 2 * middle + below) / 2e-3**2, atol=1e-2 * np.abs(second).max())


def test_neutral_loading_at_the_tip_of_the_ellipse_is_no_failure():
    """Undrained from an isotropic start, the first drive is a rounding error of either sign."""
    values = {"M": 1.5, "kappa": 0.056, "lambda": 0.43, "nu": 0.25}
    joint = uq.JointDistribution({name: uq.Normal(value, cov=0.05) for name, value in values.items()} | {"e0": 1.0})
    problem = Problem(models.ElementTest("undrained", 400, strain=[0.02]).response(models.CamClay), joint)
    assert not any(problem.linearise(draw)[1].any() for draw in joint.sample(150)[list(values)].to_numpy())
