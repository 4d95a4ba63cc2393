"""New specimens of a fitted soil, in every study: against closed forms, each other, and known scatter."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import models
import studies
import uq
from benchmarks.synthetic_specimens import HYPERBOLIC, LADE, frequencies
from studies.fitting.errors.usual import LEARNT
from studies.soils.error_model import ErrorModel, FittedTest, Size
from studies.soils.origin import FitRecord
from tests.places import DATA

LOADS = models.DrainedTriaxial(150, deviator=[200, 300])
STRAINS = models.DrainedTriaxial(150, strain=[0.005, 0.01, 0.03])


@cache
def fitted():
    return studies.fit("duncan-chang", HYPERBOLIC.tests(0), fix=HYPERBOLIC.fix, name="sand").soil


@pytest.fixture
def soil_file(tmp_path):
    studies.save_soil(fitted(), tmp_path / "sand.toml")
    return tmp_path / "sand.toml"


def stated(deviator_misfit=0.0):
    """K is known to 10%, and a specimen's differs by 20% more, so that its logarithm is normal."""
    sizes = {"stiffness": Size(0.2), "deviator_misfit": Size(deviator_misfit), "volumetric_strain_misfit": Size(0.0)}
    tested = (FittedTest("drained", 100, 0.1, 250), FittedTest("drained", 400, 0.1, 1000))
    record = FitRecord(errors=ErrorModel(sizes, {"stiffness": {"K": 1.0}}, tested))
    joint = uq.JointDistribution(HYPERBOLIC.medians | {"K": uq.Normal(400, 40)}, ranges=uq.Ranges({"K": (0, np.inf)}))
    return studies.Soil("stated", models.DuncanChang, joint, fit=record)


def covs(soil, test, method="fosm", scope="specimen", **options):
    return studies.predict(soil, test, method, scope=scope, **options).result.cov[test.main_output]


def test_every_study_gives_the_lognormal_strain_of_a_stated_scatter():
    soil, spread = stated(), np.hypot(0.1, 0.2)
    median = studies.predict(soil, LOADS).result.mean["axial_strain"][0]
    assert covs(soil, LOADS, scope="mean") == pytest.approx([0.1, 0.1])
    assert covs(soil, LOADS) == pytest.approx([spread] * 2)
    second = studies.predict(soil, LOADS, "sosm", scope="specimen").result.mean["axial_strain"][0]
    assert second == pytest.approx(median * (1 + spread**2 / 2))
    drawn = studies.predict(soil, LOADS, "mc", scope="specimen", samples=20_000).to_frame().iloc[0]
    assert drawn["q95"] == pytest.approx(median * np.exp(1.645 * spread), rel=0.01)

    limit = f"axial_strain>{median * np.exp(2 * spread)}"
    found = studies.reliability(soil, LOADS, limit, ["form", "sorm", "importance", "subset", "mc"], scope="specimen")
    assert found.to_frame().query("at == 200")["beta"].tolist() == pytest.approx([2] * 5, abs=0.07)
    for method, options in {
        "shapley": {},
        "local": {},
        "sobol": {"samples": 2048},
        "dgsm": {"samples": 512},
        "morris": {},
    }.items():
        ranking = studies.rank(soil, LOADS, method, scope="specimen", outputs=["axial_strain"], **options)
        assert ranking.to_frame().set_index("parameter").query("at == 200").at["K", "share"] == pytest.approx(
            0.2, abs=0.04
        )
    assert ranking.sources().query("at == 200")["share"].tolist() == pytest.approx([0.2, 0.8])
    sets = studies.export(soil, scope="specimen", samples=4096, sampler="sobol").sets
    assert np.log(sets["K"]).std() == pytest.approx(spread, rel=0.01)
    fractile = studies.export(soil, scope="specimen", fractiles=[0.05]).sets["K"][0]
    assert fractile == pytest.approx(400 * np.exp(-1.645 * spread), rel=0.005)


