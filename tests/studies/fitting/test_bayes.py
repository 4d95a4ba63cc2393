"""Bayesian fits of synthetic hyperbolas, which compile and sample in seconds."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import models
import studies
from benchmarks.synthetic_hyperbolas import HELD, TRUTH, covered, hyperbolas
from uq.inference.chains import Convergence
from uq.sampling.arviz_data import arviz_module

FIX = ("--fix", "c=0,dphi=0")


def fit(tests, **options):
    return studies.fit("duncan-chang", tests, "bayes", fix=HELD, **options)


@pytest.fixture(scope="module")
def fitted():
    return fit(hyperbolas(0))


@pytest.fixture
def lab_file(tmp_path):
    frames = [test.readings.assign(test=test.name, sigma3=test.sigma3) for test in hyperbolas(0)]
    headings = {"deviator": "deviator (kPa)", "sigma3": "sigma3 (kPa)"}
    headings |= {f"{kind}_strain": f"{kind} strain (-)" for kind in ("axial", "volumetric")}
    pd.concat(frames).rename(columns=headings).to_csv(tmp_path / "tests.csv", index=False)
    return tmp_path / "tests.csv"


@pytest.mark.slow
def test_the_three_sources_of_error_are_told_apart():
    errors = fit(hyperbolas(0, noise_sd=0.01), draws=400).posterior.errors().set_index("readings").loc["deviator"]
    drawn = 0.02 * np.array([np.random.default_rng([0, number]).normal() for number in range(5)])
    assert 0.5 < errors["specimen"] / np.sqrt(np.mean(drawn**2)) < 2
    assert 0.5 < errors["misfit"] / 0.004 < 2
    assert 0.5 < errors["noise"] / 0.01 < 2


@pytest.mark.slow
def test_intervals_cover_the_truth_at_about_their_rate():
    assert 0.75 <= np.mean([covered(seed, 400, 0.006) for seed in range(1, 6)]) <= 1


@pytest.mark.slow
def test_a_test_stopped_just_short_of_its_peak_does_not_bend_the_fit():
    *whole, last = hyperbolas(0)
    short = studies.LabTest(last.name, "drained", last.readings[:88], last.sigma3)
    found = fit([*whole, short], draws=400)
    assert found.validation.traces[-1].experiment.failed
    draws = found.posterior.draws[list(TRUTH)]
    assert (np.abs(draws.mean() - list(TRUTH.values())) < 3 * draws.std()).all()


@pytest.mark.slow
def test_denser_logging_does_not_narrow_the_posterior(fitted):
    assert fitted.posterior.convergence.has_mixed
    dense = fit(hyperbolas(0, readings=1000)).posterior.draws[list(TRUTH)].std()
    assert dense.to_numpy() == pytest.approx(fitted.posterior.draws[list(TRUTH)].std().to_numpy(), rel=0.2)


@pytest.mark.slow
def test_a_soil_file_replaces_the_priors(tmp_path):
    lines = [f"{name} = {value}" for name, value in (TRUTH | HELD).items() if name not in ("K", "m")]
    lines += ["K = { mean = 400, sd = 200, distribution = 'lognormal' }", "m = { mean = 0.9, sd = 0.001 }"]
    (tmp_path / "prior.toml").write_text("\n".join(["format = 1", "model = 'duncan-chang'", "[parameters]", *lines]))
    found = studies.fit(
        "duncan-chang", hyperbolas(0, cells=(100,)), "bayes", prior=studies.load_soil(tmp_path / "prior.toml")
    )
    summary = found.posterior.summary().set_index("parameter")
    assert list(summary.index) == ["K", "m"]
    assert summary.at["K", "prior_q50"] == pytest.approx(400 / 1.25**0.5, rel=0.05)
    assert (summary.at["m", "q50"], found.basis["m"]) == (pytest.approx(0.9, abs=0.001), "priors")
    assert any("cannot show the scatter between specimens" in each for each in found.warnings)
    assert any("at one cell pressure" in each for each in found.warnings)


@pytest.mark.slow
def test_arviz_reads_the_saved_posterior_and_its_draws_can_be_run(soiluq, lab_file, tmp_path):
    soil, page = tmp_path / "sand.toml", tmp_path / "fit.html"
    run = soiluq("fit", "duncan-chang", lab_file, "--method", "bayes", *FIX, "--out", soil, "--report", page)
    assert "The chains agree" in run.out
    assert "Prior against posterior" in page.read_text(encoding="utf-8")
    data = arviz_module().from_netcdf(tmp_path / "sand.nc")
    assert data.log_likelihood["readings"].shape[::2] == (4, 5)
    assert float(arviz_module().rhat(data, var_names=["K"])["K"]) < 1.01
    new, mean = (data.posterior_predictive[name] for name in ("readings", "mean_behaviour"))
    assert (new.std(("chain", "draw")) > mean.std(("chain", "draw"))).all()
    low, high = np.quantile(new, [0.05, 0.95], axis=(0, 1))
    assert np.mean((low < data.observed_data["readings"]) & (data.observed_data["readings"] < high)) > 0.8

    loads = ("--sigma3", 100, "--strain", "50%", "--format", "csv")
    drawn = soiluq("predict", soil, *loads, "--posterior", tmp_path / "sand.nc").frame.iloc[0]
    strengths = 100 * (np.tan(np.radians(45 + data.posterior["phi0"].to_numpy() / 2)) ** 2 - 1)
    assert (drawn["mean"], drawn["sd"]) == pytest.approx((strengths.mean(), strengths.std(ddof=1)))
    assert soiluq("predict", soil, *loads).frame["sd"][0] == pytest.approx(drawn["sd"], rel=0.05)
    assert (
        "not a posterior of lade-single"
        in soiluq("predict", "baekma-single", *loads, "--posterior", tmp_path / "sand.nc").err
    )
    assert "Cannot read a posterior" in soiluq("predict", soil, *loads, "--posterior", soil).err


def sample_briefly(monkeypatch, r_hat, ess):
    """For a test of what follows the sampling: it is cut short, and said to end like this."""
    monkeypatch.setattr("uq.inference.nuts._WINDOWS", (3,))
    monkeypatch.setattr(Convergence, "of", lambda draws: Convergence(np.full(20, r_hat), np.full(20, ess), 3, 1000))


def test_a_failed_run_falls_back_to_laplace_and_says_so(soiluq, lab_file, tmp_path, monkeypatch):
    sample_briefly(monkeypatch, r_hat=1.4, ess=9.0)
    command = ("fit", "duncan-chang", lab_file, *FIX, "--format", "csv")
    run = soiluq(*command, "--method", "bayes", "--draws", 100, "--out", tmp_path / "s.toml")
    assert "The sampling failed, so the results come from Laplace's approximation" in run.err
    pd.testing.assert_frame_equal(run.frame, soiluq(*command).frame)
    soil = studies.load_soil(tmp_path / "s.toml")
    assert any("Laplace" in note for note in soil.fit.notes)
    drawn = studies.read_draws(tmp_path / "s.nc", soil)["phi0"]
    assert drawn.std() == pytest.approx(soil.parameters.marginals["phi0"].sd, rel=0.2)


@pytest.mark.slow
def test_laplace_and_nuts_agree_on_the_band_and_on_a_test_left_out(fitted):
    laplace = studies.fit("duncan-chang", hyperbolas(0), fix=HELD)
    widths = [each.validation.to_frame()["half_width"].to_numpy() for each in (fitted, laplace)]
    assert widths[0] == pytest.approx(widths[1], rel=0.15)
    approximate = replace(fitted.posterior, is_exact=False)
    assert approximate.without(2, print)[1] == pytest.approx(fitted.posterior.without(2, lambda _: None)[1], abs=0.7)


def test_an_interrupt_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def interrupted(tree, path, **_):
        path.write_text("half")
        raise KeyboardInterrupt

    sample_briefly(monkeypatch, r_hat=1.0, ess=900.0)
    fitted = fit(hyperbolas(0), draws=100)
    (tmp_path / "sand.nc").write_text("old")
    monkeypatch.setattr("xarray.DataTree.to_netcdf", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fitted.posterior.save(tmp_path / "sand.nc", force=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


class StraightVolume(models.DuncanChang):
    """Its volume falls in step with the axial strain, so it is wrong for these tests."""

    name = "straight-volume"

    def strains(self, sigma3, deviator):
        axial = self.axial_strain(sigma3, deviator)
        return axial, axial * self.initial_modulus(sigma3) / (20 * self.bulk_modulus(sigma3))


class Twin(models.DuncanChang):
    name = "twin"


@pytest.mark.slow
def test_arviz_scores_rank_the_generating_model_first(soiluq, lab_file, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "models.registry._MODELS", models.registered_models() | {"straight-volume": StraightVolume, "twin": Twin}
    )
    options = ("--tests", lab_file, *FIX, "--draws", 600, "--format", "json", "--report", tmp_path / "choice.html")
    run = soiluq("compare", "--models", "straight-volume,duncan-chang,twin", *options, "--out", tmp_path / "best.toml")
    document = json.loads(run.out)
    worst = document["rows"][-1]
    assert (worst["model"], worst["clearly_worse"]) == ("straight-volume", True)
    assert worst["weight"] < 0.05
    assessed = studies.assess(studies.read_tests(lab_file), ["straight-volume", "duncan-chang", "twin"], fix=HELD)
    assert document["verdict"][0] == assessed.verdict[0]
    assert "These tests cannot tell it from" in assessed.verdict[0]
    assert max(row["difference"] for row in document["rows"]) == 0
    assert all(row["refitted"] == (row["pareto_k"] is None or row["pareto_k"] > 0.7) for row in document["tests"])
    assert document["rows"][0]["deviator_coverage"] > 0.7
    assert "the parameters that matter" in (tmp_path / "choice.html").read_text(encoding="utf-8")
    assert studies.load_soil(tmp_path / "best.toml").model.name == document["rows"][0]["model"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare --models duncan-chang --tests FILE", "two models or more"),
        ("compare --models duncan-chang,lade-singel --tests FILE", "Did you mean 'lade-single'"),
        ("compare --models duncan-chang,lade-single", "needs both"),
        ("compare --models duncan-chang,lade-single --tests FILE --strain 1%", "Drop it"),
        ("compare --models duncan-chang,lade-single --tests FILE --test *1", "Fewer than two tests"),
        ("compare --models duncan-chang,duncan-chang-axial --tests FILE", "same readings"),
        ("fit duncan-chang FILE --prior baekma-single", "Add --method bayes"),
        ("fit duncan-chang FILE --prior baekma-single --method bayes", "is a lade-single soil"),
    ],
)
def test_refusals(soiluq, lab_file, line, message):
    run = soiluq(*[lab_file if word == "FILE" else word for word in line.split()])
    assert run.code == 2
    assert message in run.err


@pytest.mark.slow
def test_a_parameter_that_the_prior_scatters_is_not_held_at_zero(tmp_path):
    lines = [f"{name} = {value}" for name, value in (TRUTH | HELD).items() if name not in ("K", "c")]
    lines += [
        f"{name} = {{ mean = {mean}, cov = 0.4, distribution = 'lognormal' }}" for name, mean in (("K", 400), ("c", 5))
    ]
    (tmp_path / "prior.toml").write_text("\n".join(["format = 1", "model = 'duncan-chang'", "[parameters]", *lines]))
    found = studies.fit("duncan-chang", hyperbolas(0), "bayes", prior=studies.load_soil(tmp_path / "prior.toml"))
    assert 0 < found.soil.parameters.marginals["c"].mean < 5
