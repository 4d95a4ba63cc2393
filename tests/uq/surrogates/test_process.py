"""The parts of a surrogate, each against scikit-learn or against the distribution's own transform."""

import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import uq
from uq.surrogates.coordinates import Standardised
from uq.surrogates.process import Process
from uq.surrogates.spacing import spread_normals
from uq.surrogates.tuning import WITHOUT_A_TREND, Prior, Settings, misfit

POINTS = np.random.default_rng(0).standard_normal((25, 3))
VALUES = 5 + POINTS[:, 0] + np.sin(2 * POINTS[:, 1]) + 0.05 * np.random.default_rng(1).standard_normal(25)


@pytest.fixture(scope="module")
def process():
    return Process(POINTS, VALUES, Prior(np.full(3, 3**-0.5), WITHOUT_A_TREND))


def test_the_prediction_in_jax_is_that_of_scikit_learn(process):
    points = np.vstack([3 * np.random.default_rng(2).standard_normal((20, 3)), POINTS])
    assert np.asarray(jax.jit(jax.vmap(process.in_jax))(points)) == pytest.approx(process.predict(points)[0], rel=1e-9)


def test_the_likelihood_is_that_of_scikit_learn_and_its_gradient_is_right(process):
    scaled, settings = (VALUES - VALUES.mean()) / VALUES.std(), process.settings
    value, gradient = misfit(POINTS, scaled, settings)
    expected = -process._regressor.log_marginal_likelihood_value_ - len(VALUES) / 2 * math.log(2 * math.pi)
    assert value == pytest.approx(expected, rel=1e-6)

    def moved(step):
        flat = np.hstack(settings) * np.exp(step)
        return misfit(POINTS, scaled, Settings(flat[:3], flat[3:6], *flat[6:]))[0]

    differences = [(moved(step) - moved(-step)) / 2e-4 for step in 1e-4 * np.eye(8)]
    assert np.hstack(gradient) == pytest.approx(differences, abs=1e-5)


def test_the_coordinates_undo_correlated_and_skewed_marginals():
    marginals = {"a": uq.LogNormal(5, cov=0.5), "b": uq.Gumbel(9, 2), "c": uq.Normal(-3, 2), "d": stats.gamma(2)}
    joint = uq.JointDistribution(marginals, {("a", "b"): 0.6, ("c", "d"): -0.4})
    normals = 1.5 * np.random.default_rng(0).standard_normal((4, 50))
    standardised, draws = Standardised(joint), joint.from_normal(normals)
    assert standardised(draws) == pytest.approx(normals, abs=1e-5)
    assert np.asarray(jax.jit(lambda x: standardised(x, jnp))(draws)) == pytest.approx(normals, abs=1e-5)


def test_draws_that_are_bent_into_ranges_are_straightened():
    ranges = uq.Ranges({"a": (0, math.inf), "b": (lambda p: p["a"], math.inf)})
    joint = uq.JointDistribution({"a": uq.Normal(1, 0.6), "b": uq.Normal(3, 1)}, {("a", "b"): 0.5}, ranges=ranges)
    standardised, draws = Standardised(joint), joint.sample(4000, seed=1).to_numpy().T
    found = standardised(draws)
    assert np.cov(found) == pytest.approx(np.eye(2), abs=0.06)
    assert stats.skew(found, axis=1) == pytest.approx([0, 0], abs=0.12)
    assert np.asarray(jax.jit(lambda x: standardised(x, jnp))(draws)) == pytest.approx(found, abs=1e-9)


def test_the_first_runs_fill_every_stratum_and_are_a_fair_sample():
    normals = spread_normals(50, 40, seed=3)
    assert (np.sort(np.floor(40 * stats.norm.cdf(normals)), axis=1) == np.arange(40)).all()
    assert stats.kstest((normals**2).sum(axis=0), stats.chi2(50).cdf).pvalue > 0.05
