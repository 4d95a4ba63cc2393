"""Variance functions against tables and quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad

import uq
from uq.averaging import covariance_of_slices, point_correlation


@pytest.mark.parametrize(
    ("correlation", "values"),
    [("exponential", [0.567668, 0.377289, 0.180001, 0.095000]), ("gaussian", [0.683257, 0.420423, 0.187268, 0.096817])],
)
def test_the_variance_functions(correlation, values):
    assert uq.variance_function([3, 6, 15, 30], 3, correlation) == pytest.approx(values, abs=1e-6)
    assert uq.variance_function(0, 3, correlation) == 1
    assert np.ptp(uq.variance_function([0.99999e-4, 1.00001e-4], 1, correlation)) < 1e-8


@pytest.mark.parametrize("arguments", [(-1, 1), (1, 0), (np.nan, 1), (1, 1, "spherical")])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(uq.UqError):
        uq.variance_function(*arguments)


def test_the_covariance_of_two_slices_is_the_mean_correlation_of_their_points():
    exact = dblquad(lambda a, b: point_correlation(abs(a - b), 1.5), 0, 1, 1.5, 4)[0] / 2.5
    assert covariance_of_slices(np.array([0, 1, 1.5, 4]), 1.5)[0, 2] == pytest.approx(exact, rel=1e-8)


@given(st.lists(st.floats(0.01, 5), min_size=1, max_size=8), st.floats(0.01, 100))
def test_slices_add_up_to_the_whole(thicknesses, scale):
    weights = np.array(thicknesses) / sum(thicknesses)
    found = weights @ covariance_of_slices(np.cumsum([0, *thicknesses]), scale) @ weights
    assert found == pytest.approx(uq.variance_function(sum(thicknesses), scale), rel=1e-8)


def test_two_squares_on_uniform_ground_with_boussinesq_s_stresses_as_weights():
    lines = np.linspace(0, 10, 501)
    z = (lines[:-1] + lines[1:]) / 2
    slant = np.sqrt(2 + z**2)
    weights = np.arctan(1 / (z * slant)) + 2 * z / (slant * (1 + z**2))
    reduction = weights @ covariance_of_slices(lines, 1.0) @ weights / weights.sum() ** 2
    cov, correlation = 0.3 * np.sqrt(reduction), point_correlation(6, 20)
    assert [reduction, cov, correlation] == pytest.approx([0.218, 0.140, 0.549], abs=6e-4)
    assert cov * np.sqrt(2 * (1 - correlation)) == pytest.approx(0.133, abs=6e-4)
