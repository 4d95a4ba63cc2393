"""Monte Carlo: known answers, honest errors, counted failures and reproducible draws."""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import uq

SAMPLERS = ["plain", "lhs", "sobol"]
HALF = uq.JointDistribution({"x": uq.Normal(0, 0.5)})
PAIR = uq.JointDistribution({"x": uq.Normal(0, 0.5), "k": 2, "y": uq.LogNormal(2, 0.4)}, {("x", "y"): 0.4})


@dataclass(frozen=True)
class Exponential:
    """Frozen, so that it is compiled once for all tests."""

    def __call__(self, p):
        return jnp.exp(p["x"])


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_lognormal_moments_and_quantiles(sampler):
    result = uq.monte_carlo(Exponential(), HALF, 2**16, sampler=sampler)
    assert result.mean["value"] == pytest.approx(1.133148, abs=4 * result.mean_error["value"])
    assert result.sd["value"] == pytest.approx(0.364696**0.5, abs=4 * result.sd_error["value"])
    for level, quantile in result.quantiles.items():
        exact = np.exp(0.5 * stats.norm.ppf(level))
        assert quantile["value"] == pytest.approx(exact, abs=4 * result.quantile_errors[level]["value"])
    assert result.to_frame().at[0, "conditional_on"] == "all draws"


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_stated_errors_match_the_scatter_between_seeds(sampler):
    runs = [uq.monte_carlo(Exponential(), HALF, 2048, seed=seed, sampler=sampler) for seed in range(100)]
    for name in ("mean", "sd", "cov"):
        scatter = np.std([getattr(run, name)["value"] for run in runs], ddof=1)
        stated = np.sqrt(np.mean([getattr(run, f"{name}_error")["value"] ** 2 for run in runs]))
        assert stated == pytest.approx(scatter, rel=0.25)
    scatter = np.std([run.quantiles[0.95]["value"] for run in runs], ddof=1)
    stated = np.mean([run.quantile_errors[0.95]["value"] for run in runs])
    assert stated == pytest.approx(scatter, rel=0.25) if sampler == "plain" else stated > scatter


def test_stratified_samplers_beat_plain_draws():
    errors = {name: uq.monte_carlo(Exponential(), HALF, 2**14, sampler=name).mean_error["value"] for name in SAMPLERS}
    assert max(errors["lhs"], errors["sobol"]) < errors["plain"] / 5


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("samples", [5, 4097, 70_001])
def test_draws_depend_on_the_seed_alone(sampler, samples):
    one = uq.monte_carlo(Exponential(), PAIR, samples, sampler=sampler, workers=1)
    other = uq.monte_carlo(Exponential(), PAIR, samples, sampler=sampler, workers=3, batch_size=300)
    assert one.kept_parameters.equals(other.kept_parameters)
    assert one.kept_parameters.equals(PAIR.sample(samples, sampler=sampler))
    assert one.kept_parameters["x"].nunique() >= samples - 5  # 30-bit Sobol' points can coincide
    assert one.counts[uq.Status.OK]["value"] == samples
    assert one.sd["value"] == pytest.approx(other.sd["value"], rel=1e-14)
    assert not one.kept_parameters.equals(PAIR.sample(samples, sampler=sampler, seed=1))


def test_chunked_statistics_equal_those_of_the_whole_sample():
    def function(p):
        x = p["x"]
        return jnp.array([jnp.exp(6 * x), x + 1e6, jnp.maximum(x, 0.1), jnp.floor(4 * x), jnp.sqrt(x)])

    whole = uq.monte_carlo(function, HALF, 200_000, keep=200_000)
    binned = uq.monte_carlo(function, HALF, 200_000, keep=0)
    values = whole.kept_outputs["value"]
    assert binned.mean["value"] == pytest.approx(np.nanmean(values, axis=1), rel=1e-12)
    assert binned.sd["value"] == pytest.approx(np.nanstd(values, axis=1, ddof=1), rel=1e-9)
    assert binned.skewness["value"] == pytest.approx(stats.skew(values, axis=1, nan_policy="omit"), abs=1e-6)
    assert binned.kurtosis["value"] == pytest.approx(stats.kurtosis(values, 1, False, nan_policy="omit"))
    for level in whole.quantiles:
        exact = np.nanquantile(values, level, axis=1)
        assert whole.quantiles[level]["value"] == pytest.approx(exact, rel=1e-14)
        gap = np.abs(binned.quantiles[level]["value"] - exact)
        assert (gap <= 0.5 * whole.quantile_errors[level]["value"]).all()


