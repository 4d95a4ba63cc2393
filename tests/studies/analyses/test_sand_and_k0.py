"""The silty-sand and K0 models in the studies. The fitted tests are synthetic unless they come from the lab folder."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import models
import studies
from models.laws.k0.song_tables import PROGRAMMES

CSV = ("--format", "csv")
LAB = os.environ.get("SOILUQ_LAB_DATA")
LIMITS = {"e_min": 0.6, "e_max": 0.9}
SAND = {"phi_crit": 32.0, "Q": 9.0, "R": 0.5, "Cg": 600.0, "ng": 0.45, "nu": 0.2, "f": 0.97, "g": 0.2} | LIMITS
TRENDS = {"f_trend": 1.5, "g_trend": 0.8}


@pytest.fixture
def soil(tmp_path):
    def write(model, **parameters):
        lines = [f"{name} = {value}" for name, value in parameters.items()]
        (tmp_path / "soil.toml").write_text("\n".join(["format = 1", f'model = "{model}"', "[parameters]", *lines]))
        return tmp_path / "soil.toml"

    return write


@pytest.mark.slow
def test_a_k0_model_in_every_study(soiluq, soil, tmp_path):
    path = soil("k0-seed-duncan", K0="{ mean = 0.5, sd = 0.05 }", alpha=0.5, beta=0.6)
    history, report = ("--stress", "400,100"), ("--report", tmp_path / "page.html")
    rows = soiluq("predict", path, *history, *CSV, *report).frame.query("output == 'horizontal_stress'")
    assert rows[["mean", "sd"]].to_numpy() == pytest.approx(np.array([[200, 20], [100, 10]]))
    assert "Hysteresis" in report[1].read_text(encoding="utf-8")
    assert soiluq("rank", path, "--path", "song-4", *CSV, *report).frame["share"].tolist() == pytest.approx([1] * 21)
    limit = ("--limit", "horizontal_stress>120")
    found = soiluq("reliability", path, *history, *limit, *CSV, *report).frame["probability"]
    assert found.tolist() == pytest.approx([norm.cdf(4), norm.cdf(-2)], rel=1e-4)


@pytest.mark.slow
def test_bolton_in_every_study(soiluq, soil, tmp_path):
    path = soil("bolton", Dr=0.1, phi_crit="{ mean = 30, sd = 1 }", Q=10, R=1)
    report = ("--report", tmp_path / "page.html")
    run = soiluq("predict", path, "--sigma3", "100,200", *CSV, *report)
    assert run.frame.query("output == 'deviator'")["mean"].tolist() == pytest.approx([200, 400])
    assert "outside the 0 to 4" in run.err
    assert "phi_crit (100%)" in soiluq("rank", path, "--path", "plane-strain", *report).out
    found = soiluq("reliability", path, "--sigma3", 100, "--limit", "peak_angle<28", *CSV, *report).frame
    assert found["beta"].tolist() == pytest.approx([2])


def test_uncertain_density_reaches_the_strain_and_ranges_are_flagged(soiluq, soil):
    stiffness = {name: SAND[name] for name in ("Cg", "ng", "nu", "f", "g", "phi_crit")}
    path = soil("lee-salgado", silt=0.25, Dr="{ mean = 0.5, sd = 0.05 }", **stiffness)
    run = soiluq("predict", path, "--sigma3", 100, "--deviator", 150, *CSV)
    assert run.frame["cov"].min() > 0.02
    assert "25.0%, is beyond the 20% tested" in run.err
    assert "skeleton void ratio, 1.096, is above the clean sand's e_max" in run.err


@pytest.mark.parametrize(
    ("model", "parameters", "options", "message"),
    [
        ("bolton", {"Dr": 70, "phi_crit": 30, "silt": 0.1}, "--sigma3 100", "needs 0 <= Dr <= 1"),
        ("bolton", {"Dr": 0.7, "phi_crit": 30, "silt": 10}, "--sigma3 100", "needs 0 <= silt < 1"),
        ("bolton", {"Dr": 0.7, "phi_crit": 30, "silt": 0}, "--sigma3 100 --strain 1%", "use fahey-carter"),
        ("k0-jaky", {"phi": 30}, "--stress 100,-5", "negative"),
        ("k0-jaky", {"phi": 30}, "--stress 100,0", "above zero"),
        ("k0-jaky", {"phi": 30}, "--sigma3 100 --deviator 50", "history of vertical stress"),
        ("k0-seed-duncan", {"phi": 30, "Kp": 0.5}, "--stress 100", "Kp of 1 or more"),
        ("fahey-carter", SAND | {"Dr": 0.5}, "--sigma3 100 --strain 1% --path undrained", "has no law for undrained"),
    ],
)
def test_refusals(soiluq, soil, model, parameters, options, message):
    run = soiluq("predict", soil(model, **parameters), *options.split())
    assert run.code == 2
    assert message in run.err


@pytest.fixture(scope="module")
def sand_tests():
    tests = []
    for cell, density in ((50, 0.3), (100, 0.8), (200, 0.5), (400, 0.7), (300, 0.4)):
        sand = models.get_model("lee-salgado").from_values(SAND | TRENDS | {"Dr": density})
        deviator = np.linspace(0, 1, 201) * float(sand.strength(float(cell)))
        axial, volume = (np.array(each) for each in sand.strains(float(cell), deviator))
        columns = {"axial_strain": axial, "deviator": deviator, "volumetric_strain": volume}
        readings = pd.DataFrame(columns).assign(void_ratio=0.9 - 0.3 * density)
        readings.loc[201] = readings.loc[200] * [1.5, 0.9, 1, 1]
        tests.append(studies.LabTest(f"at {cell}", "drained", readings, cell))
    return tests


@pytest.mark.parametrize("method", ["classical", "least-squares"])
def test_q_and_r_come_back_from_peaks(sand_tests, method):
    means = studies.fit("bolton", sand_tests, method, fix=LIMITS | {"phi_crit": 32}).soil.parameters.means
    assert (means["Q"], means["R"], means["Dr"]) == pytest.approx((9, 0.5, 0.54), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["classical", "least-squares"])
def test_f_g_and_their_trends_come_back_from_curves(sand_tests, method):
    known = {name: SAND[name] for name in ("phi_crit", "Cg", "ng", "nu", *LIMITS)}
    fit = studies.fit("lee-salgado", sand_tests, method, fix=known)
    assert {name: fit.soil.parameters.means[name] for name in SAND | TRENDS} == pytest.approx(SAND | TRENDS, rel=5e-3)
    trends = {(row["of"], row["on"]): row["slope"] for row in fit.classical.tables["Straight trends of f and g"]}
    assert trends["f", "Dr"] < 0 < trends["g", "Dr"]
    assert trends["g", "skeleton void ratio"] == pytest.approx(trends["g", "Dr"] / -0.3)


@pytest.mark.parametrize(
    ("fix", "message"),
    [({}, "limiting void ratios"), (LIMITS, "--fix phi_crit"), ({"e_min": 0.75, "e_max": 0.9}, "outside 0 to 100%")],
)
def test_what_a_fit_of_sand_must_be_told(sand_tests, fix, message):
    with pytest.raises(studies.InputError, match=message):
        studies.fit("bolton", sand_tests, fix=fix)


@pytest.mark.parametrize("method", ["classical", "least-squares"])
@pytest.mark.parametrize(
    ("name", "truth", "programme"),
    [
        ("k0-seed-duncan", {"K0": 0.45, "alpha": 0.55, "beta": 0.7}, 8),
        ("k0-mayne-kulhawy", {"K0": 0.45, "alpha": 0.55, "m_r": 0.33}, 4),
    ],
)
def test_k0_parameters_come_back_from_a_path(name, truth, programme, method):
    turns = 100 * np.array([0.05, *PROGRAMMES[programme]])
    vertical = np.interp(np.arange(20 * len(turns) - 19) / 20, range(len(turns)), turns)
    horizontal = models.StressHistory(vertical).response(models.get_model(name))(truth)["horizontal_stress"]
    test = studies.LabTest("path", "k0", pd.DataFrame({"vertical_stress": vertical, "horizontal_stress": horizontal}))
    fit = studies.fit(name, [test], method)
    assert {each: fit.soil.parameters.means[each] for each in truth} == pytest.approx(truth, rel=0.01)
    (cycles,) = fit.classical.tables.values()
    assert len(cycles) == len(turns) // 2 - 1
    assert np.isfinite(cycles[-1]["m_r*" if programme == 8 else "m_r"])


@pytest.mark.skipif(not LAB, reason="SOILUQ_LAB_DATA names no folder of measured files")
def test_bolton_on_the_toyoura_peaks_is_the_regression_of_eq_9(soiluq, tmp_path):
    file = Path(LAB) / "toyoura" / "peaks.csv"
    options = ("--fix", "e_min=0.605,e_max=0.977,phi_crit=31.5", "--method", "classical")
    found = soiluq("fit", "bolton", file, *options, *CSV, "--report", tmp_path / "page.html").frame
    table = pd.read_csv(file, comment="#")
    density, mean = (0.977 - table["e_0p3"]) / 0.372, table["sigma3_used_kPa"] * (table["sr_derived"] + 2) / 3
    slope, intercept = np.polyfit(density, (table["phi_deg_uncorrected"] - 31.5) / 3 + density * np.log(mean), 1)
    assert found.set_index("parameter").loc[["Q", "R"], "mean"].tolist() == pytest.approx([slope, -intercept], rel=1e-3)
