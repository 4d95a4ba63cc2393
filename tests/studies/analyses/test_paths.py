"""The studies on paths other than the drained one. Cam-Clay has closed forms, and compiles fastest."""

import json
import math
import re

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

import models
import studies
from tests.places import ROOT

CSV = ("--format", "csv")
UNDRAINED = ("--path", "undrained", "--sigma3", "100", "--strain", "1%,30%")
CLAY = 'format = 1\nmodel = "cam-clay"\n[parameters]\nM = {M}\nlambda = {slope}\nkappa = 0.02\nnu = 0.3\ne0 = 1.0\n'


def undrained_strength(ratio=1.2, slope=0.1):
    return 100 * ratio * 0.5 ** (1 - 0.02 / slope)


@pytest.fixture
def clay(tmp_path):
    def write(name="clay", ratio=1.2, slope=0.1):
        (tmp_path / f"{name}.toml").write_text(CLAY.format(M=ratio, slope=slope))
        return tmp_path / f"{name}.toml"

    return write


@pytest.mark.slow
def test_predict_compare_and_rank_undrained(soiluq, clay):
    run = soiluq("predict", clay(), *UNDRAINED, "--cov", "M=10%", *CSV)
    rows = run.frame.query("at == 0.3").set_index("output")
    strength = undrained_strength()
    assert tuple(rows.loc["deviator", ["mean", "cov"]]) == pytest.approx((strength, 0.1), rel=1e-4)
    assert rows.at["pore_pressure", "mean"] == pytest.approx(100 + strength / 3 - strength / 1.2, rel=1e-4)
    assert "The scatter of M is your own" in run.err

    ranked = soiluq("rank", clay(), *UNDRAINED, "--cov", "M=10%", *CSV).frame.query(
        "at == 0.3 and output == 'deviator'"
    )
    assert ranked["share"].tolist() == pytest.approx([1])
    other = clay("other", slope=0.2)
    assert "COV of deviator" in soiluq("compare", clay(), other, *UNDRAINED, "--cov", "M=10%", "--method", "fosm").out


def test_reliability_undrained(soiluq, clay):
    frame = soiluq("reliability", clay(), *UNDRAINED, "--cov", "M=10%", "--limit", "deviator<55", *CSV).frame
    assert frame["beta"].iloc[1] == pytest.approx((1 - 55 / undrained_strength()) / 0.1, rel=1e-3)


@pytest.mark.slow
def test_failure_under_an_undrained_load(soiluq, clay):
    options = ("--path", "undrained", "--sigma3", 100, "--deviator", 60, "--cov", "M=0.1", "--samples", 2000)
    (probability,) = soiluq("reliability", clay(), *options, *CSV).frame["probability"]
    expected = norm.cdf((60 / undrained_strength() - 1) / 0.1)
    assert probability == pytest.approx(expected, abs=4 * math.sqrt(expected / 2000))


@pytest.mark.slow
def test_a_history_keeps_its_order_and_its_units(soiluq, clay, tmp_path):
    options = ("--path", "isotropic", "--sigma3", 1, "--stress", "4,2,8", "--unit", "bar", "--cov", "lambda=0.2")
    frame = soiluq("predict", clay(), *options, *CSV, "--report", tmp_path / "page.html").frame
    doublings = math.log(2) / 2
    assert frame["at"].tolist() == [4, 2, 8]
    assert frame["mean"].tolist() == pytest.approx([0.2 * doublings, 0.18 * doublings, 0.3 * doublings], rel=1e-5)
    assert frame["sd"].tolist() == pytest.approx([0.04 * doublings, 0.04 * doublings, 0.06 * doublings], rel=1e-5)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("in isotropic compression", "Stress path", "stated COVs lambda 0.2"))


def test_a_path_that_stops_keeps_its_valid_part_and_says_why(soiluq, clay, tmp_path):
    (stages := tmp_path / "stages.toml").write_text(
        'format = 1\n[[stage]]\npath = "undrained"\nto = { deviator = 100 }\npoints = 2\n'
    )
    run = soiluq("predict", clay(), "--path", stages, "--sigma3", 100, "--format", "json")
    rows = {(row["output"], row["at"]): row for row in json.loads(run.out)["rows"]}
    on_the_path = brentq(lambda p: p / 100 - (1 + (50 / (1.2 * p)) ** 2) ** -0.8, 60, 100)
    assert rows["mean_stress", 0.5]["mean"] == pytest.approx(on_the_path, rel=1e-5)
    assert (rows["mean_stress", 1]["mean"], rows["mean_stress", 1]["status"]) == (None, "beyond_failure")
    assert re.search(r"stops at .* deviator 68\.92 kPa.* can carry no more", run.err)
    assert "No scatter is stated" in run.err


