import math

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr

import uq
from uq.reliability.analysis import reliability
from uq.reliability.limit import Limit


def standard(count, correlation=None):
    return uq.JointDistribution({f"x{i + 1}": uq.Normal(0, 1) for i in range(count)}, correlation)


def parabola(p):
    return 2.5 - (p["x1"] + p["x2"]) / math.sqrt(2) + 0.1 * (p["x1"] - p["x2"]) ** 2


def quartic(p):
    return 2 - p["x2"] + 256 * p["x1"] ** 4


def hyperbola(p):
    return 3 - p["x1"] * p["x2"]


def frame_member(p):
    return 1.7 - p["X2"] / (1000 * p["X3"]) - (p["X1"] / (200 * p["X3"])) ** 2


BAR = uq.JointDistribution({"R": uq.LogNormal(300, 30), "F": uq.Normal(75000, 5000)})
MEMBER = uq.JointDistribution(
    {"X1": uq.LogNormal(500, 100), "X2": uq.Normal(2000, 400), "X3": uq.Uniform(mean=5, sd=0.5)},
    {("X1", "X2"): 0.3, ("X1", "X3"): 0.2, ("X2", "X3"): 0.2},
)
# The function, its parameters, the probability, and the beta of the design point.
KNOWN = {
    "bar": (lambda p: p["R"] - p["F"] / (100 * math.pi), BAR, 0.02919819, 1.881047),
    "parabola": (parabola, standard(2), 4.2073055e-3, 2.5),
    "quartic": (quartic, standard(2), 3.2266812e-3, 2.0),
    "hyperbola": (hyperbola, standard(2), 9.8192987e-3, math.sqrt(6)),
    "plane": (lambda p: 5 * math.sqrt(10) - sum(p.values()), standard(10), 2.8665157e-7, 5.0),
    "member": (frame_member, MEMBER, 6.04e-5, 3.73477),
}


def assert_within_error(result, exact):
    assert np.all(np.abs(result.probability - exact) < 4 * result.error)


@pytest.mark.parametrize("name", KNOWN)
def test_form_finds_the_known_design_point(name):
    function, parameters, _, beta = KNOWN[name]
    design = reliability(function, parameters, check=False).design_points().query("design_point == 1")
    # Pystra's beta for the member rests on its own quadrature of Nataf's correlations.
    assert design["beta"].iloc[0] == pytest.approx(beta, abs=1e-4 if name == "member" else 1e-6)
    assert function(dict(zip(design["parameter"], design["value"], strict=True))) == pytest.approx(0, abs=1e-5)
    assert design["importance"].sum() == pytest.approx(1)


@pytest.mark.parametrize(("method", "precision"), [("importance", 0.08), ("subset", 0.2)])
@pytest.mark.parametrize("name", KNOWN)
def test_sampling_gives_the_known_probability(name, method, precision):
    function, parameters, exact, _ = KNOWN[name]
    result = reliability(function, parameters, method=method)
    assert_within_error(result, exact)
    assert result.error < precision * exact


@pytest.mark.parametrize("name", ["bar", "parabola", "quartic", "hyperbola"])
def test_crude_monte_carlo_gives_the_known_probability_and_interval(name):
    function, parameters, exact, _ = KNOWN[name]
    result = reliability(function, parameters, method="mc", seed=3)
    hits = int((function(dict(parameters.sample(100_000, seed=3).items())) < 0).sum())
    assert_within_error(result, exact)
    assert (result.probability, result.evaluations) == (hits / 100_000, 100_000)
    assert result.interval == pytest.approx(tuple(stats.binomtest(hits, 100_000).proportion_ci()))


@pytest.mark.parametrize("method", ["importance", "subset"])
def test_the_stated_error_is_the_scatter_of_repeated_runs(method):
    runs = 60
    # Each point has its own draws, so equal points are repeated runs.
    result = reliability(lambda p: (parabola(p) + 1) * jnp.ones(runs), standard(2), method=method, samples=3000)
    exact = quad(lambda v: stats.norm.pdf(v) * ndtr(-3.5 - 0.2 * v**2), -10, 10)[0]
    scatter = result.probability.std(ddof=1)
    assert result.probability.mean() == pytest.approx(exact, abs=4 * scatter / math.sqrt(runs))
    assert np.sqrt(np.mean(result.error**2)) == pytest.approx(scatter, rel=3 / math.sqrt(2 * runs))
    lower, upper = result.interval
    assert np.sum((lower < exact) & (exact < upper)) >= stats.binom.ppf(0.001, runs, 0.95)


