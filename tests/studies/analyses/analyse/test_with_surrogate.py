"""`design` and `analyse` with a surrogate, where a formula with a lognormal result stands for the outside program."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import uq
from studies import load_soil

SOIL = """
format = 1
name = "clay"
model = "cam-clay"

[parameters]
M = 1.0
lambda = { mean = 0.2, cov = 0.2, distribution = "lognormal" }
kappa = 0.03
nu = 0.3
e0 = { mean = 1.2, cov = 0.1, distribution = "lognormal" }
"""
VARIANCES = {"lambda": math.log(1.04), "e0": math.log(1.01)}
EXACT = stats.lognorm(math.sqrt(sum(VARIANCES.values())), scale=0.2 / 1.2 * math.sqrt(1.01 / 1.04))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clay.toml").write_text(SOIL, encoding="utf-8")


def run_outside(design, ripple=0.0):
    rows = pd.read_csv(design)
    settlement = rows["lambda"] / rows["e0"] * np.exp(ripple * np.sin(25 * rows["lambda"]))
    results = pd.DataFrame({"id": rows["id"], "settlement": settlement, "rough": np.sin(rows["id"] ** 2)})
    results[::-1].to_csv("results.csv", index=False)
    return results


def test_a_few_runs_give_quantiles_a_ranking_and_a_probability(soiluq, folder):
    assert "--surrogate clay.toml" in soiluq("design", "clay.toml", "--method", "surrogate", "--out", "d.csv").err
    results = run_outside("d.csv")
    alone = soiluq("analyse", "d.csv", "results.csv", "--format", "csv").frame
    assert alone["mean"][0] == pytest.approx(results["settlement"].mean())

    options = ("--surrogate", "clay.toml", "--limit", "settlement>0.22", "--more", 3, "--out", "longer.csv")
    run = soiluq("analyse", "d.csv", "results.csv", *options, "--format", "json")
    found = json.loads(run.out)
    rows = pd.DataFrame(found["rows"]).set_index("parameter")
    assert rows["share"]["lambda"] == pytest.approx(0.8, abs=0.02)
    assert list(rows.loc["e0", ["mean", "q95"]]) == pytest.approx([EXACT.mean(), EXACT.ppf(0.95)], rel=0.002)
    assert found["probability"][0]["probability"] == pytest.approx(EXACT.sf(0.22), rel=0.03)
    assert [each["scale"] for each in found["surrogate"]] == ["logarithm", "refused"]
    assert "surrogate of rough is too poor" in run.err
    assert "longer.csv was not written" in run.err


def test_more_runs_go_near_the_limit_and_stay_out_of_the_sample(soiluq, folder):
    soiluq("design", "clay.toml", "--samples", 12, "--out", "d.csv")
    first = run_outside("d.csv", 0.1)
    options = ("--surrogate", "clay.toml", "--limit", "settlement>0.3", "--more", 3, "--out", "longer.csv")
    run = soiluq("analyse", "d.csv", "results.csv", *options)
    assert ("probability_high" in run.out, "from id 13 on are new" in run.err) == (True, True)
    assert "not drawn from" not in run.err
    results, longer = run_outside("longer.csv", 0.1), uq.OutsideDesign.load("longer.csv")
    assert results["settlement"][:12].to_numpy() == pytest.approx(first["settlement"], rel=1e-12)
    assert results["settlement"][12:].to_numpy() == pytest.approx(0.3, rel=0.15)
    assert longer.moments(results).mean["settlement"] == pytest.approx(first["settlement"].mean())

    wider = uq.JointDistribution(load_soil("clay.toml").parameters.means | {n: uq.Normal(1, 1) for n in VARIANCES})
    fitted = longer.surrogate(wider, results.assign(settlement=1.0, rough=1.0))
    assert (fitted.refinements, "not drawn from" in fitted.warnings[-1]) == (len(results) - 12, True)


def test_refusals_name_the_fix(soiluq, folder):
    soiluq("design", "clay.toml", "--method", "surrogate", "--samples", 10, "--out", "d.csv")
    run_outside("d.csv")
    analyse, soil = ("analyse", "d.csv", "results.csv"), ("--surrogate", "clay.toml")
    for options, reason in (
        (("--limit", "rough>1"), "Add --surrogate SOIL"),
        ((*soil, "--more", 5), "--more and --out go together"),
        ((*soil, "--more", 5, "--out", "results.csv", "--force"), "holds the results"),
        ((*soil, "--max-error", 25), "such as 0.25"),
        ((*soil, "--limit", "rough>1"), "--more 20"),
        (("--surrogate", "baekma-single"), "that it was drawn from"),
    ):
        run = soiluq(*analyse, *options)
        assert (run.code, reason in run.err) == (2, True), run.err
    assert soiluq(*analyse, *soil, "--more", 5, "--out", "longer.csv").code == 0
    assert uq.OutsideDesign.load("longer.csv").samples == 15
