"""A parabola of equally good fits: the data fix y - x^2 alone."""

import numpy as np
import pytest

import uq
from uq.distributions.ranges import Ridge
from uq.inference.blocks import Observations
from uq.inference.least_squares import Evaluation, LeastSquares, NormalPrior
from uq.inference.ridge import AlongTheRidge, curved, ridge_forms, ridge_through
from uq.inference.size_prior import SizePrior

COUNT, NOISE = 40, 0.01
UNBOUNDED = uq.Ranges(dict.fromkeys("xy", (-np.inf, np.inf)))


def evaluate(free):
    x, y = free
    return Evaluation(np.full(COUNT, y - x**2), np.tile([-2 * x, 1.0], (COUNT, 1)), np.zeros(0), np.zeros((0, 2)))


@pytest.fixture(scope="module")
def estimate():
    values, ones = NOISE * np.resize([1.0, -1.0], COUNT), np.ones(COUNT)
    observations = Observations(values, np.arange(COUNT) // 4, ones.astype(int), ones, ones)
    sizes = SizePrior.of(np.array([1e-4, NOISE, 1.0]), np.full(3, 0.1), np.eye(3), np.zeros(3))
    prior = NormalPrior(np.zeros(2), np.diag([2.0, 0.1]), np.zeros(2, dtype=bool))
    return LeastSquares(evaluate, observations, lambda *_: np.zeros((COUNT, 1)), prior, sizes).solve(np.zeros(2))


def test_the_forms_are_those_of_the_parabola(estimate):
    assert ridge_forms(estimate, evaluate) == pytest.approx(np.array([[[0, 0], [0, 0]], [[1, 0], [0, 0]]]), abs=1e-4)


def test_draws_follow_the_ridge_and_every_method_agrees():
    ridge = Ridge(("y", "x"), np.array([[[0, 0], [0, 1.0]], [[0, 0], [0, 0]]]))
    joint = uq.JointDistribution({"x": uq.Normal(0, 0.5), "y": uq.Normal(0, NOISE)}, ranges=UNBOUNDED, ridge=ridge)

    def function(given):
        return {"fitted": given["y"] - given["x"] ** 2, "y": given["y"]}

    for found in (uq.monte_carlo(function, joint, 2**14, sampler="sobol"), uq.sosm(function, joint)):
        assert (found.sd["fitted"], found.mean["y"]) == pytest.approx((NOISE, 0.25), rel=0.01)
    draws = np.array([[0.3, -1.0], [0.0, 0.1]])
    slopes = [
        (joint.bend(draws + step[:, None]) - joint.bend(draws - step[:, None])) / 2e-6 for step in 1e-6 * np.eye(2)
    ]
    assert joint.bend.linearised(draws)[1] == pytest.approx(np.stack(slopes, axis=1), abs=1e-6)


def test_draws_on_the_ridge_give_it_back_and_can_be_straightened(estimate):
    forms, steps = ridge_forms(estimate, evaluate), np.random.default_rng(0).normal(0, [0.5, NOISE], (4000, 2))
    centre, root, found = ridge_through(curved(forms, steps) + 3, np.array([0.5, 10]))
    assert centre == pytest.approx([3, 3], abs=0.03)
    assert np.abs(np.linalg.det(root)) == pytest.approx(0.5 * NOISE, rel=0.1)
    assert found == pytest.approx(forms, abs=0.05)
    chart, positions = AlongTheRidge.of(estimate, forms), np.column_stack([steps, steps[:, 0]])
    assert chart.coordinates(chart.position(positions)) == pytest.approx(positions)
    assert chart.position(positions)[:, :2] == pytest.approx(curved(forms, steps), abs=1e-3)