def test_breitung_on_either_side():
    assert reliability(parabola, standard(2), method="sorm").probability == pytest.approx(4.390896e-3, rel=1e-6)
    mirrored = reliability(parabola, standard(2), "value>0", "sorm")
    assert 1 - mirrored.probability == pytest.approx(4.390896e-3, rel=1e-6)
    assert not mirrored.warnings


def test_sorm_on_a_circle_is_invalid_and_sampling_answers():
    with pytest.warns(uq.UqWarning, match="Breitung's formula is invalid"):
        result = reliability(lambda p: 9 - p["x1"] ** 2 - p["x2"] ** 2, standard(2), method="sorm")
    assert result.to_frame()["estimator"].item() == "importance"
    assert_within_error(result, math.exp(-4.5))


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_the_check_exposes_the_quartic(method):
    with pytest.warns(uq.UqWarning, match="trust the check"):
        row = reliability(quartic, standard(2), method=method).to_frame().iloc[0]
    assert row["probability"] == pytest.approx(ndtr(-2), rel=1e-4)
    assert row["check"] == pytest.approx(3.2266812e-3, abs=row["check_upper"] - row["check_lower"])


def test_the_check_is_silent_where_form_is_right():
    assert not reliability(*KNOWN["plane"][:2]).warnings


@pytest.mark.parametrize(
    ("limit", "expected"), [("value<0", 2 * ndtr(-(6**0.5))), ("value>0", 1 - 2 * ndtr(-(6**0.5)))]
)
def test_two_design_points_and_no_gradient_at_the_origin(limit, expected):
    with pytest.warns(uq.UqWarning, match="several design points"):
        result = reliability(hyperbola, standard(2), limit)
    assert sorted(result.design_points()["value"]) == pytest.approx(np.array([-1, -1, 1, 1]) * 3**0.5, abs=1e-4)
    assert result.probability == pytest.approx(expected, rel=1e-6)


def test_a_saddle_is_not_taken_for_the_design_point():
    design = reliability(lambda p: 3 - p["x2"] - p["x1"] ** 2 / 2, standard(2), check=False).design_points()
    assert design["beta"].iloc[0] == pytest.approx(math.sqrt(5))


def test_agreement_with_openturns():
    ot = pytest.importorskip("openturns")
    marginals = [
        ot.LogNormalMuSigma(500, 100).getDistribution(),
        ot.Normal(2000, 400),
        ot.Uniform(5 - 0.75**0.5, 5 + 0.75**0.5),
    ]
    copula = ot.NormalCopula(ot.CorrelationMatrix(MEMBER.normal_correlation.to_numpy().tolist()))
    joint = ot.JointDistribution(marginals, copula)
    margin = ot.SymbolicFunction(["X1", "X2", "X3"], ["1.7 - X2 / (1000 * X3) - (X1 / (200 * X3))^2"])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0.0)
    solver = ot.AbdoRackwitz()
    for error in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{error}Error")(1e-9)
    solver.setStartingPoint(joint.getMean())
    algorithm = ot.SORM(solver, event)
    algorithm.run()
    theirs, ours = algorithm.getResult(), reliability(frame_member, MEMBER, method="sorm")
    design = ours.design_points()
    assert design["beta"].iloc[0] == pytest.approx(theirs.getHasoferReliabilityIndex(), rel=1e-6)
    assert list(design["value"]) == pytest.approx(list(theirs.getPhysicalSpaceDesignPoint()), rel=1e-4)
    values = theirs.getPhysicalSpaceDesignPoint()
    scores = stats.norm.ppf([each.computeCDF(value) for each, value in zip(marginals, values, strict=True)])
    gamma = np.linalg.solve(MEMBER.normal_correlation, scores)
    assert list(design["gamma"]) == pytest.approx(gamma / np.linalg.norm(gamma), abs=1e-4)
    assert ours.probability == pytest.approx(theirs.getEventProbabilityBreitung(), rel=1e-3)


def test_importance_is_shared_by_correlated_parameters_in_any_order():
    def factors(order):
        joint = uq.JointDistribution({name: uq.Normal(0, 1) for name in order}, {("a", "b"): 0.6})
        design = reliability(lambda p: 3 - p["a"], joint, check=False).design_points()
        return design.set_index("parameter").loc[["a", "b", "c"]]

    # The root of [[1, 0.6], [0.6, 1]] has squares (1 +- 0.8) / 2.
    for order in ("abc", "cba"):
        assert list(factors(order)["shared_importance"]) == pytest.approx([0.9, 0.1, 0])
        assert list(factors(order)["gamma"]) == pytest.approx([1, 0, 0])
    assert list(factors("abc")["score"]) == pytest.approx([3, 1.8, 0])