def test_the_misfit_is_added_to_the_deviator_by_its_share_of_the_strength():
    plain, missed = (studies.predict(stated(sd), STRAINS, scope="specimen").result for sd in (0.0, 0.02))
    added = np.sqrt(missed.sd["deviator"] ** 2 - plain.sd["deviator"] ** 2)
    unseen = np.hypot(1, LEARNT["deviator unseen"] / 10)  # one parameter to two tests
    assert added == pytest.approx(0.02 * unseen * (1.5 * 375 - plain.mean["deviator"]))


def test_without_the_option_results_are_those_of_the_parameters_alone():
    soil = fitted()
    alone = uq.fosm(LOADS.response(soil.model), soil.parameters)
    assert studies.predict(soil, LOADS).result.sd.flat == pytest.approx(alone.sd.flat)
    assert set(studies.rank(soil, LOADS).result.players) == set(soil.parameters.names)
    assert (covs(soil, LOADS) > 1.5 * alone.cov["axial_strain"]).all()


def test_predict_and_validate_give_one_band():
    new = HYPERBOLIC.tests(1, cells=(150, 700))
    for band in studies.validate(fitted(), new).bands:
        rows = [10, 30, 60, 110]
        test = models.DrainedTriaxial(band.experiment.sigma3, strain=band.at[rows])
        frame = studies.predict(fitted(), test, "mc", scope="specimen", samples=20_000).to_frame()
        low, high = frame.loc[frame["output"] == band.output, ["q05", "q95"]].to_numpy().T
        assert np.abs([band.low[rows] - low, band.high[rows] - high] / (high - low)).max() < 0.05


def test_a_given_load_and_a_given_strain_agree_on_one_event():
    """A specimen strains over 1.5% under a deviator just if it carries less at that strain."""
    by_strain = models.DrainedTriaxial(150, strain=[0.015])
    mean, sd = studies.predict(fitted(), by_strain, scope="specimen").to_frame().loc[0, ["mean", "sd"]]
    asked = [
        (by_strain, f"deviator<{mean - 1.5 * sd}"),
        (models.DrainedTriaxial(150, deviator=[mean - 1.5 * sd]), "axial_strain>1.5%"),
    ]
    first, second = (
        studies.reliability(fitted(), *each, "mc", scope="specimen").to_frame()["probability"][0] for each in asked
    )
    assert first == pytest.approx(second, rel=0.15)


def test_exported_specimens_scatter_as_predicted():
    sets = studies.export(fitted(), scope="specimen", samples=4096, sampler="sobol").sets
    run = studies.predict(fitted(), LOADS, draws=sets[list(fitted().parameters.means)]).to_frame()
    predicted = studies.predict(fitted(), LOADS, "mc", scope="specimen", samples=20_000).to_frame()
    assert run.loc[:1, ["q05", "q95"]].to_numpy() == pytest.approx(
        predicted.loc[:1, ["q05", "q95"]].to_numpy(), rel=0.03
    )
    assert (sets["c"] == 0).all()


def test_a_point_does_not_depend_on_the_others_asked():
    together = studies.predict(fitted(), models.DrainedTriaxial([900, 150, 10], strain=[0.01, 0.2]), scope="specimen")
    for row in together.to_frame().query("output == 'deviator'").itertuples():
        alone = studies.predict(fitted(), models.DrainedTriaxial(row.sigma3, strain=[row.at]), scope="specimen")
        assert alone.result.sd["deviator"][0] == pytest.approx(row.sd)


@pytest.mark.parametrize(
    ("test", "words"),
    [
        (models.DrainedTriaxial(1000, strain=[0.01]), "Outside the pressures tested"),
        (models.DrainedTriaxial(4000, strain=[0.01]), "no measurement supports the allowance beyond a factor of 5"),
        (models.DrainedTriaxial(150, strain=[0.45]), "mostly after the peak"),
        (
            models.ElementTest("plane-strain", 150, strain=[0.01]),
            "an assumed allowance, and no measurement supports its size",
        ),
        (models.ElementTest("drained", 150, strain=[0.01], k0=0.7), "were fitted followed this loading path"),
        (models.ElementTest("undrained", 150, strain=[0.002]), "which is only a rough guide"),
        (models.ElementTest("oedometer", 100, stress=[200]), "which is only a rough guide"),
    ],
)
def test_beyond_the_tests_the_band_widens_and_says_so(test, words, monkeypatch):
    found = studies.predict(fitted(), test, scope="specimen")
    assert any(words in warning for warning in found.warnings())
    for name in (name for name in LEARNT if name.endswith(("pressure", "beyond", "compression", "undrained"))):
        monkeypatch.setitem(LEARNT, name, 0)
    monkeypatch.setattr("studies.fitting.errors.departures.ON_OTHER_PATHS", {})
    assert found.result.cov[test.main_output] > 1.05 * covs(fitted(), test)


