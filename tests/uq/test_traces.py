"""A function gives the answer of its plain calls, whatever JAX makes of it."""

import itertools
import math
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

import uq
from uq import probes
from uq.problem import Problem

PAIR = uq.JointDistribution({"a": uq.Normal(0, 1), "b": uq.Normal(0, 1)})


def solved_or_zero(p):
    try:
        root = brentq(lambda x: x**3 + x - p["a"], -10, 10)
    except Exception:
        root = 0.0
    return 1e6 + root + 0.1 * p["b"]


def guarded_tail(p):
    try:
        extra = 50 * max(p["a"] - 3.2, 0)
    except TypeError:
        extra = 0
    return 1e-9 * (p["b"] + extra)


def by_type(p):
    return math.exp(p["a"]) if isinstance(p["a"], float) else p["b"]


@pytest.mark.parametrize("function", [solved_or_zero, guarded_tail, by_type])
def test_a_trace_that_took_another_branch_is_not_used(function):
    looped = [function(row) for row in PAIR.sample(3000).to_dict("records")]
    assert uq.monte_carlo(function, PAIR, 3000).sd["value"] == pytest.approx(np.std(looped, ddof=1), rel=1e-7)
    with pytest.raises(uq.UqError, match="other values than ordinary calls"):
        uq.fosm(function, PAIR)


@pytest.mark.parametrize("plain", [lambda x: x, float])
def test_a_random_term_is_drawn_afresh(plain):
    noise = np.random.default_rng(1)

    def function(p):
        return 50 + plain(p["a"]) + noise.normal(0, 3)

    result = uq.monte_carlo(function, PAIR, 5000)
    assert result.mean["value"] == pytest.approx(50, abs=4 * result.mean_error["value"])
    assert result.sd["value"] == pytest.approx(10**0.5, rel=0.04)
    assert "random numbers of its own" in result.warnings[0]
    probability = uq.reliability(function, PAIR, "value<46", "mc", samples=5000)
    assert probability.probability == pytest.approx(ndtr(-4 / 10**0.5), rel=0.15)
    assert "random numbers of its own" in repr(probability)
    with pytest.raises(uq.UqError, match="Make each random term a parameter"):
        uq.fosm(function, PAIR)


@pytest.mark.parametrize(
    "function",
    [
        lambda p: (p["a"] + 100.1) ** 1.7 - jnp.power(p["a"] + 100.1, 1.7),
        lambda p: p["a"] ** 0.5 + 1 / (p["b"] * 0),
        lambda p: ~(p["a"] > 0) * 1.0,
        lambda p: p["a"].reshape(1).at[0].add(1),
    ],
)
def test_an_honest_function_keeps_its_derivatives(function):
    assert Problem(function, uq.JointDistribution({"a": uq.Normal(0, 1), "b": uq.Normal(300, 1)})).has_derivatives


def test_a_frozen_function_is_compiled_once_until_a_variable_of_its_changes():
    factors = np.ones(2)

    @dataclass(frozen=True)
    class Scaled:
        def __call__(self, p):
            return factors.copy() * p["a"]

    first, again = (Problem(Scaled(), PAIR)._traced._compiled for _ in range(2))
    assert first is again
    factors[1] += 1e-9
    assert uq.fosm(Scaled(), PAIR, check=False).sd["value"][1] - 1 == pytest.approx(1e-9, rel=1e-4)


@pytest.mark.parametrize("xp", [jnp, np])
def test_an_infinity_has_no_mean_but_lies_on_one_side_of_a_limit(xp):
    def safety_factor(p):
        return 3 / xp.maximum(p["a"] + 1, 0.0)

    assert uq.monte_carlo(safety_factor, PAIR, 2000).to_frame()["not_finite"].item() == pytest.approx(
        ndtr(-1), abs=0.03
    )
    for limit, exact in (("value<1", ndtr(-2)), ("value>30", ndtr(-0.9))):
        for method in ("subset", "mc", *(["importance"] if xp is jnp else [])):
            result = uq.reliability(safety_factor, PAIR, limit, method)
            assert result.probability == pytest.approx(exact, abs=4 * result.error)
            assert not result.warnings


def test_a_true_or_false_output_counts_where_it_is_true():
    for method in ("mc", "form"):
        result = uq.reliability(lambda p: p["a"] > 2, PAIR, method=method)
        assert result.probability == pytest.approx(ndtr(-2), abs=4 * result.error)
    with pytest.raises(uq.UqError, match='Write "value>0" for true'):
        uq.reliability(lambda p: p["a"] > 2, PAIR, "value<0", "mc")


def test_an_output_of_0_or_1_is_read_likewise_with_a_warning():
    result = uq.reliability(lambda p: jnp.where(p["a"] > 2, 1.0, 0.0), PAIR, method="mc")
    assert result.probability == pytest.approx(ndtr(-2), abs=4 * result.error)
    assert "1 is taken as failure" in result.warnings[0]
    assert uq.reliability(lambda p: jnp.sign(9 - p["a"]), PAIR, method="mc").bound == "upper"


def test_a_term_that_acts_in_only_a_few_calls_is_noticed(monkeypatch):
    monkeypatch.setattr(probes, "_SECONDS_OF_REPEATS", math.inf)
    monkeypatch.setattr(probes, "_SECONDS", math.inf)
    calls = itertools.count(1)
    result = uq.monte_carlo(lambda p: p["a"] + 100 * (next(calls) % 50 == 0), PAIR, 5000)
    assert result.mean["value"] == pytest.approx(2, abs=0.1)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("function", "mean"),
    [
        (lambda p: p["a"] * jnp.power(p["modulus"], -1), 0.015),
        (lambda p: p["a"] * jnp.power(p["modulus"], 30), 1.5e60),
        (lambda p: p["a"] * p["modulus"].reshape(()), 150),
        (lambda p: jnp.full(p["layers"], p["modulus"]).at[0].set(p["a"]).sum(), 201.5),
        (lambda p: sum(p["a"] for _ in range(p["layers"])), 4.5),
    ],
)
def test_a_whole_number_is_a_count_or_a_quantity_as_the_function_needs(function, mean):
    joint = uq.JointDistribution({"a": uq.Normal(1.5, 0.1), "modulus": 100, "layers": 3})
    assert uq.fosm(function, joint, check=False).mean["value"] == pytest.approx(mean)