def test_a_singular_correlation_and_far_apart_scales():
    joint = uq.JointDistribution({"a": uq.Normal(5e7, 1e6), "b": uq.Normal(1e-9, 1e-10), "c": 2.0}, {("a", "b"): 1})
    for method in ("form", "sorm"):
        result = reliability(lambda p: 33 * p["c"] - p["a"] / 1e6 - p["b"] / 1e-10, joint, method=method)
        assert result.beta == pytest.approx(3)
    assert list(result.design_points()["value"]) == pytest.approx([5.3e7, 1.3e-9], rel=1e-6, abs=0)


class Gumbel(uq.Marginal):
    kind = "gumbel"

    def from_normal(self, z):
        return -np.log(-stats.norm.logcdf(np.clip(z, -30, 30)))


TRUNCATED = uq.TruncatedNormal(1, 0.5, lower=0)


@pytest.mark.parametrize(
    ("marginal", "exact"),
    [
        (uq.Uniform(1, 3), stats.uniform(1, 2)),
        (uq.LogNormal(math.exp(0.5), cov=math.sqrt(math.e - 1)), stats.lognorm(1)),
        (uq.Beta(0.5, 0.4 / math.sqrt(1.6), lower=0, upper=2), stats.beta(1.625, 4.875, scale=2)),
        (TRUNCATED, stats.truncnorm(-(m := TRUNCATED.parent_mean) / (s := TRUNCATED.parent_sd), np.inf, m, s)),
        (Gumbel(np.euler_gamma, math.pi / math.sqrt(6)), stats.gumbel_r()),
    ],
    ids=lambda each: getattr(each, "kind", ""),
)
def test_form_is_exact_for_one_parameter_of_any_marginal(marginal, exact):
    z = np.array([-3, -0.5, 1.0, 3])
    values = exact.ppf(ndtr(z))
    assert marginal.slope(z) == pytest.approx(stats.norm.pdf(z) / exact.pdf(values), rel=1e-6)
    result = reliability(lambda p: values - p["x"], uq.JointDistribution({"x": marginal}), method="sorm", check=False)
    assert result.beta == pytest.approx(z, abs=1e-6)


def test_a_bend_is_followed():
    ranges = uq.Ranges({"a": (0, math.inf), "b": (0, math.inf)})
    joint = uq.JointDistribution({"a": uq.Normal(2, 1), "b": uq.Normal(5, 1)}, {("a", "b"): 0.5}, ranges=ranges)
    # Bent, the logarithms are normal with sds of 0.5 and 0.2.
    result = reliability(lambda p: p["a"] * p["b"], joint, "value<1")
    assert result.beta == pytest.approx(math.log(10) / math.sqrt(0.25 + 0.04 + 0.1))
    assert not result.warnings


@pytest.mark.parametrize("method", ["form", "importance", "subset", "mc"])
def test_failure_counts_as_passing_the_limit(method):
    strengths, limits = np.array([2.0, 2.5, -1.0, -3.0]), np.array([2.0, 30.0, 0.5, -1.0])

    def response(p):
        return {"y": p["x2"] - limits, "status": jnp.where(p["x1"] > strengths, uq.Status.BEYOND_FAILURE, 0)}

    result = reliability(response, standard(2), "y>0", method, failure_margin=lambda p: strengths - p["x1"])
    exact = 1 - ndtr(strengths) * ndtr(limits)
    if method == "form":
        assert result.probability[:2] == pytest.approx(exact[:2], rel=1e-6)
        # In the other two the limit's own design point has failed, so the safe region is a corner.
        assert result.beta[2] == pytest.approx(-1)
        assert list(result.to_frame()["flags"].str.split(";").str[0]) == [
            "",
            "",
            "disagrees with sampling",
            "no design point",
        ]
    else:
        assert np.all((np.abs(result.probability - exact) < 4 * result.error) | (result.bound == "lower"))
        assert result.counts[uq.Status.BEYOND_FAILURE].min() > 0


def guarded(status, where):
    return lambda p: {"g": 3 - p["x1"], "status": jnp.where(where(p), status, 0)}


@pytest.mark.parametrize("method", ["importance", "subset", "mc"])
def test_the_probability_is_conditional_on_admissible_draws(method):
    with pytest.warns(uq.UqWarning, match="conditional"):
        result = reliability(guarded(uq.Status.INADMISSIBLE, lambda p: p["x1"] < 0), standard(2), method=method)
    assert_within_error(result, 2 * ndtr(-3))
    assert result.to_frame()["inadmissible"].item() == pytest.approx(0.5, abs=0.05)
    assert sum(result.counts.values()) <= result.evaluations


