"""A function with further random terms, against JAX's derivatives of its plain call and against closed forms."""

import jax
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import models
import uq
from studies.soils.ranges import ranges_of
from uq.distributions.heavy_tailed import HeavyTailed
from uq.problem import Problem
from uq.shifted import Part, Shifted, with_terms

VALUES = {"K": 400.0, "n": 0.5, "Rf": 0.8, "c": 0.0, "phi0": 35.0, "dphi": 0.0, "Kb": 250.0, "m": 0.3}
RANGES = ranges_of(models.DuncanChang)


@pytest.fixture(scope="module")
def shifted():
    """The middle curve is shifted otherwise than the two around it. Kb is fixed, and is moved all the same."""
    test = models.DrainedTriaxial([100, 800, 200], strain=[0.005, 0.02])
    parts = (
        Part(
            test.with_curves([0, 2]).response(models.DuncanChang),
            np.array([0, 1, 4, 5]),
            np.array([[0.2, 0], [0.02, 0], [0.1, 0]]),
        ),
        Part(
            test.with_curves([1]).response(models.DuncanChang),
            np.array([2, 3]),
            np.array([[0.3, 0.1], [0, 0.05], [0, 0]]),
        ),
    )
    offsets = {"deviator": np.outer(np.arange(6.0), [0, 2])}
    function = Shifted(test.response(models.DuncanChang), parts, RANGES, ("K", "phi0", "Kb"), ("a", "b"), offsets)
    scattered = {"K": uq.Normal(400, 40), "n": uq.Normal(0.5, 0.05), "phi0": uq.Normal(35, 1)}
    own = uq.JointDistribution(VALUES | scattered, {("K", "n"): -0.6}, ranges=RANGES)
    return function, own, with_terms(own, {"a": HeavyTailed(0.4), "b": HeavyTailed(0.0)})


def test_values_and_derivatives_are_those_of_the_plain_call(shifted):
    function, _, joint = shifted

    def plain(vector):
        found = function(joint.means | dict(zip(joint.names, vector, strict=True)))
        return jax.numpy.concatenate([found["deviator"], found["volumetric_strain"]])

    at, problem = joint.mean + joint.sd * np.array([0.5, -1, 1, 0.7, -0.4]), Problem(function, joint)
    values, _, jacobian = problem.linearise(at)
    assert values == pytest.approx(np.array(plain(at)))
    assert jacobian == pytest.approx(np.array(jax.jit(jax.jacfwd(plain))(at)))
    steps = 1e-4 * np.diag(joint.sd)
    bends = [(problem.linearise(at + step)[2] - problem.linearise(at - step)[2]) / (2 * step.sum()) for step in steps]
    assert problem.hessian(at) == pytest.approx(np.stack(bends, axis=-1), rel=1e-5, abs=1e-10)
    both = np.column_stack([joint.mean, at])
    assert problem.evaluate(both)[0][:, 1] == pytest.approx(values)
    assert problem.differentiate(both)[2][..., 1] == pytest.approx(jacobian)
    for point in range(6):
        single, place = problem.at_point(point)
        assert single.linearise(at)[0][place] == pytest.approx(values[point])


def test_a_shift_of_a_positive_parameter_is_a_factor(shifted):
    function, own, joint = shifted
    moved = own.means | {"K": 400 * np.exp(0.3 * 2 + 0.1), "phi0": 90 / (1 + 55 / 35 * np.exp(-0.05))}
    expected = function.whole(moved)["deviator"][2:4] + 2 * np.array([2, 3])
    assert function(joint.means | {"a": 2.0, "b": 1.0})["deviator"][2:4] == pytest.approx(np.array(expected))


def test_terms_leave_the_parameters_distribution_as_it_was(shifted):
    _, own, joint = shifted
    normals = np.random.default_rng(0).normal(size=(5, 9))
    assert joint.from_normal(normals)[:3] == pytest.approx(own.from_normal(normals[:3]))
    assert joint.from_normal(normals)[4] == pytest.approx(normals[4], rel=1e-4)
    assert joint.covariance.to_numpy()[3:] == pytest.approx(np.eye(5)[3:])
    assert own.names == ("K", "n", "phi0")


@pytest.mark.parametrize("doubt", [0.2, 0.5, 0.7])
def test_heavy_tails_are_those_of_a_normal_with_an_uncertain_sd(doubt):
    random, error = np.random.default_rng(0), HeavyTailed(doubt)
    mixture = random.normal(size=1_000_000) * np.exp(doubt * random.normal(size=1_000_000) - doubt**2)
    levels = np.array([0.95, 0.99, 0.999])
    assert error.from_normal(norm.ppf(levels)) == pytest.approx(np.quantile(mixture, levels), rel=0.06)
    assert quad(lambda z: error.from_normal(z) ** 2 * norm.pdf(z), -12, 12)[0] == pytest.approx(1)
