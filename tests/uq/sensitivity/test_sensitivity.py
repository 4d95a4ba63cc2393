import itertools
import math

import jax.numpy as jnp
import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from SALib.analyze import morris as salib_morris
from SALib.analyze import sobol as salib_sobol
from SALib.sample import morris as salib_trajectories
from SALib.sample import sobol as salib_design

import uq
from uq.sensitivity.subspaces import shapley_matrices

ANGLES = uq.JointDistribution({name: uq.Uniform(-math.pi, math.pi) for name in ("x1", "x2", "x3")})
FIRST, TOTAL = [0.3139052, 0.4424111, 0], [0.5575889, 0.4424111, 0.2436837]
SHAPLEY = [0.4357470, 0.4424111, 0.1218418]
SUMS = {0.9: [0.104167, 0.418229, 0.477604], -0.9: [0.416667, 0.172917, 0.410417]}


def ishigami(p, xp=jnp):
    return xp.sin(p["x1"]) * (1 + 0.1 * p["x3"] ** 4) + 7 * xp.sin(p["x2"]) ** 2


def total(p):
    return sum(p.values())


def three(correlation):
    return uq.JointDistribution(
        {"x1": uq.Normal(1, 1), "x2": uq.Normal(2, 1), "x3": uq.Normal(7, 2)}, {("x2", "x3"): correlation}
    )


def assert_within_sampling_error(ranking, measure, expected, widest, output="value"):
    """Twice the 95% margin is four standard errors."""
    margin = ranking.margins[measure][output]
    assert (margin < widest).all()
    assert (np.abs(ranking.measures[measure][output] - expected) <= 2 * margin + 1e-6).all()


def test_sobol_indices_of_ishigami():
    ranking = uq.sobol(ishigami, ANGLES, 2**15)
    assert_within_sampling_error(ranking, "first_order", FIRST, 0.015)
    assert_within_sampling_error(ranking, "total", TOTAL, 0.015)
    assert ranking.sd["value"] ** 2 == pytest.approx(13.8445879, rel=0.01)


def test_shapley_effects_of_ishigami():
    ranking = uq.shapley(ishigami, ANGLES, 2**15)
    assert_within_sampling_error(ranking, "share", SHAPLEY, 0.02)
    assert_within_sampling_error(ranking, "first_order", FIRST, 0.02)
    assert ranking.share["value"].sum() == pytest.approx(1)


def test_mean_square_derivatives_of_ishigami_bound_the_total_indices():
    ranking = uq.dgsm(ishigami, ANGLES, 2**14)
    assert_within_sampling_error(ranking, "mean_square_derivative", [7.719588, 24.5, 10.987305], 0.3)
    assert (ranking.measures["total_bound"]["value"] > TOTAL).all()


def test_the_derivative_bound_is_attained_by_a_linear_function_of_correlated_groups():
    ranking = uq.dgsm(total, three(0.9), groups={"pair": ["x2", "x3"]})
    assert_within_sampling_error(ranking, "total_bound", [8.6 / 9.6, 1 / 9.6], 0.03)


@pytest.mark.parametrize("correlation", SUMS)
def test_shapley_effects_of_a_correlated_sum(correlation):
    assert uq.shapley(total, three(correlation)).share["value"] == pytest.approx(SUMS[correlation], abs=1e-6)
    assert_within_sampling_error(uq.shapley(total, three(correlation), 2**14), "share", SUMS[correlation], 0.02)


def test_local_measures_and_the_negative_fosm_share():
    local = uq.local_sensitivity(total, three(-0.9))
    assert local.share["value"] == pytest.approx(np.array([1, -0.8, 2.2]) / 2.4)
    assert local.measures["elasticity"]["value"] == pytest.approx([0.1, 0.2, 0.7])
    assert local.measures["change_per_sd"]["value"] == pytest.approx([1, 1, 2])
    # Once x2 is known, x3 keeps 4 (1 - 0.81) of its variance.
    assert local.sd_if_known["value"] ** 2 == pytest.approx([1.4, 1.76, 1.19])


def by_every_order(slope, correlation):
    def explained(known):
        link = correlation[known] @ slope
        return link @ np.linalg.pinv(correlation[np.ix_(known, known)], 1e-10) @ link if known else 0.0

    effects, orders = np.zeros(len(slope)), list(itertools.permutations(range(len(slope))))
    for order in orders:
        effects[list(order)] += np.diff([explained(list(order[:count])) for count in range(len(slope) + 1)])
    return effects / len(orders) / (slope @ correlation @ slope)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_exact_effects_equal_the_mean_over_orders_even_for_a_singular_matrix(seed, rank):
    random = np.random.default_rng(seed)
    factor, slope = random.normal(size=(5, 5)) * (np.arange(5) < rank), random.normal(size=5)
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    direction = slope @ factor / np.linalg.norm(slope @ factor)
    effects = direction @ shapley_matrices(factor, {str(index): [index] for index in range(5)}) @ direction
    assert effects == pytest.approx(by_every_order(slope, factor @ factor.T), abs=1e-6)


