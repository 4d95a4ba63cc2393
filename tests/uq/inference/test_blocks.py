"""Observations in blocks, on straight lines whose every answer is known."""

from types import SimpleNamespace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from uq.inference.blocks import Blocks, Observations
from uq.inference.discordance import most_surprising
from uq.inference.least_squares import Estimate, Evaluation, LeastSquares, NormalPrior
from uq.inference.size_prior import SizePrior

PLACES = np.linspace(0, 1, 8)
DESIGN = np.column_stack([np.ones(8), PLACES, np.zeros(8)])  # the third coefficient does nothing
TRUTH = np.array([1.0, 2.0, 0.0])
SHAPE_SD, OWN_SD = 0.2, 0.05
PRIOR = NormalPrior(np.array([0, 0, 7.0]), np.diag([0.01, 0.01, 0.5]), np.zeros(3, dtype=bool))


def lines(seed, count=5):
    """Each has its own offset, and each point its own noise."""
    random = np.random.default_rng(seed)
    return DESIGN @ TRUTH + SHAPE_SD * random.normal(size=(count, 1)) + OWN_SD * random.normal(size=(count, 8))


def fit_lines(curves, usual=(SHAPE_SD, OWN_SD), left_out=None):
    design, ones = np.tile(DESIGN, (len(curves), 1)), np.ones(curves.size)
    observations = Observations(curves.ravel(), np.repeat(range(len(curves)), 8), ones.astype(int), ones, ones)
    return LeastSquares(
        lambda free: Evaluation(design @ free, design, np.zeros(0), np.zeros((0, 3))),
        observations,
        lambda free, found, sds: ones[:, None],
        PRIOR,
        SizePrior.of(np.array([*usual, 1]), np.ones(3), np.eye(3), np.full(3, 1e-7)),
    ).solve(np.zeros(3), left_out)


def covariance_of(sds, count):
    """Of all readings, with the coefficients integrated out."""
    design = np.tile(DESIGN, (count, 1))
    return np.kron(np.eye(count), sds[0] ** 2 + sds[1] ** 2 * np.eye(8)) + design * PRIOR.sd**2 @ design.T


@pytest.fixture
def uneven():
    """Two blocks of 4 and 2 observations, with two shapes, and two sources of their own errors."""
    random, block = np.random.default_rng(0), np.array([0, 0, 1, 0, 1, 0])
    observations = Observations(
        random.normal(size=6), block, np.array([2, 3] * 3), random.uniform(0.5, 2, 6), np.ones(6)
    )
    return observations, random.normal(size=(6, 2)), np.array([0.3, 0.7, 0.2, 0.5])


def test_the_likelihood_the_whitening_and_the_draws_are_those_of_the_covariance(uneven):
    observations, shapes, sds = uneven
    blocks = Blocks.of(observations, shapes)
    drawn = blocks.simulate(np.zeros((40_000, 6)), np.tile(sds, (40_000, 1)), 0)
    for index in (0, 1):
        own = observations.block == index
        covariance = shapes[own] * sds[:2] ** 2 @ shapes[own].T + np.diag(
            (sds[observations.source] * observations.scale)[own] ** 2
        )
        exact = multivariate_normal(cov=covariance).logpdf(observations.value[own])
        assert blocks.log_likelihoods(np.zeros(6), sds)[index] == pytest.approx(exact)
        assert jax.jit(lambda at: blocks.log_likelihoods(at, jnp.array(sds), jnp))(jnp.zeros(6))[
            index
        ] == pytest.approx(exact)
        whitening = blocks.whitening(sds)[index][:, : own.sum()]
        assert whitening.T @ whitening == pytest.approx(np.linalg.inv(covariance))
        assert blocks.variances(sds)[index, : own.sum()] == pytest.approx(np.diag(covariance))
        assert np.cov(drawn[:, index, : own.sum()].T) == pytest.approx(covariance, abs=0.03)


def test_an_observation_given_twice_at_half_its_worth_counts_once(uneven):
    observations, shapes, sds = uneven
    twice = Observations(*(np.tile(each, 2) for each in observations))._replace(worth=np.full(12, 0.5))
    found = Blocks.of(twice, np.tile(shapes, (2, 1))).log_likelihoods(np.zeros(12), sds)
    assert found == pytest.approx(Blocks.of(observations, shapes).log_likelihoods(np.zeros(6), sds))


