"""The skewed marginals, SciPy's distributions and rank correlations, against SciPy and closed forms."""

import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr, ndtr

import uq

SCORES = np.array([-37, -20, -9, -4, -1, -0.2, 0, 0.3, 1, 4, 9, 20, 37.0])
PEERS = [
    (uq.Gumbel(mode=100, scale=20), stats.gumbel_r(100, 20)),
    (uq.Weibull(shape=2.5, scale=3), stats.weibull_min(2.5, scale=3)),
    (uq.Weibull(shape=400, scale=3, lower=-1), stats.weibull_min(400, -1, 3)),
    (uq.Exponential(4), stats.expon(scale=4)),
    (uq.Exponential(10, 4), stats.expon(6, 4)),
    (uq.Exponential(rate=0.5, lower=1), stats.expon(1, 2)),
    (uq.Gamma(shape=0.3, scale=2), stats.gamma(0.3, scale=2)),
    (uq.Gamma(12, cov=0.25, lower=3), stats.gamma(9, 3, 1)),
    (uq.Gamma(shape=1.1e5, scale=1), stats.gamma(1.1e5)),
    (uq.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (uq.Triangular(0, 0, 5), stats.triang(0, 0, 5)),
    (uq.Triangular(0, 5, 5), stats.triang(1, 0, 5)),
    (uq.Triangular(mean=3, sd=6**-0.5), stats.triang(0.5, 2, 2)),
]


def marginal_of(distribution):
    return uq.JointDistribution({"x": distribution}).marginals["x"]


@pytest.mark.parametrize(("marginal", "peer"), PEERS, ids=lambda each: getattr(each, "kind", ""))
def test_moments_quantiles_and_slopes_match_scipy(marginal, peer):
    assert (marginal.mean, marginal.sd) == pytest.approx((peer.mean(), peer.std()), rel=1e-9)
    z = SCORES[np.abs(SCORES) < 5] if marginal.kind == "triangular" else SCORES
    expected = np.where(z < 0, peer.ppf(ndtr(z)), peer.isf(ndtr(-z)))
    assert marginal.from_normal(z) == pytest.approx(expected, rel=1e-9, abs=0)
    clear = np.abs(expected - peer.support()[0]) > 1e-6 * np.abs(expected) + 1e-300
    slopes = np.exp(stats.norm.logpdf(z[clear]) - peer.logpdf(expected[clear]))
    assert marginal.slope(z[clear]) == pytest.approx(slopes, rel=1e-6, abs=0)
    far = np.array([-60, -38, 38, 60.0])
    assert np.isfinite([marginal.from_normal(far), marginal.slope(far)]).all()


@pytest.mark.parametrize("family", [uq.Gumbel, uq.Weibull, uq.Exponential, uq.Gamma, uq.Triangular])
@pytest.mark.parametrize("cov", [1e-7, 0.02, 0.4, 2])
def test_each_has_the_stated_mean_and_cov(family, cov):
    z = np.linspace(-12, 12, 4801)
    values, weights = family(mean=50, cov=cov).from_normal(z), stats.norm.pdf(z) * 0.005
    assert values @ weights == pytest.approx(50, rel=1e-7)
    assert np.sqrt((values - 50) ** 2 @ weights) == pytest.approx(50 * cov, rel=1e-6)
    assert uq.JointDistribution({"x": family(mean=50, sd=0)}).fixed == {"x": 50}


class OnlyTheBody(stats.rv_continuous):
    """A Weibull of shape 2, whose upper quantiles SciPy must find from 1 - p."""

    def _pdf(self, x):
        return 2 * x * np.exp(-(x**2))

    def _cdf(self, x):
        return 1 - np.exp(-(x**2))

    def _ppf(self, p):
        return np.sqrt(-np.log(1 - p))


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (OnlyTheBody(a=0), uq.Weibull(shape=2, scale=1)),
        (stats.gumbel_r(100, 20), uq.Gumbel(mode=100, scale=20)),
        (stats.triang(0.25, 0, 4), uq.Triangular(0, 1, 4)),
        (stats.Normal(mu=3, sigma=2), uq.Normal(3, 2)),
        (2 * stats.make_distribution(stats.gamma)(a=3), uq.Gamma(shape=3, scale=2)),
    ],
)
def test_scipy_distributions_are_accurate_in_both_tails(given, exact):
    marginal = marginal_of(given)
    assert (marginal.mean, marginal.sd) == pytest.approx((exact.mean, exact.sd))
    assert marginal.from_normal(SCORES) == pytest.approx(exact.from_normal(SCORES), rel=1e-6, abs=0)
    z = SCORES[SCORES < 5] if np.isfinite(exact.upper) else SCORES
    assert marginal.slope(z) == pytest.approx(exact.slope(z), rel=1e-5, abs=0)


@pytest.mark.parametrize("load", [stats.gumbel_r(100, 20), uq.Gumbel(mode=100, scale=20)])
def test_a_gumbel_load(load):
    joint = pickle.loads(pickle.dumps(uq.JointDistribution({"load": load})))
    assert uq.reliability(lambda p: 200 - p["load"], joint).probability == pytest.approx(6.715e-3, rel=1e-3)


