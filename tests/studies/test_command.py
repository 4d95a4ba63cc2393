"""The command contract."""

import json
import subprocess
import sys

import numpy as np
import pytest

import studies

LOADS = ["--sigma3", "100,200", "--deviator", "150,250"]
COLUMNS = {"soil", "method", "sigma3", "at", "output", "mean", "sd", "cov", "status"}


@pytest.mark.parametrize("arguments", [["--help"], ["predict", "--help"], ["compare", "--unit", "furlong"]])
def test_help_and_bad_options_do_not_import_jax(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "studies", *arguments], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"jax", "pandas", "numpy", "matplotlib"}


@pytest.mark.parametrize("method", ["fosm", "sosm", "mc"])
def test_predict_csv(soiluq, soil_file, method):
    frame = soiluq("predict", soil_file(), *LOADS, "--method", method, "--samples", "1e4", "--format", "csv").frame
    assert set(frame) >= COLUMNS | ({"q05", "q50", "q95", "failed", "inadmissible"} if method == "mc" else set())
    assert frame[["sigma3", "at"]].to_numpy().tolist() == [[100, 150], [100, 250], [200, 150], [200, 250]] * 2
    assert set(frame["status"]) == {"ok"}
    assert frame["cov"].to_numpy() == pytest.approx(frame["sd"] / frame["mean"])


@pytest.mark.parametrize(
    ("unit", "kpa"), [("kgf/cm2", 98.0665), ("MPa", 1e3), ("psi", 6.894757293168), ("psf", 0.04788025898)]
)
def test_every_unit_gives_the_same_strains(soiluq, unit, kpa):
    base = soiluq("predict", "baekma-single", *LOADS, "--format", "csv").frame
    loads = ["--sigma3", f"{100 / kpa},{200 / kpa}", "--deviator", f"{150 / kpa},{250 / kpa}"]
    other = soiluq("predict", "baekma-single", *loads, "--unit", unit, "--format", "csv").frame
    assert other[["mean", "sd"]].to_numpy() == pytest.approx(base[["mean", "sd"]].to_numpy(), rel=1e-9)
    assert other["at"].to_numpy() * kpa == pytest.approx(base["at"].to_numpy())


def test_strain_control_prints_the_deviator_in_the_unit(soiluq, soil_file):
    common = ["predict", soil_file(), "--method", "mc", "--samples", 500, "--format", "csv"]
    base = soiluq(*common, "--sigma3", 100, "--strain", "0.007,0.3").frame
    bars = soiluq(*common, "--sigma3", 1, "--strain", "0.7%, 30%", "--unit", "bar").frame
    assert list(bars["at"]) == [0.007, 0.3] * 2
    columns = ["mean", "sd", "q05", "q95", "mean_error", "q50_error"]
    scale = np.where(base["output"] == "deviator", 100, 1)[:, None]
    assert bars[columns].to_numpy() * scale == pytest.approx(base[columns].to_numpy())


def test_parts_add_up(soiluq):
    frame = soiluq("predict", "baekma-double", *LOADS, "--parts", "--format", "csv").frame
    means = frame.pivot(index=["sigma3", "at"], columns="output", values="mean")
    for strain in ("axial_strain", "volumetric_strain"):
        parts = means[[f"{strain}_{part}" for part in ("elastic", "collapse", "expansive")]]
        assert parts.sum(axis=1).to_numpy() == pytest.approx(means[strain].to_numpy())


def test_plain_compare_prints_the_study_and_its_verdict(soiluq):
    run = soiluq("compare", "--unit", "kgf/cm2", "--samples", 5000)
    assert run.code == 0
    assert "2.76  8.847 1.628 0.184" in run.out  # percent
    assert "baekma-single is the steadier" in run.out
    assert run.err.count("It was repaired") == 2
    assert "warning" not in run.out
    frame = soiluq("compare", "--samples", 5000, "--format", "csv").frame
    assert list(frame.groupby(["soil", "method", "output"]).size()) == [18] * 8


def test_compare_takes_any_soils_and_tells_namesakes_apart(soiluq, soil_file):
    wide = soil_file(("cov = 0.136", "cov = 0.3"), name="wide.toml")
    run = soiluq(
        "compare",
        soil_file(),
        wide,
        soil_file(("cov = 0.136", "cov = 0.2"), name="mid.toml"),
        *LOADS,
        "--format",
        "json",
    )
    document = json.loads(run.out)
    assert "soil.toml) is the steadiest" in document["verdict"][0]
    assert len({row["soil"] for row in document["rows"]}) == 3
    assert (document["format"], document["inputs"]["seed"]) == (1, 0)


def test_equal_soils_tie_at_loads_chosen_from_their_strength(soiluq, soil_file):
    run = soiluq("compare", soil_file(), soil_file(), "--sigma3", 100, "--method", "fosm")
    assert "No soil is clearly the steadier" in run.out
    assert "too close to call at 6" in run.out
    assert "40% to 90%" in run.err


