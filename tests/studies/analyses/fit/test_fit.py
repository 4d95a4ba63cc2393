"""Fits and validation on synthetic tests from known parameters."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import models
import studies
from studies.fitting import bands
from tests import synthetic
from tests.places import ROOT
from tests.synthetic import TRUTH

EXAMPLES = ROOT / "examples" / "synthetic"
FILES = [EXAMPLES / "drained.csv", EXAMPLES / "isotropic.csv"]
METHODS = ["least-squares", "classical"]


@pytest.fixture
def few_draws(monkeypatch):
    """For a test that looks at no band."""
    monkeypatch.setattr(bands, "DRAWS", 256)


def scattered(readings=400):
    """Drained tests alone, on specimens that differ about as much as real ones do."""
    changes = {100: {"eta1": 42, "mu": 2.35}, 200: {"C": 2.8e-4, "mu": 2.05}, 300: {"eta1": 37}, 400: {"C": 1.6e-4}}
    return [synthetic.drained("lade-single", s, c, readings=readings, loops=False) for s, c in changes.items()]


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize(
    ("method", "tolerance"), [pytest.param("least-squares", 1e-3, marks=pytest.mark.slow), ("classical", 5e-3)]
)
@pytest.mark.usefixtures("few_draws")
def test_known_parameters_come_back(name, method, tolerance):
    result = studies.fit(name, synthetic.full_set(name), method)
    near_zero = {"beta": 0.005, "dphi": 0.005}
    for parameter, value in TRUTH[name].items():
        assert result.soil.parameters.means[parameter] == pytest.approx(
            value, rel=tolerance, abs=near_zero.get(parameter, 0)
        )
    assert result.soil.fit.assumed == ()
    assert result.validation.to_frame()["rmse_share"].max() < 2e-3


@pytest.mark.usefixtures("few_draws")
def test_a_curved_envelope_comes_back_without_cohesion():
    tests = [synthetic.drained("duncan-chang", sigma3, {"c": 0, "dphi": 5}) for sigma3 in (100, 200, 400)]
    for method in METHODS:
        joint = studies.fit("duncan-chang", tests, method).soil.parameters
        assert (joint.fixed["c"], joint.means["dphi"]) == (0, pytest.approx(5, rel=1e-3))


@pytest.mark.usefixtures("few_draws")
def test_softening_frees_its_rate():
    tests = [synthetic.drained("lade-single", sigma3, {"b": 0.5}) for sigma3 in (100, 200, 400)]
    assert studies.fit("lade-single", tests, softening=True).soil.parameters.means["b"] == pytest.approx(0.5, rel=0.01)


@pytest.mark.usefixtures("few_draws")
def test_a_fixed_tension_shift_in_least_squares():
    tests = [synthetic.drained("lade-single", sigma3, {"a": 0.3}, loops=False) for sigma3 in (100, 200, 400)]
    means = studies.fit("lade-single", tests, fix={"a": 0.3}).soil.parameters.means
    assert [means["eta1"], means["m"], means["a"]] == pytest.approx([40, 0.15, 0.3], rel=1e-3)


@pytest.mark.slow
def test_denser_logging_does_not_shrink_the_covariance():
    sparse, dense = (studies.fit("lade-single", scattered(readings)).soil.parameters.sd for readings in (100, 1000))
    assert dense == pytest.approx(sparse, rel=0.15)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.usefixtures("few_draws")
def test_what_the_tests_cannot_show_is_named(method):
    # Poisson's ratio has no effect on the deviator, so without volume readings only its prior can give it.
    tests = [replace(test, readings=test.readings.drop(columns="volumetric_strain")) for test in scattered()]
    result = studies.fit("lade-single", tests, method)
    assert "nu" in result.soil.fit.assumed
    assert result.basis["eta1"] == "tests"
    assert any("do not determine" in warning and "nu" in warning for warning in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_drained_tests_alone_give_a_valid_file_whose_draws_are_admissible(method, tmp_path):
    result = studies.fit("lade-single", scattered(), method)
    assert result.soil.fit.assumed
    studies.save_soil(result.soil, tmp_path / "soil.toml")
    saved = studies.load_soil(tmp_path / "soil.toml", strict=True)
    assert saved.fit == result.soil.fit
    assert saved.parameters.sample(500).to_numpy() == pytest.approx(
        result.soil.parameters.sample(500).to_numpy(), rel=1e-6
    )
    draws = saved.parameters.sample(2000)
    assert (draws["psi2"] > -3 - 27 * 0.00155 * draws["m"] ** -1.27).all()
    assert draws["nu"].between(0, 0.5).all()


@pytest.mark.usefixtures("few_draws")
def test_jeongs_combinations_give_the_statistics_of_27_regressions():
    tests = studies.read_tests(FILES)
    result = studies.fit("lade-single", tests, "classical")
    by_pressure = [[test for test in tests if test.sigma3 == sigma3] for sigma3 in (100, 200, 400)]
    lines = []
    for chosen in product(*by_pressure):
        s3, q = np.array([(test.sigma3, test.peak_deviator) for test in chosen]).T
        m, log_eta1 = np.polyfit(
            np.log(models.PA / (3 * s3 + q)), np.log((3 * s3 + q) ** 3 / (s3**2 * (s3 + q)) - 27), 1
        )
        lines.append((np.exp(log_eta1), m))
    joint, pair = result.soil.parameters, ["eta1", "m"]
    assert result.sets == 27
    assert [joint.means[name] for name in pair] == pytest.approx(np.mean(lines, axis=0))
    assert joint.covariance.loc[pair, pair].to_numpy() == pytest.approx(np.cov(np.transpose(lines)))
    assert "not 27 independent samples" in result.notes[0]


@pytest.mark.usefixtures("few_draws")
def test_three_tests_cannot_give_fourteen_variances():
    result = studies.fit("lade-double", synthetic.full_set("lade-double"), "classical")
    assert any("cannot determine the scatter of 14 parameters" in warning for warning in result.warnings)


@pytest.mark.parametrize(("name", "method"), list(product(TRUTH, METHODS)))
@pytest.mark.parametrize("columns", [["axial_strain", "deviator"], ["axial_strain", "deviator", "volumetric_strain"]])
@pytest.mark.usefixtures("few_draws")
def test_one_test_fits_and_says_what_it_cannot_show(name, method, columns):
    test = synthetic.drained(name, 200, loops=False)
    result = studies.fit(name, [replace(test, readings=test.readings[columns])], method)
    assert "n" in result.soil.fit.assumed
    assert any("one cell pressure" in warning for warning in result.warnings)
    assert np.isfinite(result.soil.parameters.sd).all()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_convex_envelope_is_refused_by_the_single_surface_alone(method):
    tests = [synthetic.drained("lade-double", sigma3, {"m": -0.05, "eta1": 24}) for sigma3 in (100, 200, 400)]
    with pytest.raises(studies.InputError, match=r"flat or convex.*m = -0\.05.*--fix m="):
        studies.fit("lade-single", tests, method)
    assert studies.fit("lade-double", tests, method).soil.parameters.means["m"] == pytest.approx(-0.05, abs=1e-3)
    assert studies.fit("lade-single", tests, method, fix={"m": 0.02}).soil.parameters.fixed["m"] == 0.02


@pytest.mark.slow
def test_from_files_to_a_report(soiluq, tmp_path):
    out, name = tmp_path / "sand.toml", '=<b>"모래"</b>\\'
    command = ["fit", "lade-single", *FILES, "--out", out, "--fix", "nu=0.2", "--name", name]
    run = soiluq(*command, "--format", "json", "--report", tmp_path / "fit.html")
    assert "Fitting lade-single" in run.err
    for row in json.loads(run.out)["rows"]:
        assert abs(row["mean"] - TRUTH["lade-single"][row["parameter"]]) <= 3 * row["sd"]
    assert studies.load_soil(out).name == name
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.count("<img") == 9 + 10 + 1 + 6

    frame = soiluq("validate", out, EXAMPLES / "unseen.csv", "--format", "csv").frame
    assert list(frame.columns[:4]) == ["test", "output", "rmse", "coverage"]
    assert frame["rmse_share"].max() < 0.03
    assert not frame["fitted"].any()
    cautions = soiluq("predict", out, "--sigma3", 900, "--deviator", 100).err
    assert "outside the pressures" in cautions
    assert "A single specimen also departs" in cautions

    before = out.read_bytes()
    refusal = soiluq(*command, "--method", "classical")
    assert (refusal.code, out.read_bytes()) == (2, before)
    assert "--force" in refusal.err
    assert soiluq(*command, "--method", "classical", "--force").code == 0
    assert studies.load_soil(out).fit.method == "classical"


def test_the_middle_range_can_be_set_by_hand(soiluq):
    run = soiluq("fit", "duncan-chang", FILES[0], "--method", "classical", "--middle", "1%:4%", "--test", "*a")
    ranges = [line.split()[2:4] for line in run.out.splitlines() if line.split()[1:2] == ["middle"]]
    assert np.array(ranges, dtype=float) == pytest.approx(np.tile([0.01, 0.04], (3, 1)), abs=0.002)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lade DRAINED", "Unknown model 'lade'"),
        ("lade-single DRAINED --method guess", "least-squares, classical"),
        ("lade-single DRAINED --fix nuu=0.2", "Did you mean 'nu'"),
        ("lade-single DRAINED --fix nu=0.7", "0 <= nu < 0.5"),
        ("lade-single DRAINED --name a\x07", "control character"),
        ("lade-single DRAINED --fix nu", "name=value"),
        ("lade-double DRAINED --fix t=5,R=0", "inadmissible at every starting point"),
        ("lade-single DRAINED --estimator whole", "belong to duncan-chang"),
        ("duncan-chang DRAINED --middle 5%:1%", "the smaller first"),
        ("duncan-chang DRAINED --middle X=1%:5%", "matches no test"),
        ("lade-single ISOTROPIC --method classical", "needs a drained triaxial compression test"),
        ("lade-clay ISOTROPIC --method classical", "needs a triaxial test with pore pressure or volume readings"),
        ("lade-single DRAINED --out DRAINED --force", "one of the laboratory files"),
    ],
)
def test_bad_requests_exit_with_2(soiluq, arguments, message):
    files = {"DRAINED": FILES[0], "ISOTROPIC": FILES[1]}
    run = soiluq("fit", *(files.get(word, word) for word in arguments.split()))
    assert (run.code, run.out) == (2, "")
    assert message in run.err
