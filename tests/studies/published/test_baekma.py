"""The Baekma study against its reference values."""

import numpy as np
import pandas as pd
import pytest

import studies
import uq
from tests.places import DATA

REFERENCE = pd.read_csv(DATA / "baekma_fosm.csv")
KINDS = pytest.mark.parametrize("kind", ["double", "single"])


@KINDS
@pytest.mark.parametrize(
    ("treatment", "column"),
    [("nearest", "sd_nearest"), ("keep-pairs", "sd_nearest_keeping_pairs"), ("independent", "sd_independent")],
)
def test_means_and_sds_match_the_reference(kind, treatment, column):
    soil = studies.load_soil(f"baekma-{kind}", correlation=treatment)
    found = studies.predict(soil, studies.baekma_test()).to_frame("kgf/cm2")
    reference = REFERENCE[REFERENCE["model"] == soil.model.name]
    both = reference.merge(found, left_on=list(reference.columns[1:4]), right_on=["sigma3", "at", "output"])
    assert len(both) == 36
    assert both["mean_y"].to_numpy() == pytest.approx(both["mean_x"].to_numpy(), rel=1e-6)
    assert both["sd"].to_numpy() == pytest.approx(both[column].to_numpy(), rel=1e-3)


@pytest.mark.parametrize(("kind", "eigenvalue", "distance"), [("double", -0.70, 1.064), ("single", -0.03, 0.033)])
def test_both_printed_matrices_need_repair(kind, eigenvalue, distance):
    with pytest.warns(uq.UqWarning, match="indefinite"):
        (repair,) = studies.load_soil(f"baekma-{kind}").parameters.repairs
    assert repair.smallest_eigenvalue == pytest.approx(eigenvalue, abs=5e-3)
    assert repair.distance == pytest.approx(distance, abs=5e-4)
    with pytest.raises(studies.InputError, match="Strict mode"):
        studies.load_soil(f"baekma-{kind}", strict=True)


@KINDS
def test_monte_carlo_tends_to_fosm_as_the_sds_shrink(kind):
    soil = studies.load_soil(f"baekma-{kind}")
    response, gaps = studies.baekma_test().response(soil.model), []
    for scale in (0.3, 0.1, 0.01):
        joint = uq.JointDistribution.from_covariance(soil.parameters.means, scale**2 * soil.parameters.covariance)
        linear, sampled = uq.fosm(response, joint), uq.monte_carlo(response, joint, 2**16, sampler="sobol")
        shift = (sampled.mean.flat - linear.mean.flat) / linear.sd.flat
        gaps.append([np.abs(shift).max(), np.abs(sampled.sd.flat / linear.sd.flat - 1).max()])
    assert (np.diff(gaps, axis=0) < 0).all()
    assert (np.array(gaps[-1]) < [0.02, 0.002]).all()
    assert not linear.adequacy.inadequate.any()


def test_the_verdict_and_its_dependence_on_the_correlations(baekma):
    board = baekma.scoreboard().query("method == 'fosm' and soil == 'baekma-double'")
    assert dict(zip(board["correlation"], board["steadiest"], strict=True)) == {
        "nearest": 0,
        "keep-pairs": 3,
        "independent": 5,
    }
    assert baekma.verdict[0].startswith("baekma-single is the steadier.")
    assert "margin depends on the treatment of the correlations" in baekma.verdict[1]
    assert "negative variance of axial strain at 3 of 18 points" in str(baekma)


def test_lost_draws_are_counted(baekma):
    sampled = baekma.to_frame().query("method == 'mc'")
    assert sampled["inadmissible"].to_numpy() == pytest.approx(0.037, abs=0.005)  # nu outside 0 to 0.5
    assert sampled["failed"].max() == pytest.approx(0.057, abs=0.006)
    assert not sampled[["not_converged", "not_finite"]].any(axis=None)
