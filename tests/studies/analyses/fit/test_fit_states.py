"""Fits of the models that follow the void ratio, to synthetic tests at several densities."""

import tomllib
from dataclasses import replace
from functools import cache

import jax
import numpy as np
import pandas as pd
import pytest

import models
import studies
from tests import synthetic
from tests.places import DATA
from tests.state_soils import SOILS

SPECIMENS = ((50, -0.2), (100, 0.02), (200, -0.1), (400, -0.18), (400, 0.02))
"""The cell pressure, and the void ratio less the critical one."""
OTHERS_ARE_SLOW = [models.HypoplasticSand, *(pytest.param(each, marks=pytest.mark.slow) for each in list(SOILS)[1:])]


def specimen(model, sigma3, state):
    critical = model.from_values(SOILS[model]).critical_void_ratio(float(sigma3))
    return SOILS[model] | {"void_ratio": float(critical) + state}


@cache
def tests_of(model):
    strains = 0.25 * np.linspace(0, 1, 60) ** 2
    found = [
        synthetic.driven(model.name, specimen(model, *each), kind, [each[0]] * 3, "axial_strain", strains)
        for kind, each in [*(("drained", each) for each in SPECIMENS), ("undrained", (300, -0.01))]
    ]
    at_rest, loads = float(model.from_values(SOILS[model]).at_rest_ratio), np.geomspace(20, 800, 20)
    values = specimen(model, 20, -0.1)
    found.append(
        synthetic.driven(model.name, values, "oedometer", [20, 20 * at_rest, 20 * at_rest], "vertical_stress", loads)
    )
    return [replace(test, name=f"{test.kind} {index}") for index, test in enumerate(found)]


tests_of.__test__ = False


@cache
def fit_of(model):
    return studies.fit(model, tests_of(model))


@pytest.mark.parametrize("model", OTHERS_ARE_SLOW)
def test_one_fit_takes_every_path_and_density_and_finds_the_truth(model):
    fit, truth = fit_of(model), SOILS[model]
    frame = fit.validation.to_frame()
    assert set(frame["kind"]) == {"drained", "undrained", "oedometer"}
    assert frame["rmse_share"].max() < 0.01
    assert min(test.strain for test in fit.soil.fit.errors.tested if test.path == "drained") == pytest.approx(0.25)
    unseen = models.DrainedTriaxial(150, strain=[0.01, 0.05, 0.2], void_ratio=specimen(model, 150, -0.05)["void_ratio"])
    found, true = (jax.device_get(unseen.response(model)(values)) for values in (fit.soil.parameters.means, truth))
    assert found["deviator"] == pytest.approx(true["deviator"], rel=0.01)
    assert found["volumetric_strain"] == pytest.approx(true["volumetric_strain"], abs=5e-4)


@pytest.mark.slow
def test_what_monotonic_compression_cannot_feel_is_held_and_named():
    fit = fit_of(models.Sanisand)
    assert fit.soil.parameters.fixed.keys() == {"c", "m", "z_max", "cz", "pa"}
    assert any(note.startswith("z_max is held at 4: only cycles") for note in fit.notes)


def test_a_wrongly_measured_void_ratio_is_allowed_for_and_pointed_out():
    tests = list(tests_of(models.HypoplasticSand))
    tests[2] = replace(tests[2], void_ratio=tests[2].void_ratio - 0.06)
    fit = studies.fit(models.HypoplasticSand, tests)
    assert fit.disagreement.test == "drained 2"
    assert fit.soil.parameters.means["phi_c"] == pytest.approx(33, abs=0.2)
    assert fit.soil.fit.errors.sd("void_ratio") > 3 * fit_of(models.HypoplasticSand).soil.fit.errors.sd("void_ratio")


