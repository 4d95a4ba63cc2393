"""Draws bent into their ranges."""

import jax.numpy as jnp
import numpy as np
import pytest

import uq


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
    with pytest.raises(uq.UqError, match="Its distribution is lognormal"):
        uq.JointDistribution(marginals | {"b": uq.LogNormal(3, 1)}, ranges=ranges)
