"""The specimen's void ratio in every study, and a user's own model on the command line."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import models
import studies
import uq
from studies.soils.origin import FitRecord
from studies.soils.ranges import usual_value
from tests.state_soils import HOCHSTETTEN, LONDON, TOYOURA

AT_5 = ("--sigma3", 100, "--strain", "5%", "--format", "csv")


def deviator(void_ratio, sigma3=100):
    test = models.DrainedTriaxial(sigma3, strain=0.05, void_ratio=void_ratio)
    return float(test.response(models.HypoplasticSand)(HOCHSTETTEN)["deviator"][0])


def slope():
    return (deviator(0.7001) - deviator(0.6999)) / 2e-4


@pytest.mark.parametrize(
    ("name", "values"), [("hochstetten", HOCHSTETTEN), ("london-clay", LONDON), ("toyoura", TOYOURA)]
)
def test_the_published_sets_are_built_in(name, values):
    assert values.items() <= studies.load_soil(name).parameters.means.items()
    assert "pa" not in studies.load_soil(name, cov=0.02).parameters.names


def test_each_pressure_may_have_its_own_void_ratio(soiluq):
    run = soiluq("predict", "hochstetten", "--sigma3", "100,100,300", *AT_5[2:], "--void-ratio", "0.7,0.8,0.7")
    expected = [deviator(0.7), deviator(0.8), deviator(0.7, 300)]
    assert run.frame.query("output == 'deviator'")["mean"].tolist() == pytest.approx(expected, rel=1e-6)


def test_a_scatter_of_the_void_ratio_is_propagated_and_ranked(soiluq):
    scatter = ("--void-ratio", 0.7, "--void-ratio-sd", 0.01)
    alone = soiluq("predict", "hochstetten", *AT_5, *scatter).frame.set_index("output").loc["deviator", "sd"]
    assert alone == pytest.approx(-0.01 * slope(), rel=1e-3)
    ranked = soiluq("rank", "hochstetten", *AT_5, *scatter, "--cov", "phi_c=0.03", "--output", "deviator").frame
    share, sd = ranked.set_index("parameter").loc["void_ratio", ["share", "sd"]]
    assert share == pytest.approx((alone / sd) ** 2, rel=1e-6)


@pytest.mark.slow
def test_sampling_and_reliability_take_the_void_ratio_as_random(tmp_path):
    soil, scatter = studies.load_soil("hochstetten"), uq.Normal(0.7, 0.02)
    sampled = studies.predict(soil, models.DrainedTriaxial(100, strain=0.05, void_ratio=scatter), "mc", samples=2048)
    assert sampled.to_frame().set_index("output").loc["deviator", "q05"] == pytest.approx(deviator(0.7329), rel=0.01)
    studies.write_report(sampled, tmp_path / "report.html")
    assert "critical state line" in (tmp_path / "report.html").read_text(encoding="utf-8")

    def margin(void_ratio):
        return models.DrainedTriaxial(100, deviator=0, void_ratio=void_ratio).strength(soil.model, HOCHSTETTEN)[0] - 320

    found = studies.reliability(soil, models.DrainedTriaxial(100, deviator=320, void_ratio=scatter))
    assert found.to_frame()["probability"][0] == pytest.approx(norm.sf(brentq(margin, 0.6, 0.8), 0.7, 0.02), rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("predict", "toyoura", *AT_5), "needs the specimen's void ratio"),
        (("rank", "toyoura", "--cov", 0.01), "needs the specimen's void ratio"),
        (("reliability", "toyoura", "--cov", 0.01, "--sigma3", 100), "needs the specimen's void ratio"),
        (("predict", "london-clay", *AT_5), "such as --ocr 1"),
        (("predict", "hochstetten", *AT_5, "--void-ratio", 0.3), "give a void ratio from 0.482 to 0.920"),
        (("predict", "hochstetten", *AT_5, "--void-ratio", 70), "not a percentage"),
        (("predict", "hochstetten", *AT_5, "--void-ratio", "nan"), "finite number"),
        (("predict", "hochstetten", *AT_5, "--void-ratio", "0.7,0.8"), "2 void ratios for 1 cell pressures"),
        (("predict", "hochstetten", *AT_5, "--void-ratio-sd", 0.01), "scatter of one void ratio"),
        (("predict", "hochstetten", *AT_5, "--void-ratio", 0.7, "--void-ratio-sd", -1), "Give 0 or more"),
        (("fit", "norsand", "examples/synthetic/drained.csv"), "needs each specimen's void ratio"),
    ],
)
def test_a_missing_or_impossible_void_ratio_is_explained(soiluq, arguments, message):
    run = soiluq(*arguments)
    assert run.code == 2
    assert message in run.err


def test_a_soil_file_cannot_hold_a_void_ratio(tmp_path):
    (file := tmp_path / "soil.toml").write_text(
        studies.load_soil("toyoura").text + "void_ratio = 0.8\n", encoding="utf-8"
    )
    with pytest.raises(studies.InputError, match="belongs to the specimen"):
        studies.load_soil(file)


@pytest.mark.slow
def test_soils_are_compared_and_contrasted_at_one_void_ratio(soiluq, tmp_path):
    scatter = ("--void-ratio", 0.7, "--void-ratio-sd", 0.01, "--samples", 256, "--report", tmp_path / "both.html")
    found = json.loads(soiluq("compare", "hochstetten", "baekma-single", *AT_5[:4], *scatter, "--format", "json").out)
    assert [each["name"] for each in found["inputs"]["soils"]] == ["hochstetten", "baekma-single"]
    assert (found["inputs"]["void_ratio"], found["inputs"]["void_ratio_sd"]) == (0.7, 0.01)
    harder = studies.load_soil("hochstetten").text.replace("phi_c = 33", "phi_c = 34")
    (tmp_path / "harder.toml").write_text(harder, encoding="utf-8")
    parts = soiluq("contrast", "hochstetten", tmp_path / "harder.toml", *AT_5, "--void-ratio", 0.7).frame
    assert parts.query("output == 'deviator'")["first"].iloc[0] == pytest.approx(deviator(0.7), rel=1e-6)


def test_a_model_with_no_use_for_it_ignores_the_void_ratio(soiluq):
    plain, given = (
        soiluq("predict", "baekma-single", *AT_5, *more) for more in ((), ("--void-ratio", 0.7, "--void-ratio-sd", 0.1))
    )
    assert given.frame.equals(plain.frame)


def test_a_model_of_relative_density_takes_it_from_the_void_ratio():
    bolton, values = (
        models.get_model("bolton"),
        {"Dr": 0.2, "phi_crit": 33, "Q": 10, "R": 1, "e_min": 0.6, "e_max": 1.0},
    )
    given = models.PeakStrength([100, 100], void_ratio=[0.7, 0.9]).response(bolton)(values)["deviator"]
    stated = [models.PeakStrength(100).response(bolton)(values | {"Dr": each})["deviator"][0] for each in (0.75, 0.25)]
    assert given == pytest.approx(np.array(stated))
    soil = studies.Soil("sand", bolton, uq.JointDistribution(values))
    assert "takes it as 1.000" in " ".join(studies.predict(soil, models.PeakStrength(100, void_ratio=1.2)).warnings())


def test_an_export_states_the_conventions_and_checks_the_void_ratio(soiluq):
    row = soiluq(
        "export", "toyoura", "--void-ratio", 1.1, "--unit", "MPa", "--pref", 0.3, "--format", "csv"
    ).frame.iloc[0]
    assert row[["pa", "void_ratio", "breaks"]].tolist() == [0.1, 1.1, "a void ratio below 1 / ch"]


PLUGIN = """\
import models

