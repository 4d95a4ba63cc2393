import json

import numpy as np
import pandas as pd
import pytest

import models
import studies
import uq

POINT = ("--sigma3", "200", "--deviator", "0,300,900")
TEST = models.DrainedTriaxial(200, deviator=[0, 300, 900])
CSV = ("--format", "csv")


@pytest.mark.parametrize("name", ["baekma-double", "baekma-single"])
def test_shares_of_the_repaired_matrices_are_shares_in_any_order(name):
    soil = studies.load_soil(name)
    joint, response = soil.parameters, studies.baekma_test().response(soil.model)
    assert np.linalg.eigvalsh(joint.correlation)[0] < 1e-8
    shares = uq.shapley(response, joint, check=False).share.flat
    assert shares.min() > 0
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-9)

    order = np.random.default_rng(0).permutation(len(joint.names))
    names = [joint.names[index] for index in order]
    shuffled = uq.JointDistribution({each: joint.marginals[each] for each in names}, soil.stated_correlation)
    assert uq.shapley(response, shuffled, check=False).share.flat == pytest.approx(shares[:, order], abs=1e-6)


def test_points_without_a_ranking_say_why_and_the_others_stand(soiluq, soil_file):
    run = soiluq("rank", soil_file(), *POINT, *CSV)
    assert {"sigma3", "at", "output", "parameter", "share"} <= set(run.frame)
    by_load = run.frame.query("output == 'axial_strain'").groupby("at")
    assert by_load["share"].sum(min_count=1).tolist() == pytest.approx([np.nan, 1, np.nan], nan_ok=True)
    assert by_load["notes"].first()[0] == "no scatter"
    assert by_load["status"].first()[900] == "beyond_failure"
    assert "900 kPa is beyond failure" in run.err


def test_the_cov_if_known_is_what_predict_gives_with_those_parameters_fixed(soil_file):
    study = studies.rank(studies.load_soil(soil_file()), TEST)
    known = studies.load_soil(soil_file(("{ mean = 0.00064, cov = 0.136 }", "0.00064"), name="known.toml"))
    expected = studies.predict(known, TEST).result.cov["axial_strain"][1]
    rows = study.next_tests().query("at == 300 and output == 'axial_strain'").set_index("test")
    assert rows.at["isotropic compression tests", "cov_if_known"] == pytest.approx(expected)
    assert study.verdict[1].startswith("Run next: isotropic compression tests. With C known exactly")


@pytest.mark.parametrize("method", ["shapley", "sobol", "morris", "dgsm", "local"])
def test_the_methods_agree_on_a_nearly_linear_soil(soiluq, soil_file, method):
    options = ("rank", soil_file(), *POINT, "--correlation", "independent")
    exact = soiluq(*options, *CSV).frame.query("at == 300")
    found = soiluq(*options, *CSV, "--method", method, "--samples", 2048).frame.query("at == 300")
    assert list(found["share"]) == pytest.approx(list(exact["share"]), abs=0.03)
    assert "Which test to run next" in soiluq(*options, "--method", method, "--samples", 64).out


def test_groups(soiluq, soil_file):
    document = json.loads(soiluq("rank", soil_file(), *POINT, "--groups", "--group", "x=m,Kur", "--format", "json").out)
    assert document["inputs"]["players"] == ["failure", "hardening", "x"]
    assert {row["parameter"] for row in document["simplifications"]} == {"Kur", "C", "eta1", "m"}


def test_measures_of_a_stress_follow_the_unit(soiluq, tmp_path):
    (soil := tmp_path / "hyperbola.toml").write_text(
        'format = 1\nmodel = "duncan-chang"\n[parameters]\nK = 300\nn = 0.5\nRf = 0.5\nc = { mean = 20, sd = 2 }\n'
        "phi0 = 30\ndphi = 0\nKb = 200\nm = 0.4\n"
    )
    options = ("rank", soil, "--sigma3", "1", "--strain", "20%", "--unit", "bar", "--output", "deviator", *CSV)
    slope = 2 * 3**0.5 / 100  # of the strength in bar, by the cohesion in kPa
    assert soiluq(*options, "--method", "local").frame["derivative"].tolist() == pytest.approx([slope])
    assert soiluq(*options, "--method", "dgsm").frame["mean_square_derivative"].tolist() == pytest.approx([slope**2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--method", "sobol"), "Use Shapley effects"),
        (("--method", "fast"), "Use one of shapley"),
        (("--output", "strain"), "Use one of axial_strain, volumetric_strain"),
        (("--group", "eta1"), "strength=eta1,m"),
        (("--group", "a=eta2"), "'eta2', which is not a parameter"),
        (("--method", "local", "--sampled"), "does not sample"),
    ],
)
def test_refusals(soiluq, soil_file, options, message):
    run = soiluq("rank", soil_file(), *POINT, *options)
    assert run.code == 2
    assert message in run.err


def test_the_report_and_its_plots(soil_file, tmp_path):
    from matplotlib.figure import Figure

    study = studies.rank(studies.load_soil(soil_file()), TEST, samples=256, groups={"<b>$x$": ["C"]})
    studies.write_report(study, tmp_path / "rank.html")
    page = (tmp_path / "rank.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;$x$" in page
    bars = studies.plot_ranking(study, point=1, ax=Figure().subplots())
    assert [bar.get_width() for bar in bars.patches] == pytest.approx(
        sorted(100 * study.result.share["axial_strain"][1], key=abs)
    )


def test_a_design_goes_out_and_its_results_come_back(soiluq, soil_file, tmp_path):
    design, results = tmp_path / "design.csv", tmp_path / "results.txt"
    assert soiluq("design", soil_file(), "--method", "shapley", "--samples", 2048, "--out", design).code == 0
    assert "exists" in soiluq("design", soil_file(), "--out", design).err
    rows = pd.read_csv(design)[::-1]
    table = pd.DataFrame({"id": rows["id"], "settlement": rows["Kur"] / 16 + 2 * rows["eta1"]})
    table.to_csv(results, sep="\t", index=False, encoding="utf-16")
    frame = soiluq("analyse", design, results, *CSV).frame.set_index("parameter")
    assert frame["share"].to_dict() == pytest.approx({"Kur": 0.2, "C": 0, "eta1": 0.8, "m": 0}, abs=0.03)
    assert frame["sd"].iloc[0] == pytest.approx(5**0.5, rel=0.02)

    table[1:].to_csv(results, index=False)
    assert "1 ids (16384) have no result" in soiluq("analyse", design, results).err
    assert "the 2047 blocks of 2048" in soiluq("analyse", design, results, "--allow-missing", *CSV).out
    assert "Moments" in soiluq("analyse", design, results, "--allow-missing").out
    assert "not a whole design" in soiluq("analyse", results, design).err