def test_nan_on_half_the_inputs_is_counted_and_named():
    with pytest.warns(uq.UqWarning, match="give no finite value.*conditional on the valid draws"):
        result = uq.monte_carlo(lambda p: jnp.sqrt(p["x"]) ** 2, HALF, 2**14, sampler="sobol")
    row = result.to_frame().iloc[0]
    assert row["not_finite"] == 0.5
    assert row["conditional_on"] == "the 8192 valid draws of 16384"
    assert row["mean"] == pytest.approx(0.5 * np.sqrt(2 / np.pi), rel=1e-3)


def test_each_point_counts_its_own_failures():
    def function(p):
        status = jnp.where(p["x"] < -0.5, 1, jnp.where(p["x"] > jnp.array([9, 0.5, -9]), 2, 0))
        return {"y": p["x"] + jnp.full(3, 5.0), "status": status}

    frame = uq.monte_carlo(function, HALF, 2**14, sampler="sobol", keep=0).to_frame()
    tail = stats.norm.cdf(-1)
    assert frame["inadmissible"].to_numpy() == pytest.approx(tail, abs=1e-3)
    assert frame["failed"].to_numpy() == pytest.approx([0, tail, 1 - tail], abs=1e-3)
    assert list(frame["status"]) == ["ok", "ok", "beyond_failure"]
    assert frame.loc[2, ["mean", "sd", "q50"]].isna().all()


def test_few_samples_and_heavy_tails_are_flagged():
    with pytest.warns(uq.UqWarning, match="Under 100 valid draws"):
        uq.monte_carlo(Exponential(), HALF, 20)
    with pytest.warns(uq.UqWarning, match="extreme draws dominate the sd"):
        uq.monte_carlo(lambda p: 1 / p["x"], HALF, 10_000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 1}, "samples is 1"),
        ({"samples": 10.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"sampler": "halton"}, "plain, lhs, sobol"),
        ({"quantiles": [95]}, "between 0 and 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(uq.UqError, match=message):
        uq.monte_carlo(Exponential(), HALF, **options)


def test_samples_convert_to_arviz():
    import arviz

    def function(p):
        return {"curve": p["y"] * jnp.array([1.0, 2.0]), "root": jnp.sqrt(p["x"])}

    function.points = {"load": np.array([10.0, 20.0])}
    result = uq.monte_carlo(function, PAIR, 1000)
    data = result.to_arviz()
    assert list(data.posterior["curve"]["load"]) == [10, 20]
    assert (data.posterior["root"].isnull() == (data.sample_stats["root_status"] == uq.Status.NOT_FINITE)).all()
    summary = arviz.summary(data, var_names=["curve"], kind="stats", round_to=8)
    assert summary["mean"].to_numpy(dtype=float) == pytest.approx(result.mean["curve"])
    with pytest.warns(uq.UqWarning, match="Only the first 10 of 1000"):
        uq.monte_carlo(function, PAIR, 1000, keep=10).to_arviz()


def test_a_large_cov_is_flagged_only_where_the_output_changes_sign():
    result = uq.monte_carlo(lambda p: {"skewed": jnp.exp(2.5 * p["x"]), "crossing": p["x"] + 0.1}, HALF)
    assert min(result.cov.flat) > 1
    assert dict(result.mean_near_zero) == {"skewed": False, "crossing": True}