class Stiffer(models.DuncanChang):
    name = "stiffer"

    def initial_modulus(self, sigma3):
        return FACTOR * super().initial_modulus(sigma3)

FACTOR = {}
"""
SOIL = """\
format = 1
model = "stiffer"
parameters = { K = 300, n = 0, Rf = 0.8, c = 0, phi0 = 30, dphi = 0, Kb = 200, m = 0 }
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.setattr("models.registry._MODELS", models.registered_models())
    monkeypatch.setattr("studies.terminal.cache._RUNS_OTHER_CODE", set())
    monkeypatch.syspath_prepend(tmp_path / "nowhere")  # so that the path is restored
    (tmp_path / "soil.toml").write_text(SOIL, encoding="utf-8")
    return tmp_path / "models.py"  # its name must not hide the package


def test_a_plugin_gives_its_model_to_a_command_and_an_edit_counts(soiluq, plugin):
    arguments = ("predict", plugin.with_name("soil.toml"), "--sigma3", 100, "--deviator", 100, "--format", "csv")
    assert "--plugin" in soiluq(*arguments).err
    for factor in (2, 4):
        plugin.write_text(PLUGIN.format(factor), encoding="utf-8")
        strain = soiluq(*arguments, "--plugin", plugin).frame["mean"][0]
        assert strain == pytest.approx(100 / (factor * 300 * models.PA) / (1 - 0.8 * 100 / 200))
    assert "Model stiffer" in soiluq("list", "stiffer", "--plugin", plugin).out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "models.py"),
        ("x = 1\n", "holds no new model"),
        ("x = 1\ny = x / 0\n", "at line 2: ZeroDivisionError"),
        ("def (\n", "SyntaxError"),
        (PLUGIN.format(2).replace('"stiffer"', '"norsand"'), "belongs to NorSand"),
    ],
)
def test_a_faulty_plugin_is_explained(soiluq, plugin, text, message):
    if text:
        plugin.write_text(text, encoding="utf-8")
    run = soiluq("list", "--plugin", plugin)
    assert run.code == 2
    assert message in run.err