def test_many_independent_parameters_need_no_sum_over_all_coalitions():
    sds = np.arange(1.0, 41)
    joint = uq.JointDistribution({f"x{sd}": uq.Normal(0, sd) for sd in sds})
    assert uq.shapley(total, joint, check=False).share["value"] == pytest.approx(sds**2 / np.sum(sds**2))


def test_groups_play_as_one():
    groups = {"pair": ["x1", "x3"]}
    alone = np.array([1 + (2 + 0.9) ** 2, 2.8**2]) / 9.6
    expected = (alone + 1 - alone[::-1]) / 2
    assert uq.shapley(total, three(0.9), groups=groups).share["value"] == pytest.approx(expected)
    assert_within_sampling_error(uq.shapley(total, three(0.9), 2**13, groups=groups), "share", expected, 0.02)
    assert_within_sampling_error(uq.sobol(ishigami, ANGLES, groups=groups), "total", [TOTAL[0], TOTAL[1]], 0.02)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ({"a": ["x1"], "b": ["x1"]}, "x1 is in the groups"),
        ({"a": ["x4"]}, "not a parameter"),
        ({"x1": ["x2"]}, "name of a parameter outside"),
    ],
)
def test_bad_groups(groups, cause):
    with pytest.raises(uq.UqError, match=cause):
        uq.shapley(total, three(0), groups=groups)


@pytest.mark.parametrize("method", [uq.sobol, uq.morris, uq.dgsm])
def test_methods_for_independent_parameters_point_to_shapley_effects(method):
    with pytest.raises(uq.UqError, match=r"x2 and x3 have a correlation of 0\.9\. Use Shapley"):
        method(total, three(0.9))


def test_an_sd_of_zero_a_correlation_of_one_and_far_apart_scales():
    joint = uq.JointDistribution(
        {"a": uq.Normal(5e7, 1e7), "b": uq.Normal(1e-9, 1e-10), "c": uq.Normal(0, 1), "d": uq.Normal(3, 0)},
        {("a", "b"): 1.0},
    )

    def function(p):
        return p["a"] / 1e7 + p["b"] * 1e10 + p["c"] * p["d"]

    assert uq.shapley(function, joint).share["value"] == pytest.approx(np.array([2, 2, 9]) / 13)
    assert_within_sampling_error(uq.shapley(function, joint, 2**13), "share", np.array([2, 2, 9]) / 13, 0.02)


@pytest.mark.parametrize("samples", [None, 64])
def test_a_single_player_has_it_all(samples):
    joint = uq.JointDistribution({"x": uq.LogNormal(1, 0.1)})
    assert uq.shapley(total, joint, samples).share["value"] == pytest.approx([1])


METHODS = [uq.shapley, uq.sobol, uq.morris, uq.dgsm]


@pytest.mark.parametrize("method", METHODS)
def test_a_large_mean_changes_nothing_and_a_constant_output_stands_apart(method):
    def function(p):
        return {"plain": ishigami(p), "shifted": ishigami(p) + 1e6, "constant": 0.1 + 0 * p["x1"]}

    with pytest.warns(uq.UqWarning) as caught:
        ranking = method(function, ANGLES, 64)
    for measure in ranking.measures.values():
        assert measure["shifted"] == pytest.approx(measure["plain"], abs=1e-7)
    assert np.isnan(ranking.share["constant"]).all()
    assert any("no scatter in constant" in str(each.message) for each in caught)
    assert any("Take more samples" in message for message in ranking.warnings)
    frame = ranking.to_frame().query("output == 'plain'")
    assert (frame["share_low"] < frame["share"]).all()


def test_the_linearisation_owns_up():
    joint = uq.JointDistribution({"x": uq.Normal(0, 1), "y": uq.Normal(0, 1)})
    ranking = uq.shapley(lambda p: {"square": p["x"] ** 2, "mixed": p["x"] ** 2 + p["y"], "y": p["y"]}, joint)
    notes = ranking.to_frame().groupby("output")["notes"].first()
    assert "no scatter; first order inadequate" in notes["square"]
    assert "first order inadequate" in notes["mixed"]
    assert ranking.share["y"] == pytest.approx([0, 1])


@pytest.mark.parametrize("method", [uq.shapley, uq.sobol])
def test_half_the_draws_give_nan(method):
    """The valid blocks sample x from a half normal, whose variance is 1 - 2/pi."""
    joint = uq.JointDistribution({"x": uq.Normal(0, 1), "y": uq.Normal(0, 1)})
    with pytest.warns(uq.UqWarning, match=r"up to (49|50).*% give no finite value.*conditional"):
        ranking = method(lambda p: jnp.where(p["x"] > 0, total(p), jnp.nan), joint, 2**15)
    variance = 1 - 2 / math.pi
    assert_within_sampling_error(ranking, "share", np.array([variance, 1]) / (variance + 1), 0.03)
    row = ranking.to_frame().iloc[0]
    assert row["not_finite"] == pytest.approx(0.5, abs=0.01)
    assert f"the {ranking.used['value']} blocks of 32768" in row["conditional_on"]