def test_a_distribution_with_no_sd_serves_where_none_is_needed():
    given = {"x": stats.pareto(1.5), "y": uq.Normal(0, 1)}
    with pytest.warns(uq.UqWarning, match="may never converge"):
        joint = uq.JointDistribution(given, spearman={("x", "y"): 0.5})
    assert joint.marginals["x"].from_normal(SCORES[:-1]) == pytest.approx(np.exp(-log_ndtr(-SCORES[:-1]) / 1.5))
    assert joint.to_frame()["sd"].isna().tolist() == [True, False]
    assert uq.reliability(lambda p: 100 - p["x"], joint).probability == pytest.approx(1e-3, rel=1e-3)
    with pytest.raises(uq.UqError, match=r"x \(scipy pareto\) has no finite sd"):
        uq.fosm(lambda p: p["x"], joint)
    with pytest.raises(uq.UqError, match="no Pearson correlation"):
        uq.JointDistribution(given, {("x", "y"): 0.5})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: marginal_of(stats.poisson(3)), "x: This distribution is discrete"),
        (lambda: marginal_of(stats.gamma), r"stats.gamma\(a\)"),
        (lambda: marginal_of(stats.norm(0, -1)), "does not accept the arguments"),
        (lambda: marginal_of(stats.multivariate_normal([0, 0])), "not the distribution of one number"),
        (lambda: uq.Gumbel(3, 1, scale=2), "either mode and scale, or a mean"),
        (lambda: uq.Weibull(-1, 1), "needs a mean above"),
        (lambda: uq.Weibull(shape=0.01, scale=1), "0.13 or more"),
        (lambda: uq.Gamma(shape=2, scale=0), "scale is 0"),
        (lambda: uq.Exponential(5, 2, lower=0), "has an sd of 5, not 2"),
        (lambda: uq.Triangular(1, 6, 5), "The mode, 6, must lie"),
        (lambda: uq.Triangular(1, 5), "lower, mode and upper"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(uq.UqError, match=message):
        make()


def test_sosm_needs_a_fourth_moment():
    def square(p):
        return 100 + p["x"] ** 2

    # Student's t with 8 degrees of freedom has a variance of 4/3 and a fourth moment of 8.
    assert uq.sosm(square, uq.JointDistribution({"x": stats.t(8)})).sd["value"] ** 2 == pytest.approx(8 - 16 / 9)
    with pytest.raises(uq.UqError, match="no finite fourth moment"):
        uq.sosm(square, uq.JointDistribution({"x": stats.t(4)}))


def test_a_rank_correlation_that_pearsons_cannot_be():
    given, pair = {name: uq.LogNormal(1, 1) for name in "ab"}, {("a", "b"): -0.6}
    with pytest.raises(uq.UqError, match="give it as spearman"):
        uq.JointDistribution(given, pair)
    joint = uq.JointDistribution(given, spearman=pair)
    assert joint.normal_correlation.at["a", "b"] == pytest.approx(-0.618034)
    assert joint.correlation.at["a", "b"] == pytest.approx(2**-0.618034 - 1)
    assert joint.spearman.at["a", "b"] == pytest.approx(-0.6)
    assert joint.sample(2**14, sampler="sobol").corr("spearman").at["a", "b"] == pytest.approx(-0.6, abs=2e-3)
    with pytest.raises(uq.UqError, match="not both"):
        uq.JointDistribution(given, pair, spearman=pair)


def test_impossible_rank_correlations_are_repaired_aloud():
    given = {name: uq.Gamma(1, 1) for name in "abc"}
    stated = {("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.5}
    with pytest.warns(uq.UqWarning, match=r"indefinite.*a-c from -0\.5"):
        joint = uq.JointDistribution(given, spearman=stated, hold=[("a", "b")])
    assert joint.spearman.at["a", "b"] == pytest.approx(0.9)
    assert np.linalg.eigvalsh(joint.normal_correlation)[0] > -1e-10


@pytest.mark.parametrize(("lower", "upper"), [(10, 39), (6, np.inf), (-np.inf, -15), (8, 8.5), (-0.02, 0.03)])
def test_a_normal_cut_far_from_its_centre(lower, upper):
    peer = stats.truncnorm(lower, upper)
    marginal = uq.TruncatedNormal(peer.mean(), peer.std(), lower=lower, upper=upper)
    z = np.linspace(-5, 5, 11)
    assert marginal.from_normal(z) == pytest.approx(peer.ppf(ndtr(z)), rel=0, abs=1e-5 * peer.std())
    assert marginal.slope(z) == pytest.approx(stats.norm.pdf(z) / peer.pdf(peer.ppf(ndtr(z))), rel=1e-5)
    assert np.isfinite([marginal.from_normal(SCORES), marginal.slope(SCORES)]).all()


def test_a_truncated_normal_that_is_nearly_exponential():
    z = np.linspace(-12, 12, 4801)
    values, weights = uq.TruncatedNormal(1, 0.9999, lower=0).from_normal(z), stats.norm.pdf(z) * 0.005
    assert (values @ weights, (values - 1) ** 2 @ weights) == pytest.approx((1, 0.9999**2), rel=1e-8)