def test_sampling_answers_where_the_design_point_is_inadmissible():
    function = guarded(uq.Status.INADMISSIBLE, lambda p: p["x1"] - p["x2"] > 1)
    with pytest.warns(uq.UqWarning, match="ran into inadmissible"):
        result = reliability(function, standard(2))
    assert_within_error(result, quad(lambda x: stats.norm.pdf(x) * ndtr(1 - x), 3, 12)[0] / ndtr(0.5**0.5))
    assert result.to_frame()["estimator"].item() == "subset"
    unchecked = reliability(function, standard(2), check=False)
    assert math.isnan(unchecked.probability)
    assert "inadmissible" in unchecked.warnings[0]


@pytest.mark.parametrize("method", ["importance", "subset", "mc"])
def test_unsolved_draws_widen_the_interval(method):
    with pytest.warns(uq.UqWarning, match="did not converge"):
        result = reliability(guarded(uq.Status.NOT_CONVERGED, lambda p: p["x2"] > 1), standard(2), method=method)
    lower, upper = result.interval
    assert 0 < lower < ndtr(1) * (result.probability - result.error)
    assert upper == pytest.approx(1 - ndtr(3) * ndtr(1), abs=0.03)
    assert upper > result.to_frame()["unsolved"].item()
    assert_within_error(result, ndtr(-3))


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset", "mc"])
def test_what_is_never_seen_is_a_bound(method):
    joint = uq.JointDistribution({"x": uq.Uniform(0, 1)})
    with pytest.warns(uq.UqWarning, match="only a 95% bound"):
        result = reliability(lambda p: jnp.array([2 - p["x"], 1.0, p["x"] - 2]), joint, method=method, samples=1000)
    assert list(result.bound) == ["upper", "upper", "lower"]
    assert 0 < result.probability[0] <= result.probability[1] == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert np.isfinite(result.beta).all()


@pytest.mark.parametrize("method", ["form", "subset", "mc"])
def test_a_function_with_no_value_says_so(method):
    with pytest.warns(uq.UqWarning, match="no draw gave a value"):
        result = reliability(lambda p: p["x1"] * jnp.nan, standard(1), method=method, samples=500)
    assert result.counts[uq.Status.NOT_FINITE] == 500


@pytest.mark.parametrize("method", ["importance", "subset", "mc"])
def test_the_seed_decides_the_draws(method):
    first, again, other = (reliability(parabola, standard(2), method=method, seed=s).probability for s in (0, 0, 1))
    assert first == again != other


@pytest.mark.parametrize("flat_below", [2.5, 1.0])
def test_subset_simulation_on_a_margin_with_steps(flat_below):
    def margin(p):
        return jnp.where(p["x1"] > 2.5, -1.0, jnp.where(p["x1"] > flat_below, 1.0, 2.0))

    result = reliability(margin, standard(1), method="subset")
    assert_within_error(result, ndtr(-2.5))
    assert result.interval[1] < 2 * ndtr(-2.5)


def test_a_numpy_function_is_sampled_and_not_differentiated():
    def margin(p):
        return 3 - np.asarray(p["x1"])

    for method in ("subset", "mc"):
        assert_within_error(reliability(margin, standard(1), method=method, samples=20_000), ndtr(-3))
    with pytest.raises(uq.UqError, match="JAX"):
        reliability(margin, standard(1))


def test_limits_are_read():
    assert Limit.parse(" axial_strain > 0.7 % ") == Limit("axial_strain", ">", 0.007)
    assert Limit.parse("q<=-3e2") == Limit("q", "<=", -300)
    assert Limit.parse("failure") == Limit()


@pytest.mark.parametrize("limit", ["c>1", "a", "a=1", "a>b", "a>1+1", "a>nan", "a>1e999", "0<a<1", "", None, 3])
def test_a_bad_limit_lists_the_outputs(limit):
    with pytest.raises(uq.UqError, match="The outputs are a, b"):
        reliability(lambda p: {"a": p["x1"], "b": p["x1"]}, standard(1), limit)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "line"}, "form, sorm, importance, subset, mc"),
        ({"samples": 5}, "100 or more"),
        ({"seed": -1}, "seed is -1"),
        ({"limit": "failure"}, "Use the method mc"),
        ({"failure_margin": lambda p: jnp.ones(3)}, "a margin for each point"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(uq.UqError, match=message):
        reliability(parabola, standard(2), **options)