def test_the_stages_of_the_example_and_of_the_manual_load(tmp_path):
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/how-to/paths.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "stages.toml").write_text(text)
    assert studies.read_stages(tmp_path / "stages.toml")[1].constraints[2] == ((0, 0, 0), (1, 0, 0), 0.02)
    assert studies.read_stages(ROOT / "examples" / "stages.toml")[2] == models.Stage(
        "undrained", by={"axial_strain": 0.05}, points=10
    )


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        ('path = "undrained"', "stage 1: A named stage needs one quantity"),
        ('path = "undrained"\nto = { deviatr = 1 }', "Did you mean 'deviator'"),
        ('path = "undrained"\nto = { deviator = "5%" }', "Give a number."),
        ('path = "undrained"\nby = { axial_strain = 5 }', "for 5%, 0.05"),
        ('path = "cubical"\nby = { axial_strain = 0.1 }', "needs b"),
        ("constraints = [{ strain = [1, 0, 0] }]", "Give three"),
        ("constraints = [{ strain = [1, 0] }, {}, {}]", "three finite weights"),
        ("constraints = [1, 2, 3]", "not a table"),
        ("paht = 1", "Did you mean 'path'"),
        ("path = ", "Not valid TOML"),
    ],
)
def test_bad_stages(tmp_path, stage, message):
    (tmp_path / "stages.toml").write_text(f"format = 1\n[[stage]]\n{stage}\n")
    with pytest.raises(studies.InputError, match=re.escape(message)):
        studies.read_stages(tmp_path / "stages.toml")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict mooan-cubical --sigma3 100 --strain 1% --path undraind", "Did you mean 'undrained'"),
        ("predict mooan-cubical --sigma3 100 --strain 1% --path missing.toml", "Cannot read missing.toml"),
        ("predict mooan-cubical --sigma3 100 --deviator 9 --path oedometer", "either as stress or as strain"),
        ("predict mooan-cubical --sigma3 100 --stress 200", "either as deviator or as strain"),
        ("predict mooan-cubical --sigma3 100 --strain -1% --path undrained", "extension"),
        ("predict mooan-cubical --sigma3 100 --strain 1% --path cubical --b 2", "from 0 to 1"),
        ("predict mooan-cubical --sigma3 100 --strain 1% --ocr 0.5", "1 or more"),
        ("predict mooan-cubical --sigma3 100 --strain 1% --cov 10", "0.1 or 10%"),
        ("predict baekma-single --sigma3 100 --strain 1% --cov Kur=0.1", "fixes are: none"),
        ("rank mooan-cubical --path undrained", "State one with --cov"),
        ("reliability mooan-cubical --sigma3 100", "State one with --cov"),
        ("rank mooan-cubical --cov 0.1 --path unload-reload", "programme is missing"),
        ("contrast mooan-cubical baekma-single --sigma3 100 --strain 1%", "two soils of one model"),
        ("contrast mooan-cubical mooan-cubical --sigma3 100 --strain 1%", "are the same"),
    ],
)
def test_refusals(soiluq, line, message):
    run = soiluq(*line.split())
    assert run.code == 2
    assert message in run.err


def test_a_contrast_splits_the_difference_as_the_closed_form_does(soiluq, clay, tmp_path):
    report = ("--report", tmp_path / "page.html")
    frame = soiluq("contrast", clay(), clay("other", 0.9, 0.05), *UNDRAINED, *CSV, *report).frame
    parts = frame.query("at == 0.3 and output == 'deviator'").set_index("parameter")["part"]
    assert parts.sum() == pytest.approx(undrained_strength(0.9, 0.05) - undrained_strength(), rel=1e-4)
    assert parts["M"] == pytest.approx(-0.3 * quad(lambda t: undrained_strength(1, 0.1 - 0.05 * t), 0, 1)[0], rel=1e-4)
    assert "largest parts of that difference come from M (-" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_single_surface_takes_the_lade_nelson_modulus(tmp_path):
    built_in = studies.load_soil("sacramento-dense", cov=0.1)
    (tmp_path / "sand.toml").write_text(built_in.text.replace("lade-single-nelson", "lade-single"))
    assert studies.load_soil(tmp_path / "sand.toml").model is built_in.model
    modulus, _ = built_in.model.from_values(built_in.parameters.means).elasticity(models.Stress.triaxial(100.0, 150.0))
    assert modulus == pytest.approx(900 * models.PA * ((450**2 + 12 * 7500) / models.PA**2) ** 0.28)
    assert built_in.parameters.marginals["psi2"].sd == pytest.approx(0.309)
