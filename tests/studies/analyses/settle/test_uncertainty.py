"""The scatter of a settlement against closed forms and sampling."""

import numpy as np
import pytest
from scipy.stats import lognorm, norm

import studies
import uq
from studies.analyses.settle.solving import solve
from tests.grounds import clay, on_clay, on_solid
from tests.places import DATA

Load = studies.Load
SMALL = {"M": uq.Normal(1.2, 0.02), "lambda": uq.Normal(0.2, 0.006), "kappa": uq.LogNormal(0.04, 0.002)}


def row_of(ground, pressure=50, **options):
    return studies.settle(ground, pressure, **options).to_frame().iloc[0]


@pytest.mark.parametrize("scale", [0.1, 1, 5, 1e9])
def test_only_the_scatter_from_place_to_place_averages_out(scale):
    modulus = {"E": uq.Normal(1e4, 1e3)}
    ground = on_solid(Load("wide"), 10, modulus, scatter={"E": 0.3}, scale_of_fluctuation=scale)
    assert row_of(ground)["cov"] ** 2 == pytest.approx(0.1**2 + 0.3**2 * uq.variance_function(10, scale), rel=1e-6)
    study = studies.settle(on_solid(Load("wide"), 10, modulus, scale_of_fluctuation=scale), 50)
    assert study.to_frame()["cov"][0] == pytest.approx(0.1)
    assert any("neither averages out" in each for each in study.warnings())


def test_with_no_scale_the_usual_range_is_shown_and_its_cautious_end_is_used():
    study = studies.settle(on_solid(Load("wide"), 10, scatter={"E": 0.3}), 50)
    rows = study.over_usual_scales()
    assert list(rows["sd"] / rows["mean"]) == pytest.approx(0.3 * uq.variance_function(10, [0.2, 2, 6]) ** 0.5)
    assert study.to_frame()["sd"][0] == rows["sd"].max()


def test_parting_a_layer_changes_nothing_but_two_soils_are_independent():
    of = clay({"lambda": uq.Normal(0.2, 0.02)})
    whole, parted = (row_of(on_clay(of=of, thicknesses=each, scatter={"lambda": 0.3})) for each in [(10,), (3, 7)])
    assert [parted["mean"], parted["sd"]] == pytest.approx([whole["mean"], whole["sd"]], rel=1e-3)
    layers = [on_solid(Load("wide"), 5, {"E": uq.Normal(1e4, 1e3)}).layers[0] for _ in range(2)]
    assert row_of(studies.Ground(layers, Load("wide"), surcharge=1000))["cov"] == pytest.approx(0.1 / 2**0.5)


def test_two_footings_differ_by_their_scatter_from_place_to_place_alone():
    layer = {"scatter": {"E": 0.3}, "scale_of_fluctuation": 1, "horizontal_scale_of_fluctuation": 20}
    ground = on_solid(Load("rectangle", 2, 2), 10, {"E": uq.Normal(1e4, cov=0.3 / 5**0.5)}, **layer)
    study = studies.settle(ground, 100, spacing=6, limit="differential>4mm")
    (_, total), (_, difference) = study.to_frame().iterrows()
    spatial = total["sd"] ** 2 - (0.3 * total["mean"]) ** 2 / 5
    assert difference["sd"] ** 2 == pytest.approx(2 * (1 - np.exp(-0.6)) * spatial)
    # The mesh's weights lie a little higher up than Boussinesq's stresses, which give 0.218.
    assert 0.218 < spatial / (0.3 * total["mean"]) ** 2 < 0.26
    assert difference["probability"] == pytest.approx(2 * norm.sf(0.004, scale=difference["sd"]))


def test_a_model_factor_and_a_limit():
    of = clay({"lambda": uq.LogNormal(0.2, cov=0.15)})
    plain = row_of(on_clay(of=of))
    study = studies.settle(on_clay(of=of, model_factor=(1.1, 0.22)), 50, method=["fosm", "mc"], limit="settlement>75cm")
    (_, first), (_, sampled) = study.to_frame().iterrows()
    assert [first["mean"], first["cov"]] == pytest.approx([1.1 * plain["mean"], 0.25])
    exact = lognorm(np.log1p(0.25**2) ** 0.5, scale=first["mean"] / (1 + 0.25**2) ** 0.5)
    assert [first["probability"], first["q95"]] == pytest.approx([exact.sf(0.75), exact.ppf(0.95)])
    assert [sampled["mean"], sampled["sd"], sampled["probability"]] == pytest.approx(
        [first["mean"], first["sd"], first["probability"]], rel=0.08
    )
    shares = study.ranking().query("by == 'source'").set_index("name")["share"]
    assert shares[["mean", "model factor"]].tolist() == pytest.approx([0.36, 0.64])


@pytest.mark.parametrize(("limit", "is_warned"), [("600mm", False), ("900mm", True)])
def test_a_small_probability_by_fosm_comes_with_a_warning(limit, is_warned):
    study = studies.settle(on_clay(of=clay({"lambda": uq.LogNormal(0.2, cov=0.15)})), 50, limit=f"settlement>{limit}")
    assert any("far too low" in each for each in study.warnings()) == is_warned