def test_a_verdict_that_the_correlations_overturn_says_so(soiluq, soil_file):
    tied = soil_file(('"Kur", "m"', '"C", "eta1"'), ("-0.06", "0.9"), ("Test sand", "tied"), name="tied.toml")
    tighter = soil_file(("cov = 0.136", "cov = 0.13"), ("Test sand", "tighter"))
    run = soiluq("compare", tied, tighter, *LOADS, "--method", "fosm")
    assert "tied is the steadier" in run.out
    assert "The verdict depends on the treatment" in run.out
    assert "independent, tighter leads" in run.out


@pytest.mark.parametrize("form", ["table", "csv", "json"])
@pytest.mark.parametrize("method", ["fosm", "mc"])
def test_one_point_beyond_failure_leaves_the_others(soiluq, soil_file, form, method):
    run = soiluq("predict", soil_file(), "--sigma3", 100, "--deviator", "150,900", "--format", form, "--method", method)
    assert run.code == 0
    assert "deviator 900 kPa is beyond failure: with mean parameters the peak is 294.2 kPa. Give a lower" in run.err
    assert "beyond" in run.out
    assert "nan" not in run.out.lower()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("predict baekma-single --sigma3 100 --deviator 900", "the peak is 294.2 kPa"),
        ("predict baekma-single --sigma3 100 --deviator 900 --method mc --samples 100", "the peak is 294.2 kPa"),
        ("predict baekma-double --sigma3 2000 --deviator 100", "needs alpha + beta sigma3/pa > 0"),
        ("predict baekma-single --sigma3 100 --deviator 100 --unit atm", "Unknown unit 'atm'. Use one of kPa"),
        ("predict baekma-single --sigma3 100 --deviator 100 --method form", "Use one of fosm, sosm, mc"),
        ("predict baekma-single --sigma3 100 --deviator 100 --strict", "Strict mode allows no repair"),
        ("predict baekma-single --sigma3 100 --deviator 100 --hold eta1:mm", "'mm', which is not a parameter"),
        ("predict baekma-single --sigma3 100 --deviator 100 --correlation raw", "nearest, keep-pairs, independent"),
        ("predict baekma-single --sigma3 100 --deviator 100 --strain 1%", "Keep one"),
        ("predict baekma-single --sigma3 100 --strain 5", "write 5%"),
        ("predict baekma-single --sigma3 -100 --strain 1%", "not above zero"),
        ("predict baekma-single --sigma3 nan --strain 1%", "'nan' is not a number"),
        ("predict baekma-single --sigma3 100kPa --strain 1%", "'100kPa' is not a number"),
        ("predict baekma-single --sigma3 100 --deviator 1;2", "2 lists for 1 cell pressures"),
        ("predict baekma-single --deviator 100", "--sigma3 is missing"),
        ("predict baekma-single", "The test is missing"),
        ("predict baekma-singel", "Did you mean 'baekma-single'"),
        ("predict .", "Cannot read ."),
        ("compare baekma-single", "two or more soils"),
        ("compare --samples 0", "whole number from 2"),
        ("compare --sampler halton", "plain, lhs, sobol"),
        ("compare --format xml", "table, csv, json"),
        ("compare --path sideways", "Use one of drained"),
        ("compare --report no/such/report.html", "does not exist"),
        ("list clay", "Unknown model or built-in soil"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(soiluq, arguments, message):
    run = soiluq(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_name_is_not_a_formula_in_csv(soiluq, soil_file):
    frame = soiluq("predict", soil_file(("Test sand", "=1+1")), *LOADS, "--format", "csv").frame
    assert set(frame["soil"]) == {"'=1+1"}


def test_a_report_never_replaces_the_laboratory_file(soiluq, tmp_path):
    readings = tmp_path / "synthetic.csv"
    readings.write_text("axial strain (%),q (kPa),sigma3 (kPa)\n0,0,100\n1,150,100\n2,220,100\n4,260,100\n8,270,100\n")
    before = readings.read_bytes()
    run = soiluq("inspect", readings, "--report", readings, "--force")
    assert (run.code, readings.read_bytes()) == (2, before)
    assert "one of the laboratory files" in run.err


def test_list(soiluq, tmp_path):
    table = soiluq("list").out
    assert all(word in table for word in ("lade-double", "baekma-single", "Poisson's ratio", "0 <= nu < 0.5"))
    assert (soiluq("list", "--format", "csv").frame.query("name == 'lade-double'")["parameter"].size) == 14
    assert [
        soil["name"] for soil in json.loads(soiluq("list", "--format", "json").out)["soils"]
    ] == studies.builtin_soils()
    (tmp_path / "copy.toml").write_text(soiluq("list", "baekma-double").out)
    assert studies.load_soil(tmp_path / "copy.toml").parameters.means["gamma"] == 0.369