@pytest.mark.slow
def test_a_clay_with_no_void_ratios_is_taken_as_normally_consolidated():
    strains, truth = 0.2 * np.linspace(0, 1, 60) ** 2, SOILS[models.HypoplasticClay]
    tests = [
        synthetic.driven("hypoplastic-clay", truth, "undrained", [cell] * 3, "axial_strain", strains)
        for cell in (100, 200)
    ]
    fit = studies.fit("hypoplastic-clay", tests)
    assert fit.soil.parameters.means["phi_c"] == pytest.approx(21.9, abs=0.1)
    assert "N" in fit.soil.parameters.fixed
    assert any("normally consolidated" in each for each in fit.warnings)
    given = studies.predict(fit.soil, models.DrainedTriaxial(100, strain=0.05, void_ratio=0.7))
    assert any("Give --ocr in place of --void-ratio" in each for each in given.warnings())


@pytest.mark.slow
def test_the_classical_estimates_and_the_report(tmp_path):
    fit = studies.fit("hypoplastic-sand", tests_of(models.HypoplasticSand), "classical")
    assert fit.soil.parameters.means["phi_c"] == pytest.approx(33, abs=1.5)
    assert {"alpha", "beta"} <= set(fit.soil.fit.assumed)
    test = models.DrainedTriaxial(100, strain=0.05, void_ratio=0.7)
    mean, new = (each.result.sd["deviator"] for each in studies.predict(fit.soil, test).in_both_scopes)
    assert new > mean
    studies.write_report(fit, tmp_path / "fit.html")
    assert "critical state line" in (tmp_path / "fit.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_choice_of_models_prefers_the_one_that_knows_the_density():
    choice = studies.choose_model(["duncan-chang", "hypoplastic-sand"], tests_of(models.HypoplasticSand)[:5], draws=200)
    frame = choice.to_frame()
    assert frame["model"].tolist() == ["hypoplastic-sand", "duncan-chang"]
    assert frame["difference"][1] < -10


@pytest.mark.slow
def test_the_sampled_posterior_predicts_as_laplaces_does():
    random, tests = np.random.default_rng(0), []
    for test in tests_of(models.HypoplasticSand)[:3]:
        noise = random.normal(0, [0, 0.03 * test.peak_deviator, 0.002], test.readings.shape)
        tests.append(replace(test, readings=test.readings + noise, void_ratio=test.void_ratio + random.normal(0, 0.01)))
    laplace, sampled = (studies.fit("hypoplastic-sand", tests, method) for method in ("least-squares", "bayes"))
    assert sampled.posterior.is_exact
    test = models.DrainedTriaxial(100, strain=[0.02, 0.1], void_ratio=0.7)
    first, *others = (
        studies.predict(fit.soil, test, "mc", samples=1024, draws=draws).to_frame()
        for fit, draws in ((sampled, sampled.posterior.draws), (sampled, None), (laplace, None))
    )
    for other in others:
        width = first["q95"] - first["q05"]
        assert ((other["q50"] - first["q50"]).abs() < width / 3).all()
        assert ((other["q95"] - other["q05"]) / width).between(0.5, 2).all()


def test_a_saved_soil_keeps_its_ridge_and_its_values_in_both_scopes(tmp_path):
    soil = studies.load_soil(DATA / "soil-format-2-states.toml")
    test = models.DrainedTriaxial(150, strain=[0.01, 0.05], void_ratio=0.7)
    now = pd.concat([each.to_frame() for each in studies.predict(soil, test).in_both_scopes], ignore_index=True)
    then = pd.read_csv(DATA / "format-2-states.csv")
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-3)
    studies.save_soil(soil, tmp_path / "again.toml")
    assert tomllib.loads((tmp_path / "again.toml").read_text(encoding="utf-8")) == tomllib.loads(soil.text)
    (tmp_path / "cut.toml").write_text(soil.text.rpartition("beta = [")[0], encoding="utf-8")
    with pytest.raises(studies.InputError, match="Remove the whole table"):
        studies.load_soil(tmp_path / "cut.toml")
