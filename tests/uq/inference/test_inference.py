"""Least squares with correlated errors, and draws bent into their ranges."""

import jax.numpy as jnp
import numpy as np
import pytest

import uq
from studies.analyses.reproduce.chapter import Series
from uq.inference.least_squares import Evaluation, LeastSquares

PLACES = np.linspace(0, 1, 20)
DESIGN = np.column_stack([np.ones(20), PLACES, np.zeros(20)])  # the third coefficient does nothing


def fit_lines(curves):
    design = np.tile(DESIGN, (len(curves), 1))
    series = [Series("y", curve, PLACES, np.full(20, 0.3)) for curve in curves]
    solver = LeastSquares(
        lambda free: Evaluation(design @ free, design, np.zeros(0), np.zeros((0, 3))),
        series,
        {"y": ErrorSize(1.0, 1e-9)},
        prior_centre=np.array([0, 0, 7.0]),
        prior_sd=np.array([100, 100, 2.0]),
    )
    return solver.solve([np.zeros(3)])


def test_intervals_cover_the_truth_under_correlated_errors():
    rng, truth = np.random.default_rng(0), np.array([1.0, 2.0])
    kernel = 0.1**2 * np.exp(-np.abs(PLACES[:, None] - PLACES) / CORRELATION_LENGTH)
    fits = [fit_lines(rng.multivariate_normal(DESIGN[:, :2] @ truth, kernel, 5)) for _ in range(200)]
    inside = [np.abs(f.free[:2] - truth) < 1.645 * np.linalg.norm(f.covariance_root, axis=1)[:2] for f in fits]
    assert (np.mean(inside, axis=0) > 0.88).all()
    assert (np.mean(inside, axis=0) < 0.99).all()


def test_what_the_data_do_not_touch_keeps_its_prior():
    found = fit_lines(1 + np.random.default_rng(0).normal(0, 0.1, (3, 20)))
    assert (found.free[2], np.linalg.norm(found.covariance_root[2])) == pytest.approx((7, 2), rel=1e-4)
    assert found.prior_share == pytest.approx([0, 0, 1], abs=1e-4)


def test_bent_draws_of_a_positive_parameter_are_lognormal():
    joint = uq.JointDistribution({"x": uq.Normal(2, 1)}, ranges=uq.Ranges({"x": (0, np.inf)}))
    logs = np.log(joint.sample(2**14, sampler="sobol")["x"])
    assert (logs.mean(), logs.std()) == pytest.approx((np.log(2), 0.5), rel=1e-3)
    assert uq.fosm(lambda p: p["x"], joint).sd["value"] == 1
    second = uq.sosm(lambda p: jnp.log(p["x"]), joint)
    assert (second.mean["value"], second.sd["value"]) == pytest.approx((np.log(2), 0.5))
    assert not second.adequacy.inadequate.any()


def test_bent_draws_respect_a_bound_that_moves():
    ranges = uq.Ranges({"a": (0, 1), "b": (lambda values: 1 / values["a"], np.inf)})
    marginals = {"b": uq.Normal(3, 1), "a": uq.Normal(0.5, 0.3)}
    draws = uq.JointDistribution(marginals, {("a", "b"): -0.9}, ranges=ranges).sample(5000)
    assert ((draws["a"] > 0) & (draws["a"] < 1) & (draws["b"] > 1 / draws["a"])).all()
    with pytest.raises(uq.UqError, match="mean of b is not inside"):
        uq.JointDistribution(marginals | {"b": uq.Normal(1, 1)}, ranges=ranges)
    with pytest.raises(uq.UqError, match="not a lognormal"):
        uq.JointDistribution(marginals | {"b": uq.LogNormal(3, 1)}, ranges=ranges)