def test_no_valid_draw():
    ranking = uq.sobol(lambda p: {"y": total(p), "status": jnp.int8(2)}, three(0), 64)
    assert set(ranking.to_frame()["status"]) == {"beyond_failure"}
    assert np.isnan(ranking.share["y"]).all()


@pytest.mark.parametrize("sampler", ["plain", "sobol"])
def test_intervals_cover_at_their_rate(sampler):
    def function(p):
        return np.asarray(total(p))

    runs = [uq.shapley(function, three(0.9), 512, seed=seed, sampler=sampler) for seed in range(40)]
    hits = [np.abs(each.share["value"] - SUMS[0.9]) < each.margins["share"]["value"] for each in runs]
    assert 0.87 < np.mean(hits) < 1


def test_the_seed_alone_decides_the_result(monkeypatch):
    first = uq.shapley(ishigami, ANGLES, 5000, seed=0).share["value"]
    monkeypatch.setattr("uq.sensitivity.running.default_workers", lambda: 1)
    monkeypatch.setattr("uq.sensitivity.running._BLOCKS_AT_ONCE", 333)
    assert uq.shapley(ishigami, ANGLES, 5000, seed=0).share["value"] == pytest.approx(first, rel=1e-11)


def test_morris_effects_of_a_polynomial():
    """For x^2 a jump of length d gives 2x + d, whose variance is (1 - d)^2/3. Over the jumps that averages 5/48."""
    joint = uq.JointDistribution({"a": uq.Uniform(0, 1), "b": uq.Uniform(0, 2)})
    ranking = uq.morris(lambda p: p["a"] ** 2 - 3 * p["b"], joint, 2**16, sampler="sobol")
    assert_within_sampling_error(ranking, "mu", [1, -6], 1e-3)
    assert_within_sampling_error(ranking, "mu_star", [1, 6], 1e-3)
    assert_within_sampling_error(ranking, "sigma", [math.sqrt(5 / 48), 0], 1e-3)


def product(p):
    return p["a"] * p["b"] + p["b"] * p["c"] ** 2


def test_agreement_with_salib_and_openturns():
    joint = uq.JointDistribution({name: uq.Uniform(0, 2) for name in "abc"})
    ours = uq.sobol(product, joint)

    def on_rows(rows):
        return product(dict(zip("abc", np.asarray(rows).T, strict=True)))

    problem = {"num_vars": 3, "names": list("abc"), "bounds": [[0, 2]] * 3}
    salib = salib_sobol.analyze(problem, on_rows(salib_design.sample(problem, 2**14, seed=1)), num_resamples=2, seed=1)
    assert_within_sampling_error(ours, "first_order", salib["S1"], 0.01)
    assert_within_sampling_error(ours, "total", salib["ST"], 0.01)

    inputs = ot.JointDistribution([ot.Uniform(0, 2)] * 3)
    rows = ot.SobolIndicesExperiment(ot.LowDiscrepancyExperiment(ot.SobolSequence(), inputs, 2**15)).generate()
    peer = ot.SaltelliSensitivityAlgorithm(rows, on_rows(rows)[:, None], 2**15)
    assert_within_sampling_error(ours, "first_order", np.array(peer.getFirstOrderIndices()), 0.01)
    assert_within_sampling_error(ours, "total", np.array(peer.getTotalOrderIndices()), 0.01)

    paths = salib_trajectories.sample(problem, 1000, num_levels=8, seed=1)
    theirs = salib_morris.analyze(problem, paths, on_rows(paths), num_levels=8, num_resamples=50, seed=1)
    screened = uq.morris(product, joint, 1024)
    # Its eight levels reach the bounds, which moves the mean of c^2 by 0.1.
    gap = np.abs(screened.measures["mu_star"]["value"] + [0, 2 * (10 / 7 - 4 / 3), 0] - theirs["mu_star"])
    assert (gap < 2 * np.hypot(theirs["mu_star_conf"], screened.margins["mu_star"]["value"])).all()


def test_what_can_be_fixed_or_merged():
    joint = uq.JointDistribution(
        {"a": uq.Normal(10, 1), "b": uq.Normal(5, 2), "small": uq.Normal(0, 1), "other": uq.Normal(0, 1)},
        {("a", "b"): 0.999},
    )
    advice = uq.simplifications(lambda p: p["a"] + p["b"] + 0.1 * p["small"] + p["other"], joint).set_index("parameter")
    sd = math.sqrt(5 + 4 * 0.999 + 0.01 + 1)
    assert advice["advice"].to_dict() == {"small": "fix", "a": "merge", "other": "keep", "b": "keep"}
    assert advice.at["small", "fix_cost"] == pytest.approx(0.1 / sd)
    assert advice.at["a", "total_cost"] == pytest.approx(math.sqrt(0.01 + 1 - 0.999**2) / sd)
    assert tuple(advice.loc["a", ["partner", "intercept", "slope"]]) == pytest.approx(("b", 10 - 5 * 0.4995, 0.4995))