def test_within_the_tests_there_is_no_allowance_and_no_warning_of_one():
    found = studies.rank(fitted(), STRAINS, scope="specimen")
    assert not [player for player in found.result.players if player.startswith("untested")]
    assert not [warning for warning in found.warnings() if "band" in warning]


def test_the_sources_shares_add_up_and_the_means_is_its_own_variance():
    shares = studies.rank(fitted(), LOADS).sources().query("output == 'axial_strain'")
    assert shares.groupby("at")["share"].sum().tolist() == pytest.approx([1, 1])
    ratio = covs(fitted(), LOADS, scope="mean") / covs(fitted(), LOADS)
    assert shares.query("source == 'mean'")["share"].tolist() == pytest.approx(ratio**2)
    assert "Accept the scatter" in studies.rank(fitted(), LOADS).verdict[1]
    assert studies.rank(fitted(), LOADS, "sobol", scope="specimen", samples=256).result.players[0] == "mean"


def test_a_released_files_misfit_serves_the_specimen():
    soil = studies.load_soil(DATA / "released" / "posterior-format-1.toml")
    test, misfit = models.DrainedTriaxial(200, strain=[0.01, 0.05]), soil.fit.misfit
    mean, new = (studies.predict(soil, test, scope=scope) for scope in ("mean", "specimen"))
    strength = float(test.strength(soil.model, soil.parameters.means)[0])
    added = np.sqrt(new.result.sd.flat**2 - mean.result.sd.flat**2)
    assert added == pytest.approx(np.repeat([misfit["deviator"] * strength, misfit["volumetric_strain"]], 2))
    assert any("Fit the tests again" in warning for warning in new.warnings())

    # At a given load, the same error of the deviator is a strain by the slope of the curve.
    loads = models.DrainedTriaxial(200, deviator=[0.7 * strength, 0.7001 * strength])
    mean, new = (studies.predict(soil, loads, scope=scope).result for scope in ("mean", "specimen"))
    slope = np.diff(mean.mean["axial_strain"])[0] / 1e-4
    assert np.sqrt(new.sd.flat[0] ** 2 - mean.sd.flat[0] ** 2) == pytest.approx(misfit["deviator"] * slope, rel=0.2)
    draws = studies.read_draws(DATA / "released" / "posterior-format-1.nc", soil)
    assert covs(soil, test, draws=draws) == pytest.approx(covs(soil, test), rel=0.15)


def test_a_soil_with_no_fit_has_one_scope_and_says_so():
    soil = replace(fitted(), fit=None)
    found = studies.predict(soil, LOADS, scope="specimen")
    assert found.result.sd.flat == pytest.approx(studies.predict(soil, LOADS).result.sd.flat)
    assert any("only the stated scatter" in warning for warning in found.warnings())
    assert studies.rank(soil, LOADS).sources().empty


def test_the_commands_take_the_scope_and_their_tables_show_both(soiluq, soil_file):
    loads = ("--sigma3", 150, "--deviator", "200,300")
    for command in (
        ["predict"],
        ["reliability", "--limit", "axial_strain>2%"],
        ["rank"],
        ["compare", soil_file, "--method", "fosm"],
    ):
        table = soiluq(*command, soil_file, *loads).out
        assert all(words in table for words in ("soil's mean", "new specimen", "suits the average"))
        assert set(soiluq(*command, soil_file, *loads, "--format", "csv").frame["scope"]) == {"mean"}
        document = json.loads(soiluq(*command, soil_file, *loads, "--format", "json", "--scope", "specimen").out)
        assert document["inputs"]["scope"] == document["rows"][0]["scope"] == "specimen"
        assert "mean, specimen" in soiluq(*command, soil_file, *loads, "--scope", "sample").err
    assert document["rows"][0]["cov"] == pytest.approx(covs(fitted(), LOADS)[0])
    exported = soiluq("export", soil_file, "--scope", "specimen", "--samples", 50, "--to", "csv").frame
    assert exported["K"].tolist() == pytest.approx(
        studies.export(fitted(), scope="specimen", samples=50).sets["K"].tolist()
    )


