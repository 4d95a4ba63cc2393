"""`soiluq settle`: its file, its output and its refusals."""

import json
import re
import shutil

import pytest

import studies
import uq
from tests.grounds import on_solid
from tests.places import DATA

GROUND = """format = 1
water_table = 0.0
surcharge = 20
[load]
shape = "wide"
[[layer]]
soil = "clay.toml"
thickness = 2
unit_weight = 18
[[layer]]
soil = "./clay.toml"
thickness = 8
unit_weight = 17.81
"""


@pytest.fixture
def settle(soiluq, tmp_path):
    shutil.copy(DATA / "ground-clay.toml", tmp_path / "clay.toml")

    def run(*options, change=("", "")):
        (tmp_path / "site.toml").write_text(GROUND.replace(*change), encoding="utf-8")
        return soiluq("settle", tmp_path / "site.toml", *options)

    return run


def test_the_csv_is_in_metres_and_the_table_in_millimetres(settle):
    frame = settle("--pressure", "50,25", "--format", "csv", "--limit", "settlement>500mm").frame
    assert list(frame.columns[:7]) == ["at", "output", "method", "mean", "sd", "cov", "status"]
    assert frame[["at", "output", "method", "status"]].to_numpy().tolist() == [
        [at, "settlement", "fosm", "ok"] for at in (50, 25)
    ]
    assert frame["cov"].tolist() == pytest.approx([0.12, 0.12])  # of lambda, which the two layers share
    in_bars = settle("--pressure", "0.5", "--unit", "bar", "--format", "csv", "--limit", "settlement>0.5").frame
    assert in_bars.iloc[0][["at", "mean", "probability"]].tolist() == pytest.approx(
        [0.5, *frame.iloc[0][["mean", "probability"]]]
    )
    printed = settle("--pressure", "50").out
    assert f"the settlement is {1000 * frame['mean'][0]:.0f} mm" in printed
    assert "against no measured settlement" in printed
    assert "No model factor is stated" in printed
    assert "add model_factor = { mean = 1, sd = 0.25 } to" in printed


def test_the_json_holds_the_curve_and_the_ranking(settle):
    found = json.loads(settle("--pressure", "50", "--format", "json", "--spacing", "5").out)
    assert [found["curve"][0]["mean"], found["curve"][-1]["mean"]] == [0, found["rows"][0]["mean"]]
    assert next(row["name"] for row in found["ranking"] if row["by"] == "parameter") == "lambda"
    assert found["points"]["in_tension"] == 0
    assert len(settle("--pressure", "50", "--curve", "--format", "csv").frame) == len(found["curve"])


def test_the_report_keeps_names_as_text(settle, tmp_path):
    name = ("thickness = 2", 'thickness = 2\nname = "<script>$a_$"')
    assert settle("--pressure", "50", "--report", tmp_path / "site.html", change=name).code == 0
    page = (tmp_path / "site.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "against no measured settlement" in page
    assert page.count("<img") == 7


@pytest.mark.parametrize("load", [studies.Load("wide"), studies.Load("strip", 2)])
def test_a_load_of_which_nothing_is_carried_still_gets_its_reason(load, tmp_path):
    ground = on_solid(load, 2, {"E": uq.Normal(1e-9, 1e-10)})
    study = studies.settle(ground, 100, method=["fosm", "mc"], spacing=5, limit="settlement>5mm", refine=0.5)
    assert set(study.to_frame()["status"]) == {"beyond_failure"}
    assert " 0 kPa" in study.verdict()[0]
    studies.write_report(study, tmp_path / "report.html")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("./clay", "./silt", r"layer 2 \(./silt.toml\): .*neither a file nor a built-in soil"),
        ("thickness = 8", "thickness = -8", r"layer 2 .*thickness is -8. Give a length in metres above 0"),
        ("17.81", "1815", r"layer 2 .*If that is in kg/m3, write 17.81"),
        ("17.81", "8", r"layer 2 .*submerged one, write 17.81"),
        ("17.81", "nan", r"layer 2 .*not a number"),
        ("17.81", "true", r"layer 2 .*not a number"),
        ("17.81", "17.81\nk0 = 0.2", r"layer 2 .*beyond failure with k0 = 0.2. Give a k0 from 0.34 to (6.99|7)"),
        ("17.81", "17.81\nocr = 0.5", r"layer 2 .*ocr is 0.5"),
        ("17.81", "17.81\nscatter = { lamda = 0.3 }", r"layer 2 .*Did you mean 'lambda'"),
        ("./clay.toml", "hochstetten", r"layer 2 .*needs the layer's void ratio"),
        ("./clay.toml", "yoo-a", r"layer 2 .*duncan-chang-axial describes one kind of test"),
        ("thickness = 8", "thicknes = 8", r"layer 2 .*Did you mean 'thickness'"),
        ("thickness = 8", "", r"layer 2 .*thickness is missing"),
        ("format = 1", "", "Add format = 1"),
        ("format = 1", "format = 2", "Upgrade soiluq"),
        ("surcharge = 20", "surcharge = 20 kPa", "Not valid TOML"),
        ("surcharge = 20", "model_factor = { sd = 25 }", "For 25%, write 0.25"),
        ('"wide"', '"circle"', "needs its width"),
        ('"wide"', '"wide"\ndepth = 10', "the layers end at 10 m"),
        ('"wide"', '"strip"\nwidth = 2\nrough = true', "Only a rigid footing"),
    ],
)
def test_a_bad_ground_file_is_refused_with_its_place_and_the_fix(settle, old, new, message):
    run = settle("--pressure", "50", change=(old, new))
    assert (run.code, run.out) == (2, "")
    assert re.search(f"site.toml: .*{message}", run.err), run.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "The pressure is missing"),
        ("--pressure -5", "Unloading is not modelled"),
        ("--pressure 0", "with one above 0"),
        ("--pressure 5 --limit settlement>25", 'write "settlement>25mm"'),
        ("--pressure 5 --limit strain>2mm", "cannot be read"),
        ("--pressure 5 --limit differential>2mm", "Add --spacing"),
        ("--pressure 5 --method sosm", "Use one of fosm, mc"),
        ("--pressure 5 --samples 100", "Add --method mc"),
        ("--pressure 5 --refine 40", "from 0.5 to 4"),
    ],
)
def test_bad_options_are_refused(settle, options, message):
    run = settle(*options.split())
    assert run.code == 2
    assert message in run.err


def test_a_ground_file_of_format_1_opens_whole():
    ground = studies.read_ground(DATA / "ground-format-1.toml")
    assert (ground.name, ground.water_table, ground.surcharge, ground.model_factor) == (
        "synthetic site",
        1,
        10,
        (1.1, 0.2),
    )
    assert ground.load == studies.Load("rectangle", 3, 4, rigid=True, rough=True, depth=0.5)
    crust, below = ground.layers
    assert crust.soil is below.soil
    assert list(vars(crust).values())[1:] == [2, 18, 0.8, 3, 1.4, 1, 20, {"kappa": 0.3}, "crust"]
