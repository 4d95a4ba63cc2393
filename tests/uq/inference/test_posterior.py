"""The sampler and the leave-one-out estimates, against the conjugate normal model."""

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.stats import gamma, norm

import uq
from uq.inference.chains import Convergence, draw_until
from uq.inference.leave_one_out import log_mean_exp, smoothed, stacking_weights, weights_without
from uq.inference.nuts import Objective, Sampler
from uq.inference.walls import Walls

DATA = np.array([1.0, 2, 3, 6])


def conjugate(data, position):
    return -(position[0] ** 2) / 8, -((data - position[0]) ** 2 + jnp.log(2 * jnp.pi)) / 2


def sample(data, weights, draws, seed=0):
    target = Objective(conjugate, data, weights)
    sampler = Sampler(target, np.array([2.0]), 0.3 * np.eye(1), seed, lambda _: None)
    return draw_until(sampler, draws, lambda found: found.has_mixed)


@pytest.fixture(scope="module")
def whole():
    return sample(DATA, np.ones(4), 1500)


def test_the_conjugate_posterior(whole):
    draws, convergence = whole
    assert convergence.is_good
    assert draws.position.mean() == pytest.approx(2.8235294, abs=4 * np.sqrt(0.2352941 / convergence.ess[0]))
    assert draws.position.var() == pytest.approx(0.2352941, rel=4 * np.sqrt(2 / convergence.ess[0]))


def test_leaving_one_out_by_importance_and_by_refits(whole):
    position = whole[0].position
    likelihood, centres = norm.logpdf(DATA, position), (DATA.sum() - DATA) / 3.25
    exact = norm.logpdf(DATA, centres, np.sqrt(1 + 1 / 3.25))
    assert exact.sum() == pytest.approx(-13.4475762)
    estimated, pareto_k = smoothed(position, likelihood)
    ratios = np.exp(-likelihood)
    error = ratios.std(axis=(0, 1)) / ratios.mean(axis=(0, 1)) / np.sqrt(whole[1].ess[0])
    assert (np.abs(estimated - exact) < 4 * error).all()
    assert pareto_k.argmax() == 3
    quantiles = norm.ppf(np.arange(0.5, 6000) / 6000, 2.8235294, 0.2352941**0.5)
    assert weights_without(norm.logpdf(DATA[0], quantiles)) @ quantiles == pytest.approx(centres[0], abs=0.03)
    refit = sample(DATA, np.array([1.0, 1, 1, 0]), 1500)[0].position
    assert estimated[:3].sum() + log_mean_exp(norm.logpdf(6, refit)) == pytest.approx(-13.4475762, abs=0.4)


def test_the_same_seed_gives_the_same_chains_on_any_number_of_threads(monkeypatch):
    first = sample(DATA, np.ones(4), 20, seed=3)[0].position
    monkeypatch.setattr("uq.inference.nuts.default_workers", lambda: 1)
    assert np.array_equal(sample(DATA, np.ones(4), 20, seed=3)[0].position, first)


def test_chains_that_disagree_have_failed(whole):
    apart = Convergence.of(whole[0]._replace(position=whole[0].position + np.arange(4)[:, None, None]))
    assert apart.has_failed
    assert "may disagree" in str(apart)


def gamma_against_a_wall(data, position):
    """Its first coordinate is gamma of shape 2, and the second follows the first."""
    above = jnp.where(position[0] > 0, position[0], jnp.nan)
    return jnp.log(above) - above - (position[1] - position[0]) ** 2 / 2, jnp.zeros(1)


def test_slowing_at_a_wall_keeps_the_distribution_and_ends_the_divergences():
    centre, covariance = np.ones(2), np.array([[2.0, 2], [2, 3]])
    walls = Walls.near(centre, covariance, np.array([1.0, 50]), np.array([[1.0], [-1]]))
    assert not walls.moves[1].any()
    assert walls.position(walls.coordinates(centre)) == pytest.approx(centre, abs=1e-4)
    target = Objective(gamma_against_a_wall, None, np.ones(1))
    plain, slowed = (Sampler(target, centre, covariance, 0, lambda _: None, chart=w).draw(700) for w in (None, walls))
    assert slowed.diverging.sum() < plain.diverging.sum() / 3
    assert np.quantile(slowed.position[..., 0], [0.05, 0.5, 0.95]) == pytest.approx(
        gamma(2).ppf([0.05, 0.5, 0.95]), rel=0.12
    )


def test_stacking_finds_the_best_mixture():
    densities = np.log([[0.9, 0.9, 0.9, 0.1], [0.1, 0.1, 0.1, 0.9], [0.05] * 4])
    assert stacking_weights(densities) == pytest.approx([0.8125, 0.1875, 0], abs=1e-6)


def test_given_draws_are_propagated_as_they_are():
    table = {"a": np.arange(200.0) % 7, "b": 2.0}
    result = uq.propagate(lambda p: p["a"] * p["b"], table)
    assert (result.mean["value"], result.sd["value"]) == pytest.approx(
        (2 * table["a"].mean(), 2 * table["a"].std(ddof=1))
    )
    with pytest.raises(uq.UqError, match="finite number in every cell"):
        uq.propagate(lambda p: p["a"], {"a": [1, np.nan]})
