"""FOSM and SOSM against closed forms."""

import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import uq


def normal(mean, sd):
    return uq.JointDistribution({"x": uq.Normal(mean, sd)})


def test_exponential_to_first_and_second_order():
    with pytest.warns(uq.UqWarning, match="first order is inadequate"):
        first = uq.fosm(lambda p: jnp.exp(p["x"]), normal(0, 0.5))
    second = uq.sosm(lambda p: jnp.exp(p["x"]), normal(0, 0.5))
    assert (first.mean["value"], first.sd["value"] ** 2) == pytest.approx((1, 0.25))
    assert (second.mean["value"], second.sd["value"] ** 2) == pytest.approx((1.125, 0.28125))


@pytest.mark.parametrize("function", [lambda p: p["x"] ** 2, lambda p: p["x"] ** 3, lambda p: p["x"] * p["y"]])
def test_zero_slope_comes_with_a_warning(function):
    joint = uq.JointDistribution({"x": uq.Normal(0, 1), "y": uq.Normal(0, 1)})
    with pytest.warns(uq.UqWarning, match="first order is inadequate"):
        result = uq.fosm(function, joint)
    assert (result.mean["value"], result.sd["value"]) == (0, 0)
    assert "first order inadequate" in result.to_frame().at[0, "notes"]


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_a_linear_function_is_exact_and_raises_no_warning(seed):
    rng = np.random.default_rng(seed)
    weights, covariance = rng.normal(size=(3, 4)), np.cov(rng.normal(size=(4, 9)))
    joint = uq.JointDistribution.from_covariance(dict.fromkeys("abcd", 0.0), covariance)
    result = uq.fosm(lambda p: 100 + weights @ jnp.array([p[name] for name in "abcd"]), joint)
    assert result.covariance == pytest.approx(weights @ covariance @ weights.T)
    assert result.warnings == ()
    parts = result.contributions().groupby("point")[["variance", "share"]].sum()
    assert parts["variance"].to_numpy() == pytest.approx(result.sd["value"] ** 2)
    assert parts["share"].to_numpy() == pytest.approx(1)


def test_a_contribution_is_negative_where_correlation_cancels_it():
    joint = uq.JointDistribution({"a": uq.Normal(9, 1), "b": uq.Normal(0, 1), "c": uq.Normal(0, 2)}, {("b", "c"): -0.9})
    shares = uq.fosm(lambda p: p["a"] + p["b"] + p["c"], joint).contributions()["share"]
    assert shares.to_numpy() == pytest.approx(np.array([1, -0.8, 2.2]) / 2.4)


@pytest.mark.parametrize(("count", "tolerance"), [(1, 1e-10), (3, 1e-9), (5, 5e-3)])
def test_second_order_is_exact_for_a_quadratic_of_correlated_lognormals(count, tolerance):
    names, cov, pearson = "abcde"[:count], 0.3, 0.5
    stated = np.where(np.eye(count) > 0, 1, pearson)
    joint = uq.JointDistribution({name: uq.LogNormal(1, cov=cov) for name in names}, stated)
    result = uq.sosm(lambda p: p["a"] * p[names[-1]], joint)
    product = 1 + stated[0, -1] * cov**2
    assert result.mean["value"] == pytest.approx(product)
    assert result.sd["value"] ** 2 == pytest.approx((1 + cov**2) ** 2 * product**4 - product**2, rel=tolerance)


@pytest.mark.parametrize("method", [uq.fosm, uq.sosm, uq.monte_carlo])
def test_zero_sd_perfect_correlation_and_wild_scales(method):
    marginals = {"big": uq.Normal(5e7, 5e6), "small": uq.Normal(1e-9, 1e-10), "still": uq.Normal(2, 0)}
    joint = uq.JointDistribution(marginals, {("big", "small"): 1, ("big", "still"): 0.5}, strict=True)
    result = method(lambda p: {"gap": p["big"] / 5e7 - p["small"] / 1e-9 + p["still"], "small": p["small"]}, joint)
    assert result.mean["gap"] == pytest.approx(2)
    assert result.sd["gap"] < 1e-14
    assert result.cov["small"] == pytest.approx(0.1, rel=0.01)
    assert result.warnings == ()


@pytest.mark.parametrize("method", [uq.fosm, uq.sosm, uq.monte_carlo])
def test_all_parameters_fixed(method):
    result = method(lambda p: 2 * p["x"], uq.JointDistribution({"x": 0.1}))
    assert (result.mean["value"], result.sd["value"], result.cov["value"]) == (0.2, 0, 0)


@pytest.mark.parametrize("method", [uq.fosm, uq.sosm, uq.monte_carlo])
def test_a_constant_zero_has_no_cov_and_leaves_the_others_standing(method):
    with pytest.warns(uq.UqWarning, match=r"within one sd of zero for value\[0\], so"):
        frame = method(lambda p: p["x"] * jnp.array([0.0, 2.0]), normal(10, 1)).to_frame()
    assert np.isnan(frame.at[0, "cov"])
    assert list(frame["notes"]) == ["mean near zero", ""]
    assert frame.at[1, "cov"] == pytest.approx(0.1, rel=0.01)


def test_the_unused_branch_of_where_leaves_derivatives_finite():
    result = uq.sosm(lambda p: jnp.where(p["x"] > 0, p["x"] ** 2, jnp.sqrt(-p["x"])), normal(3, 0.1))
    assert result.jacobian["value"] == pytest.approx([6])
    assert result.mean["value"] == pytest.approx(9.01)


def test_an_infinite_derivative_is_a_status():
    with pytest.warns(uq.UqWarning, match="not_finite"):
        frame = uq.fosm(lambda p: {"root": jnp.sqrt(p["x"]), "line": p["x"] + 9}, normal(0, 1)).to_frame()
    assert list(frame["status"]) == ["not_finite", "ok"]


def test_failure_near_the_means_is_flagged():
    with pytest.warns(uq.UqWarning, match=r"Up to 1\d% of trial draws give no value"):
        uq.fosm(lambda p: {"y": p["x"], "status": jnp.where(p["x"] > 11, 2, 0)}, normal(10, 1))


def test_a_function_whose_closure_has_changed_is_traced_again():
    scale = [1.0]

    def function(p):
        return scale[0] * p["x"]

    assert uq.fosm(function, normal(10, 1)).sd["value"] == 1
    scale[0] = 3.0
    assert uq.fosm(function, normal(10, 1)).sd["value"] == 3


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: np.exp(p["x"]), "jax.numpy in place of numpy"),
        (lambda p: 1.0 if p["x"] > 0 else 0.0, "jnp.where in place of"),
        (lambda p: p["x"].astype("float32"), "float32"),
        (lambda p: {}, "no output"),
        (lambda p: {"y": p["x"], "status": jnp.zeros(2, int)}, "'status' has shape"),
    ],
)
def test_unusable_functions_are_refused(function, message):
    with pytest.raises(uq.UqError, match=message):
        uq.fosm(function, normal(0, 1))
