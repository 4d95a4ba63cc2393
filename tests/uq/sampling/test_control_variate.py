"""The Taylor model as a control variate, and the scrambled Sobol' points that go with it."""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import uq
from uq.sampling.design import Design

NORMALS = uq.JointDistribution({"x": uq.Normal(1, 0.3), "y": uq.Normal(2, 0.2)}, {("x", "y"): 0.5})


@dataclass(frozen=True)
class Outputs:
    def __call__(self, p):
        cut = jnp.where(p["x"] > 0.7, p["x"], jnp.nan)
        return {"linear": 3 * p["x"] - p["y"], "smooth": jnp.exp(p["x"]), "cut": cut, "none": jnp.log(-p["y"])}


EXACT = {"smooth": np.exp(1.045), "cut": stats.truncnorm.mean(-1, np.inf, 1, 0.3)}


@pytest.mark.parametrize("sampler", ["plain", "sobol"])
def test_the_mean_is_right_and_its_error_is_honest(sampler):
    runs = [uq.monte_carlo(Outputs(), NORMALS, 2050, seed=s, sampler=sampler, control_variate=True) for s in range(150)]
    assert [run.mean["linear"] for run in runs] == pytest.approx([1] * 150, abs=1e-4)
    assert np.isnan(runs[0].mean["none"])
    for name, exact in EXACT.items():
        misses = np.array([run.mean[name] - exact for run in runs])
        stated = np.sqrt(np.mean([run.mean_error[name] ** 2 for run in runs]))
        assert abs(misses.mean()) < 4 * stated / np.sqrt(len(runs))
        assert misses.std() == pytest.approx(stated, rel=0.2)


def test_it_removes_the_share_of_variance_that_theory_gives():
    plain, sharpened = (
        np.mean(
            [
                uq.monte_carlo(Outputs(), NORMALS, 4096, seed=s, control_variate=on).mean_error["smooth"] ** 2
                for s in range(40)
            ]
        )
        for on in (False, True)
    )
    assert sharpened / plain == pytest.approx(1 - 0.09 / np.expm1(0.09), rel=0.2)


def test_it_stays_unbiased_for_skewed_parameters():
    skewed = uq.JointDistribution(
        {"x": uq.LogNormal(1, 0.5), "y": uq.Beta(2, 0.5, lower=1, upper=5)}, {("x", "y"): 0.3}
    )
    result = uq.monte_carlo(Outputs(), skewed, 2**15, sampler="sobol", control_variate=True)
    assert result.mean["linear"] == pytest.approx(1, abs=4 * result.mean_error["linear"])
    assert result.kept_parameters.corr().at["x", "y"] == pytest.approx(0.3, abs=0.01)


def test_it_needs_derivatives_and_some_draws():
    with pytest.raises(uq.UqError, match="needs derivatives"):
        uq.monte_carlo(lambda p: np.exp(p["x"]), NORMALS, control_variate=True)
    with pytest.raises(uq.UqError, match="64 or more"):
        uq.monte_carlo(Outputs(), NORMALS, 50, control_variate=True)


def test_every_stratum_of_a_replicate_holds_one_point_across_chunks():
    design = Design(5, 32 * 2**13, "sobol", seed=3)
    points = ndtr(np.hstack([design.normals(chunk) for chunk in design.chunks() if chunk[0].replicate == 7]))
    assert all(len(set(row)) == 2**13 for row in (points * 2**13).astype(int))
    for power in range(14):
        boxes = zip((points[0] * 2**power).astype(int), (points[1] * 2 ** (13 - power)).astype(int), strict=True)
        assert len(set(boxes)) == 2**13


def test_each_scrambled_point_is_uniform_and_its_coordinates_independent():
    designs = [Design(3, 32 * 4, "sobol", seed) for seed in range(100)]
    third = ndtr(np.hstack([each.normals(next(each.chunks()))[:, 2::4] for each in designs]))
    assert min(stats.kstest(row, "uniform").pvalue for row in third) > 0.001
    assert np.abs(np.corrcoef(third) - np.eye(3)).max() < 0.06
