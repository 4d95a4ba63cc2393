"""Marginals, correlation checks, Higham's repair and Nataf's correction."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr, roots_hermitenorm

import uq

HIGHAM = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
NORMALS = {name: uq.Normal(0, 1) for name in "abc"}
MARGINALS = [
    uq.Normal(-3, cov=0.5),
    uq.LogNormal(300, 30),
    uq.Uniform(mean=5, sd=0.5),
    uq.Uniform(-1, 3),
    uq.Beta(0.28, 0.116, lower=0, upper=0.5),
    uq.TruncatedNormal(0.28, 0.116, lower=0, upper=0.5),
    uq.TruncatedNormal(1, 0.9, lower=0),
    uq.TruncatedNormal(5e7, 1e3, upper=1e9),
]


@pytest.mark.parametrize("marginal", MARGINALS, ids=repr)
def test_mean_and_sd_are_those_of_the_variable_itself(marginal):
    nodes, weights = roots_hermitenorm(200)
    values, weights = marginal.from_normal(nodes), weights / weights.sum()
    assert values @ weights == pytest.approx(marginal.mean, rel=1e-7)
    assert np.sqrt((values - marginal.mean) ** 2 @ weights) == pytest.approx(marginal.sd, rel=1e-7)
    assert marginal.lower <= values.min() <= values.max() <= marginal.upper


def test_quantiles_match_scipy():
    z = np.linspace(-4, 4, 17)
    beta = uq.Beta(1 + 3 * 2 / 7, 3 * stats.beta(2, 5).std(), lower=1, upper=4)
    assert beta.from_normal(z) == pytest.approx(1 + 3 * stats.beta(2, 5).ppf(ndtr(z)))
    peer = stats.truncnorm(-0.5, 2, loc=1, scale=2)
    truncated = uq.TruncatedNormal(peer.mean(), peer.std(), lower=0, upper=5)
    assert (truncated.parent_mean, truncated.parent_sd) == pytest.approx((1, 2))
    assert truncated.from_normal(z) == pytest.approx(peer.ppf(ndtr(z)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: uq.Normal(1, -0.1), "cannot be negative"),
        (lambda: uq.Normal(1), "exactly one of sd and cov"),
        (lambda: uq.Normal(1, 0.1, cov=0.1), "exactly one of sd and cov"),
        (lambda: uq.Normal(0, cov=0.1), "Give sd instead"),
        (lambda: uq.Normal(np.nan, 1), "finite number"),
        (lambda: uq.Normal("1", 1), "finite number"),
        (lambda: uq.LogNormal(-1, 1), "mean above 0"),
        (lambda: uq.Uniform(2, 1), "Swap"),
        (lambda: uq.Uniform(0, 1, mean=0.4), "not both"),
        (lambda: uq.Beta(0.5, 0.6, lower=0, upper=1), "sd below 0.5"),
        (lambda: uq.Beta(2, 0.1, lower=0, upper=1), "must lie between"),
        (lambda: uq.TruncatedNormal(0.5, 0.3, lower=0, upper=1), "No truncated normal"),
        (lambda: uq.TruncatedNormal(1, 1.5, lower=0), "No truncated normal"),
        (lambda: uq.TruncatedNormal(1, 1), "needs lower, upper or both"),
    ],
)
def test_impossible_marginals_are_refused(make, message):
    with pytest.raises(uq.UqError, match=message):
        make()


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ([[1, 1.2], [1.2, 1]], r"of a and b is 1\.2\. Give a value from -1 to 1"),
        ([[1, 0.2], [0.3, 1]], r"not symmetric.*a and b is 0\.2.*0\.3"),
        ([[1, 0], [0, 0.9]], r"b with itself is 0\.9"),
        ([[1, np.nan], [np.nan, 1]], "of a and b is nan"),
        ([[1, 0.5], [1]], "2 rows of 2 numbers"),
        ({("a", "b"): np.nan}, "of a and b is nan"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "not symmetric"),
        ({("a", "z"): 0.1}, "'z', which is not a parameter"),
    ],
)
def test_each_bad_correlation_gets_its_own_refusal(correlation, message):
    with pytest.raises(uq.UqError, match=message):
        uq.JointDistribution({"a": uq.Normal(0, 1), "b": uq.Normal(0, 1)}, correlation)


def test_highams_example():
    nearest = uq.nearest_correlation(HIGHAM)
    assert nearest[0, 1:] == pytest.approx([0.7606899, 0.1572981], abs=1e-7)
    assert np.linalg.norm(nearest - HIGHAM) == pytest.approx(0.5277905, abs=1e-7)
    assert np.linalg.eigvalsh(nearest)[0] == pytest.approx(0, abs=1e-10)


@given(size=st.integers(3, 8), seed=st.integers(0, 10**6))
def test_repair_is_the_projection_onto_the_valid_matrices(size, seed):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.uniform(-0.95, 0.95, (size, size)), 1)
    stated = upper + upper.T + np.eye(size)
    nearest = uq.nearest_correlation(stated)
    holding = uq.nearest_correlation(stated, [(0, 1)])
    assert holding[0, 1] == stated[0, 1]
    for valid in (holding, np.corrcoef(rng.normal(size=(size, size))), np.eye(size)):
        assert np.linalg.eigvalsh(valid)[0] > -1e-10
        assert np.sum((stated - nearest) * (valid - nearest)) < 1e-9
    assert np.linalg.eigvalsh(nearest)[0] > -1e-10


def test_holding_a_perfect_correlation_averages_the_other_two():
    assert uq.nearest_correlation(HIGHAM, [(0, 1)])[2] == pytest.approx([0.5, 0.5, 1])


def test_held_pairs_that_contradict_each_other_are_refused():
    with pytest.raises(uq.UqError, match="Hold fewer pairs"):
        uq.JointDistribution(NORMALS, HIGHAM, hold=[("a", "b"), ("b", "c"), ("a", "c")])


def test_an_indefinite_matrix_is_repaired_reported_and_keeps_its_variances():
    marginals = {"a": uq.Normal(0, 2), "b": uq.Normal(0, 3), "c": uq.Normal(0, 4)}
    with pytest.warns(uq.UqWarning, match=r"indefinite.*0\.528 away.*a-b from 1 to 0\.761"):
        joint = uq.JointDistribution(marginals, HIGHAM)
    assert np.diag(joint.covariance) == pytest.approx([4, 9, 16])
    assert (joint.stated_correlation.to_numpy() == HIGHAM).all()
    assert "repaired" in uq.fosm(lambda x: x["a"] + 10, joint).warnings[0]
    with pytest.raises(uq.UqError, match="Strict mode allows no repair"):
        uq.JointDistribution(marginals, HIGHAM, strict=True)


@pytest.mark.parametrize(("pearson", "normal"), [(0.5, 0.5278353), (-0.5, -0.5984103)])
def test_nataf_for_two_lognormals(pearson, normal):
    joint = uq.JointDistribution({name: uq.LogNormal(1, cov=0.5) for name in "ab"}, {("a", "b"): pearson})
    assert joint.normal_correlation.at["a", "b"] == pytest.approx(normal, abs=1e-7)


def test_nataf_for_two_uniforms():
    joint = uq.JointDistribution({name: uq.Uniform(0, 1) for name in "ab"}, {("a", "b"): 0.6})
    assert joint.normal_correlation.at["a", "b"] == pytest.approx(2 * np.sin(np.pi * 0.6 / 6), abs=1e-10)


def test_an_unattainable_correlation_is_refused_with_the_range():
    with pytest.raises(uq.UqError, match=r"only -0\.8 to 1"):
        uq.JointDistribution({name: uq.LogNormal(1, cov=0.5) for name in "ab"}, {("a", "b"): -0.9})


def test_a_valid_matrix_that_turns_indefinite_in_normal_space():
    marginals = {name: uq.LogNormal(1, cov=0.5) for name in "abc"}
    stated = np.where(np.eye(3) > 0, 1, -0.48)
    with pytest.warns(uq.UqWarning, match="turns indefinite in normal space"):
        joint = uq.JointDistribution(marginals, stated)
    assert joint.correlation.at["a", "b"] == pytest.approx((1.25**-0.5 - 1) / 0.25)
    with pytest.raises(uq.UqError, match="normal space"):
        uq.JointDistribution(marginals, stated, strict=True)


def test_draws_have_the_stated_pearson_correlations():
    names = [f"x{index}" for index in range(len(MARGINALS))]
    stated = (-0.6) ** np.abs(np.subtract.outer(range(len(names)), range(len(names))))
    joint = uq.JointDistribution(dict(zip(names, MARGINALS, strict=True)), stated, strict=True)
    assert joint.sample(2**16, sampler="sobol").corr().to_numpy() == pytest.approx(stated, abs=3e-3)


def test_from_a_covariance_table_in_any_order():
    table = pd.DataFrame([[4, 0.3], [0.3, 0.09]], index=["b", "a"], columns=["b", "a"])
    joint = uq.JointDistribution.from_covariance({"a": 1, "b": 2, "c": 3}, table, distributions={"a": uq.LogNormal})
    assert joint.sd == pytest.approx([0.3, 2])
    assert joint.correlation.at["a", "b"] == pytest.approx(0.5)
    assert (joint.fixed, joint.marginals["a"].kind) == ({"c": 3}, "lognormal")


@pytest.mark.parametrize(
    ("matrix", "message"),
    [([[-1, 0], [0, 1]], "variance of a is -1"), ([[0, 0.1], [0.1, 1]], "of a and b is 0.1")],
)
def test_bad_covariances_are_refused(matrix, message):
    with pytest.raises(uq.UqError, match=message):
        uq.JointDistribution.from_covariance({"a": 0, "b": 0}, matrix)


def test_from_a_table_of_samples():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.normal(5, 2, 27), "b": rng.uniform(0.2, 0.4, 27), "c": 0.1})
    joint = uq.JointDistribution.from_samples(table, distributions={"b": partial(uq.Beta, lower=0, upper=0.5)})
    assert joint.covariance.to_numpy() == pytest.approx(np.cov(table["a"], table["b"]))
    assert joint.mean == pytest.approx(table[["a", "b"]].mean().to_numpy())
    assert joint.fixed == {"c": 0.1}
    with pytest.warns(uq.UqWarning, match="2 samples cannot determine"):
        uq.JointDistribution.from_samples(table.head(2))
    table.loc[4, "b"] = np.nan
    with pytest.raises(uq.UqError, match="b in row 4"):
        uq.JointDistribution.from_samples(table)


@given(size=st.integers(4, 14), seed=st.integers(0, 10**6), strength=st.sampled_from([0.9, 0.99, 0.9999, 1.0]))
def test_repair_converges_with_strong_pairs_held(size, seed, strength):
    upper = np.triu(np.random.default_rng(seed).uniform(-1, 1, (size, size)), 1)
    upper[0, 1], upper[2, 3] = strength, -strength
    stated = upper + upper.T + np.eye(size)
    nearest = uq.nearest_correlation(stated, [(0, 1), (2, 3)])
    assert (nearest[0, 1], nearest[2, 3]) == (strength, -strength)
    assert np.linalg.eigvalsh(nearest)[0] > -1e-9
