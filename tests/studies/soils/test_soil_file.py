"""Reading soil files."""

import numpy as np
import pytest
from scipy import stats

import studies
import uq

CORRELATION = '[correlation]\nnames = ["Kur", "m"]\nmatrix = [[1, -0.06], [-0.06, 1]]'
COVARIANCE = '[covariance]\nnames = ["Kur", "m"]\nmatrix = [[256, -0.0096], [-0.0096, 0.0001]]'
KUR = "{ mean = 348, sd = 16 }"


def test_format_1(soil_file):
    soil = studies.load_soil(soil_file())
    assert (soil.name, soil.model.name) == ("Test sand", "lade-single")
    assert soil.parameters.names == ("Kur", "C", "eta1", "m")
    assert soil.parameters.sd == pytest.approx([16, 0.00064 * 0.136, 1, 0.01])
    assert soil.parameters.marginals["m"].kind == "lognormal"
    assert soil.parameters.fixed["nu"] == 0.28
    assert list(soil.parameters.correlation.loc["m"]) == [-0.06, 0, 0, 1]


def test_a_covariance_table_replaces_sds_and_correlation(soil_file):
    expected = studies.load_soil(soil_file()).parameters.covariance.to_numpy()
    soil = studies.load_soil(soil_file((CORRELATION, COVARIANCE), (", sd = 16", ""), (" sd = 0.01,", "")))
    assert soil.parameters.covariance.to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entry", "kind"),
    [
        ('mean = 0.25, sd = 0.1, distribution = "truncated-normal", lower = 0, upper = 0.5', "truncated-normal"),
        ('mean = 0.25, cov = 0.4, distribution = "Truncated_Normal", lower = 0', "truncated-normal"),
        ('mean = 0.25, sd = 0.1, distribution = "beta", lower = 0, upper = 0.5', "beta"),
        ('mean = 0.25, sd = 0.1, distribution = "uniform"', "uniform"),
        ('distribution = "uniform", lower = 0.076795, upper = 0.423205', "uniform"),
    ],
)
def test_bounded_distributions(soil_file, entry, kind):
    nu = studies.load_soil(soil_file(("nu = 0.28", f"nu = {{ {entry} }}"))).parameters.marginals["nu"]
    assert (nu.kind, nu.mean, nu.sd) == (kind, pytest.approx(0.25), pytest.approx(0.1, rel=1e-5))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(soil_file, encoding):
    assert studies.load_soil(soil_file(("Test sand", "백마강"), ("\n", "\r\n"), encoding=encoding)).name == "백마강"


def test_a_legacy_code_page_is_not_guessed(soil_file):
    with pytest.raises(studies.InputError, match=r"line 2 is not UTF-8.*Save the file as UTF-8"):
        studies.load_soil(soil_file(("Test sand", "백마강"), encoding="cp949"))


def test_held_pairs_in_the_file_survive_the_repair(soil_file):
    table = '[correlation]\nnames = ["Kur", "C", "eta1"]\nmatrix = [[1, 0.9, 0], [0.9, 1, 0.9], [0, 0.9, 1]]'
    soil = studies.load_soil(soil_file((CORRELATION, table + '\nhold = [["C", "Kur"]]')))
    assert soil.parameters.repairs
    assert soil.parameters.correlation.at["Kur", "C"] == 0.9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mu = 2.22\n", "", r"missing a value for mu \(curvature"),
        ("eta1 = ", "etal = ", "no parameter 'etal'. Did you mean 'eta1'"),
        ("Kur = ", "kur = ", "Did you mean 'Kur'"),
        ("sd = 16", "sd = -16", r"\[parameters\] Kur: sd is -16.*Give 0 or more"),
        ("sd = 16", "std = 16", "Unknown key 'std'. Did you mean 'sd'"),
        ("sd = 16", "sd = 16, cov = 0.1", "exactly one of sd and cov"),
        ("sd = 16", "sd = nan", "sd is nan"),
        ("sd = 16", "sd = 16, lower = 0", "takes no bounds"),
        (", sd = 16", "", "no scatter"),
        (KUR, '"348"', "'348'. Give a finite number"),
        (KUR, "true", "Give a finite number"),
        ("nu = 0.28", "nu = 0.6", r"nu \(Poisson's ratio\) is 0.6.*0 <= nu < 0.5"),
        ("nu = 0.28", 'nu = { distribution = "beta", mean = 1e-300, cov = 0.5, lower = 0, upper = 1 }', "too narrow"),
        ("nu = 0.28", "nu = 0,28", "Not valid TOML.*line 8"),
        ("lognormal", "cauchy", "Unknown distribution 'cauchy'. Use one of normal"),
        ("lade-single", "lade-singel", "Unknown model 'lade-singel'. Did you mean 'lade-single'"),
        ('model = "lade-single"', "", "No model is named"),
        ("format = 1", "", "Add the line format = 1"),
        ("format = 1", "format = 3", "Upgrade soiluq"),
        ("[correlation]", "[corelation]", "Did you mean 'correlation'"),
        ('"Kur", "m"', '"Kur", "mm"', "'mm', which is not a parameter"),
        ('"Kur", "m"', '"m", "m"', "each parameter of the matrix once"),
        ("[-0.06, 1]]", "[1]]", "2 rows of 2 numbers"),
        ("-0.06", "-1.2", r"\[correlation\]: The correlation of Kur and m is -1.2"),
        (CORRELATION, f"{CORRELATION}\n{COVARIANCE}", "Keep only one of them"),
        (CORRELATION, COVARIANCE.replace("256", "400"), r"sd is 16 here, but 20 in \[covariance\]"),
        ("Test sand", "\\u001b[2J", "control character"),
    ],
)
def test_bad_files_are_refused_with_the_place_and_the_fix(soil_file, old, new, message):
    with pytest.raises(studies.InputError, match=rf"soil\.toml: .*{message}"):
        studies.load_soil(soil_file((old, new)))