def test_the_posterior_is_that_of_quadrature_over_the_sds():
    curves = lines(0, 3)
    found = fit_lines(curves)
    linearised, axes = found.linearised, [np.linspace(-5, 2.5, 41), np.linspace(-4, -2, 21), np.linspace(-6, 6, 25)]
    logs = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    def posterior(values):
        count = len(values)
        evidence = [
            multivariate_normal(cov=covariance_of(np.exp(at), count)).logpdf(values.ravel())
            for at in logs[:, :, 0].reshape(-1, 3)
        ]
        return np.reshape(evidence, (41, 21, 1)) + linearised.sizes.log_density(logs)

    whole = posterior(curves)
    weights = np.exp(whole - logsumexp(whole))
    mixture = found.mixture
    assert mixture.weights @ mixture.sds[:, :2] == pytest.approx(
        np.tensordot(weights, np.exp(logs[..., :2]), 3), rel=0.04
    )
    assert linearised.log_density_of(2) == pytest.approx(logsumexp(whole) - logsumexp(posterior(curves[:2])), abs=0.1)


def test_intervals_cover_the_truth_though_the_usual_sds_are_wrong():
    fits = [fit_lines(lines(seed), usual=(0.1, 0.1)) for seed in range(100)]
    inside = [np.abs(f.free - TRUTH)[:2] < 1.645 * np.linalg.norm(f.covariance_root, axis=1)[:2] for f in fits]
    assert np.mean(inside, axis=0) == pytest.approx([0.9, 0.9], abs=0.07)


def test_what_the_data_do_not_touch_keeps_its_prior():
    found = fit_lines(lines(0))
    assert (found.free[2], np.linalg.norm(found.covariance_root[2])) == pytest.approx((7, 2), rel=1e-4)
    assert found.prior_share == pytest.approx([0, 0, 1], abs=1e-4)


def test_exact_data_are_not_held_to_the_usual_sds():
    found = fit_lines(np.tile(DESIGN @ TRUTH, (3, 1)))
    assert found.free[:2] == pytest.approx(TRUTH[:2], abs=1e-6)
    assert np.exp(found.linearised.mode[0][0]) < SHAPE_SD / 1000


def test_leaving_a_block_out_is_fitting_the_others():
    assert fit_lines(lines(1), left_out=4).free == pytest.approx(fit_lines(lines(1)[:4]).free, abs=1e-4)


def test_a_block_that_disagrees_is_found_with_its_way_and_its_amount():
    shifted, bent = lines(2, 6), lines(2, 6)
    shifted[3] += 3
    bent[1] += np.sin(9 * PLACES)
    first = most_surprising(fit_lines(shifted).whole)[0]
    assert (first.block, first.shape, first.amount) == (3, 0, pytest.approx(3, abs=3 * SHAPE_SD))
    assert first.probability < 1e-3
    assert most_surprising(fit_lines(bent).whole)[0][:3:2] == (1, None)
    assert np.mean([most_surprising(fit_lines(lines(seed)).whole)[0].probability < 0.01 for seed in range(20)]) <= 0.15


@pytest.mark.parametrize("margin", [0.5, 1e-11])
def test_a_wall_narrows_the_covariance_to_two_sds_however_near_it_is(margin):
    covariance, slope = np.array([[2.0, 0.7, 0.1], [0.7, 1.0, -0.3], [0.1, -0.3, 0.5]]), np.array([1.0, -2.0, 0.3])
    estimate = Estimate(np.zeros(3), Evaluation(None, None, np.array([margin]), slope[None]), None, None, True)
    vars(estimate)["mixture"] = SimpleNamespace(second_moment=covariance)
    root, along = estimate.covariance_root, covariance @ slope
    assert np.linalg.norm(slope @ root) == pytest.approx(margin / 2, rel=1e-3)
    shrunk = np.outer(along, along) * (slope @ along - margin**2 / 4) / (slope @ along) ** 2
    assert root @ root.T == pytest.approx(covariance - shrunk)
    assert (np.triu(root, 1) == 0).all()