@pytest.mark.slow
def test_a_plugin_is_sent_whole_to_a_cluster(soiluq, plugin, client):
    plugin.write_text(PLUGIN.format(2), encoding="utf-8")
    arguments = ("predict", plugin.with_name("soil.toml"), "--sigma3", 100, "--deviator", 100, "--format", "csv")
    arguments += ("--plugin", plugin, "--cov", "K=0.1", "--method", "mc", "--samples", 2000)
    assert soiluq(*arguments, "--scheduler", client.scheduler.address).frame.equals(soiluq(*arguments).frame)


def degrading_sand(fit=None):
    model = models.get_model("fahey-carter")
    values = {name: usual_value(model, name, {}) for name, about in model.parameters().items() if about.usual}
    values |= {"e_min": 0.6, "e_max": 0.95, "Dr": 0.5, "phi_crit": uq.Normal(33, 0.5)}
    return studies.Soil("sand", model, uq.JointDistribution(values), fit=fit)


def test_of_two_specimens_at_one_pressure_the_one_that_fails_is_named_with_its_own_peak():
    soil = degrading_sand()
    dense, loose = models.DrainedTriaxial([100, 100], deviator=0, void_ratio=[0.62, 0.9]).strength(
        soil.model, soil.parameters.means
    )
    test = models.DrainedTriaxial([100, 100], deviator=[(dense + loose) / 2], void_ratio=[0.62, 0.9])
    (message,) = (each for each in studies.predict(soil, test).warnings() if "beyond failure:" in each)
    assert "and a void ratio of 0.9," in message
    assert f"the peak is {loose:.4g} kPa" in message


def test_the_misfit_of_a_classical_fit_is_a_share_of_the_strength_at_the_specimens_density():
    soil = degrading_sand(FitRecord("classical", sigma3=(100.0,), misfit={"deviator": 0.05}))
    test = models.DrainedTriaxial(100, strain=0.02, void_ratio=0.62)
    mean, new = (each.result.sd["deviator"] for each in studies.predict(soil, test).in_both_scopes)
    assert np.sqrt(new**2 - mean**2) == pytest.approx(
        0.05 * float(test.strength(soil.model, soil.parameters.means)[0]), rel=1e-3
    )
