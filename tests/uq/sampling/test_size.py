"""Large runs: progress, the accuracy of binned quantiles, and the refusal of what memory cannot hold."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uq
from uq.sampling.quantiles import Bins, Counted, QuantileCounts

ONE = uq.JointDistribution({"x": uq.Normal(0, 1)})


def test_progress_counts_up_to_the_total():
    calls = []
    uq.monte_carlo(lambda p: p["x"], ONE, 20_001, keep=5000, progress=lambda *call: calls.append(call))
    assert calls == [(done, 20_001) for done in (4096, 8192, 12288, 16384, 20_001)]
    calls.clear()
    uq.sobol(lambda p: p["x"], ONE, 4096, progress=lambda *call: calls.append(call))
    assert calls[-1] == (4096, 4096)


@pytest.mark.parametrize(
    "law", [stats.lognorm(1), stats.uniform(), stats.gumbel_r(), stats.t(4)], ids=lambda law: law.dist.name
)
def test_binned_quantiles_of_endless_draws_are_within_the_stated_rank(law):
    """The counts are the expected ones, so only the interpolation is at fault."""
    levels = np.linspace(0.01, 0.99, 197)
    for seed in range(10):
        bins = Bins(law.rvs((1, 4096), random_state=seed))
        counts = QuantileCounts(bins)
        counts.add(Counted((1e12 * law.cdf(bins.edges)).astype(np.int64), law.ppf([1e-12]), law.isf([1e-12])))
        assert np.abs(law.cdf(counts(levels[:, None])[:, 0]) - levels).max() < 2e-4


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: uq.monte_carlo(lambda p: p["x"], ONE, 10**13, keep=10**13), r"kept draws need .* limit is .* `keep`"),
        (lambda: uq.monte_carlo(lambda p: p["x"] * jnp.ones(10**9), ONE), r"outputs need .* limit is .* fewer points"),
        (lambda: uq.fosm(lambda p: p["x"] * jnp.ones(10**7), ONE), r"the limit is [\d,]+ outputs"),
        (lambda: ONE.sample(10**13), r"draws need .* limit is .* Ask for fewer"),
    ],
)
def test_what_cannot_be_held_is_refused_with_the_limit(ask, message):
    with pytest.raises(uq.UqError, match=message):
        ask()


@pytest.mark.parametrize("seed", range(5))
def test_the_counts_in_the_bins_are_those_of_comparing_each_value_with_each_edge(seed):
    random = np.random.default_rng(seed)
    normal = random.standard_normal((9, 3000))
    values = np.array(
        [
            normal[0],
            np.exp(8 * normal[1]),
            np.round(normal[2]),
            np.full(3000, 7.0),
            np.where(normal[4] > 0.5, np.nan, normal[0]),
            np.full(3000, np.nan),
            np.where(np.arange(3000) < 1000, np.nan, normal[6]),
            1e-310 * normal[7],
            4e307 * np.tanh(normal[8]) * 4,
        ]
    )
    bins = Bins(values[:, :1000])
    counted = bins.count(values)
    assert (counted.below == np.sum(values[:, None] <= bins.edges[..., None], axis=2)).all()
    extremes = pd.DataFrame(values.T).agg(["min", "max"]).to_numpy()
    np.testing.assert_array_equal([counted.least, counted.most], extremes)