def test_the_soil_file_keeps_the_errors(soil_file):
    assert soil_file.read_text(encoding="utf-8").startswith("format = 2")
    assert studies.load_soil(soil_file).fit == fitted().fit


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("strength = { sd = ", "strength = { sd = -", "errors.sizes.strength.sd is -"),
        ("strength = { sd", "strenght = { sd", "Did you mean 'strength'"),
        ("strength = { K =", "strength = { Kx =", "errors.directions.strength"),
        ('path = "drained"', 'path = "dry"', "drained, undrained"),
        ("strength = { sd", "strength = 3 # { sd", "must be a table"),
    ],
)
def test_a_damaged_table_of_errors_is_refused(soil_file, old, new, message):
    soil_file.write_text(soil_file.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(studies.InputError, match=message):
        studies.load_soil(soil_file)


def test_a_test_that_disagrees_is_named_and_kept():
    tests = HYPERBOLIC.tests(0, scale=0.3)
    readings = tests[2].readings
    tests[2] = replace(tests[2], readings=readings.assign(deviator=1.4 * readings["deviator"]))
    found, without = (studies.fit("duncan-chang", each, fix=HYPERBOLIC.fix) for each in (tests, tests[:2] + tests[3:]))
    odd = found.disagreement
    assert (odd.test, odd.direction, odd.amount) == ("S3", "strength", pytest.approx(0.4, abs=0.1))
    assert "S3" in found.soil.fit.tests
    assert any("S3 disagrees" in warning and "Without it" in warning for warning in found.warnings)
    assert odd.parameters["phi0"] == pytest.approx(
        [each.soil.parameters.means["phi0"] for each in (found, without)], rel=2e-3
    )
    strengths = [
        models.DrainedTriaxial(200, deviator=0).strength(e.soil.model, e.soil.parameters.means)[0]
        for e in (found, without)
    ]
    assert odd.changes["strength"] == pytest.approx(float(strengths[1] / strengths[0]) - 1, abs=0.02)


@pytest.mark.slow
def test_sound_tests_are_seldom_pointed_out():
    fits = [studies.fit("duncan-chang", HYPERBOLIC.tests(seed), fix=HYPERBOLIC.fix) for seed in range(30)]
    assert np.mean([each.disagreement is not None for each in fits]) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("population", [HYPERBOLIC, LADE], ids=lambda each: each.model)
def test_bands_and_probabilities_have_about_their_stated_frequency(population):
    found = pd.DataFrame([frequencies(population, seed) for seed in range(16)]).mean()
    assert found.filter(like=" by ").between(0.85, 0.99).all()
    assert found["stated chance"] / 3 < found["its frequency"] < 1.5 * found["stated chance"]


def test_what_a_stage_prescribes_does_not_scatter():
    test = models.ElementTest([models.Stage("drained", to={"deviator": 200})], 150)
    found = studies.predict(fitted(), test, scope="specimen").result
    assert found.sd["deviator"][-1] == pytest.approx(0, abs=1e-6)
    assert found.cov["axial_strain"][-1] > covs(fitted(), LOADS)[0]


def test_a_parameter_set_on_its_bound_after_the_fit_stays_there():
    joint = fitted().parameters
    soil = replace(
        fitted(),
        parameters=uq.JointDistribution(joint.means | {"K": joint.marginals["K"], "Rf": 1.0}),
        stated_correlation=None,
    )
    assert np.isfinite(covs(soil, LOADS)).all()
    assert (studies.export(soil, scope="specimen", samples=20).sets["Rf"] == 1).all()


@pytest.mark.slow
def test_a_cluster_gives_the_same_specimens(client):
    here, there = (covs(fitted(), LOADS, "mc", samples=10_000, client=each) for each in (None, client))
    assert here.tolist() == there.tolist()