def test_each_ranking_adds_up_and_the_slices_add_up_to_the_whole():
    of = clay(SMALL, {("lambda", "kappa"): 0.6})
    study = studies.settle(on_clay(Load("circle", 6), of, thicknesses=(2, 8), ocr=1.5, scatter={"M": 0.05}), [30, 60])
    ranking, last = study.ranking(), study.to_frame().iloc[-1]
    assert ranking.groupby(["at", "by"])["share"].sum().tolist() == pytest.approx([1] * 6)
    assert study.by_depth()[["settlement", "variance"]].sum().tolist() == pytest.approx([last["mean"], last["sd"] ** 2])


def test_fosm_and_monte_carlo_agree_on_a_column_with_small_scatter():
    ground = on_clay(of=clay(SMALL, {("lambda", "kappa"): 0.6}), thicknesses=(4, 6), ocr=1.3, scatter={"lambda": 0.05})
    first, sampled = (
        part
        for _, part in studies.settle(ground, [25, 50], method=["fosm", "mc"], samples=512).to_frame().groupby("method")
    )
    for column, tolerance in (("mean", 0.002), ("sd", 0.03), ("q95", 0.01)):
        assert sampled[column].tolist() == pytest.approx(first[column].tolist(), rel=tolerance)


def test_a_modulus_that_varies_with_depth_raises_the_mean_which_only_sampling_shows():
    ground = on_solid(Load("wide"), 10, scatter={"E": 0.3}, scale_of_fluctuation=20)
    first, sampled = studies.settle(ground, 50, method=["fosm", "mc"], samples=1024).to_frame()["mean"]
    assert sampled / first == pytest.approx(1 + 0.3**2, rel=0.005)


def test_inadmissible_draws_are_counted():
    study = studies.settle(on_clay(of=clay({"nu": uq.Normal(0.4, 0.1)})), 50, method="mc", samples=512)
    assert study.to_frame()["inadmissible"][0] == pytest.approx(norm.sf(1), abs=0.02)
    assert any("inadmissible" in each for each in study.warnings())


@pytest.mark.slow
def test_fosm_the_surrogate_and_direct_sampling_agree_on_a_footing_with_small_scatter():
    ground = on_clay(Load("circle", 6), clay(SMALL, {("lambda", "kappa"): 0.6}), ocr=1.3)
    frame = studies.settle(ground, 50, method=["fosm", "mc"], runs=15, refine=0.5).to_frame()
    # These few draws have exactly the right means and covariances.
    half = np.linalg.qr(np.random.default_rng(0).standard_normal((20, 3)))[0].T * 20**0.5
    joint = ground.soils[0].parameters
    draws = joint.to_table(joint.from_normal(np.hstack([half, -half]))).to_dict("records")
    direct = [solve(ground, [50.0], 0.5, ground.profile.with_values([each])).settlements[-1] for each in draws]
    assert frame["mean"].tolist() == pytest.approx([np.mean(direct)] * 2, rel=0.005)
    assert frame["sd"].tolist() == pytest.approx([np.std(direct)] * 2, rel=0.02)
    assert frame["sd"][1] == pytest.approx(frame["sd"][0], rel=0.02)
    assert frame["surrogate_error"][1] < 0.05


@pytest.mark.slow
def test_where_draws_of_a_footing_fail_the_surrogate_gives_way_to_the_solves():
    # A settlement of half the thickness counts as failure, and the softest three tenths of the draws reach it.
    ground = on_solid(Load("strip", 40), 1, {"E": uq.Uniform(100, 200), "nu": 0.0})
    study = studies.settle(ground, [20, 65], method="mc", limit="settlement>1m", runs=10, refine=0.5)
    low, high = (row for _, row in study.to_frame().iterrows())
    assert (low["samples"], low["failed"], high["samples"]) == (100_000, 0, 10)
    assert [high["probability"], high["failed"]] == pytest.approx([0.3, 0.3])
    assert any("surrogate was refused" in each for each in study.warnings())


@pytest.mark.slow
def test_a_fitted_soil_has_three_sources_of_which_one_averages_out():
    fitted = studies.load_soil(DATA / "soil-format-2.toml")

    def variances(scale, **options):
        layer = studies.Layer(fitted, 8, 18, k0=0.5, scale_of_fluctuation=scale)
        study = studies.settle(studies.Ground([layer], Load("wide"), surcharge=50), 100, **options)
        shares = study.ranking().query("by == 'source'").set_index("name")["share"]
        return shares * study.to_frame()["sd"][0] ** 2, study.to_frame()

    (short, _), (long, frame) = variances(0.5), variances(1e6, method=["fosm", "mc"], samples=512)
    assert short[["mean", "misfit"]].tolist() == pytest.approx(long[["mean", "misfit"]].tolist())
    assert short["specimen"] / long["specimen"] == pytest.approx(uq.variance_function(8, 0.5), rel=0.15)
    assert frame["q50"][1] == pytest.approx(frame["mean"][0], rel=0.08)
    assert np.log(frame["q95"][1] / frame["q05"][1]) == pytest.approx(3.29 * frame["cov"][0], rel=0.2)