def test_a_cov_in_percent(soil_file):
    assert studies.load_soil(soil_file(("sd = 16", 'cov = "10%"'))).parameters.marginals["Kur"].sd == pytest.approx(
        34.8
    )
    with pytest.warns(uq.UqWarning, match="Kur: A cov of 10 means 1000%"):
        assert studies.load_soil(soil_file(("sd = 16", "cov = 10"))).parameters.marginals["Kur"].sd == 3480
    with pytest.raises(studies.InputError, match=r"percentage such as"):
        studies.load_soil(soil_file(("sd = 16", 'cov = "10"')))


@pytest.mark.parametrize(
    ("entry", "peer"),
    [
        ('distribution = "gumbel", mode = 340, scale = 12', stats.gumbel_r(340, 12)),
        ('distribution = "weibull", shape = 3, scale = 100, lower = 250', stats.weibull_min(3, 250, 100)),
        ('distribution = "gamma", mean = 348, cov = 0.1', stats.gamma(100, scale=3.48)),
        ('distribution = "exponential", mean = 348, lower = 300', stats.expon(300, 48)),
        ('distribution = "triangular", lower = 300, mode = 320, upper = 400', stats.triang(0.2, 300, 100)),
    ],
)
def test_skewed_distributions_load_and_are_saved(soil_file, tmp_path, entry, peer):
    soil = studies.load_soil(soil_file(("mean = 348, sd = 16", entry)))
    studies.save_soil(soil, tmp_path / "again.toml")
    scores = np.array([-2.0, 0.3, 2.0])
    for each in (soil, studies.load_soil(tmp_path / "again.toml")):
        assert each.parameters.marginals["Kur"].from_normal(scores) == pytest.approx(peer.ppf(stats.norm.cdf(scores)))


def test_a_distribution_that_a_file_cannot_state_is_not_saved(soil_file, tmp_path):
    soil = studies.load_soil(soil_file())
    joint = uq.JointDistribution(soil.parameters.means | {"Kur": stats.t(5, 348, 10)})
    with pytest.raises(studies.InputError, match="cannot state the distribution of Kur"):
        studies.save_soil(studies.Soil("own", soil.model, joint), tmp_path / "own.toml")


def test_rank_correlations_stay_so_when_treated_and_saved(soil_file, tmp_path):
    path = soil_file(("[correlation]", "[spearman]"), ("-0.06], [-0.06", "-0.6], [-0.6"))
    studies.save_soil(studies.load_soil(path, correlation="independent"), tmp_path / "again.toml")
    soil = studies.load_soil(tmp_path / "again.toml")
    for each in (soil, soil.with_correlation("independent").with_correlation("nearest")):
        assert each.parameters.normal_correlation.loc["Kur", "m"] == pytest.approx(2 * np.sin(-0.6 * np.pi / 6))
    assert soil.stated_correlation.to_numpy() == pytest.approx(soil.parameters.correlation.to_numpy())
