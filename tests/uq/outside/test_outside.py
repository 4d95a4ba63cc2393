"""Models that JAX cannot see: plain Python functions, and programs run on a saved design."""

import math

import numpy as np
import pandas as pd
import pytest

import uq
from tests.places import DATA

JOINT = uq.JointDistribution(
    {"a": uq.LogNormal(2, 0.3), "b": uq.Normal(1, 0.2), "c": uq.Uniform(0, 1), "k": 3.0}, {("a", "b"): 0.7}
)
INDEPENDENT = uq.JointDistribution({**JOINT.marginals, "k": 3.0})
SAVED = DATA / "design-format-1.csv"


def model(p):
    return p["a"] * p["b"] + p["k"] * p["c"] ** 2


def run(design):
    rows = design.to_frame()
    return pd.DataFrame({"id": rows["id"], "y": model(rows)}).sample(frac=1, random_state=0)


PLAIN = {
    "arrays": lambda p: np.multiply(p["a"], p["b"]) + p["k"] * np.square(p["c"]),
    "numbers": lambda p: math.fsum([p["a"] * p["b"], p["k"] * p["c"] ** 2]),
    "sums over all it is given": lambda p: np.sum([np.multiply(p["a"], p["b"]), p["k"] * p["c"] ** 2]),
}


@pytest.mark.parametrize("function", PLAIN.values(), ids=PLAIN)
def test_a_plain_function_gives_what_its_jax_twin_gives(function):
    assert uq.monte_carlo(function, JOINT, 500).sd.flat == pytest.approx(uq.monte_carlo(model, JOINT, 500).sd.flat)
    assert uq.shapley(function, JOINT, 200).share.flat == pytest.approx(uq.shapley(model, JOINT, 200).share.flat)


@pytest.mark.parametrize("method", [uq.fosm, uq.sosm, uq.shapley, uq.local_sensitivity, uq.dgsm, uq.simplifications])
def test_methods_that_need_derivatives_say_so(method):
    with pytest.raises(uq.UqError, match=r"needs derivatives.*jax\.numpy.*shapley with samples"):
        method(PLAIN["arrays"], INDEPENDENT)


@pytest.mark.parametrize("root", [math.sqrt, np.sqrt, lambda x: float(x) ** 0.5])
def test_a_draw_outside_a_plain_functions_domain_is_counted(root):
    result = uq.monte_carlo(lambda p: root(p["c"] - 0.25), JOINT, 1024, sampler="sobol")
    assert result.share(uq.Status.NOT_FINITE)["value"] == pytest.approx(0.25)


def test_a_fault_in_a_function_is_shown_as_it_is():
    with pytest.raises(KeyError, match="missing"):
        uq.monte_carlo(lambda p: p["missing"], JOINT, 10)


@pytest.mark.parametrize(
    ("method", "joint", "sampler"),
    [(uq.shapley, JOINT, "sobol"), (uq.sobol, INDEPENDENT, "plain"), (uq.morris, INDEPENDENT, "lhs")],
)
def test_a_saved_design_ranks_as_the_function_does(method, joint, sampler, tmp_path):
    uq.OutsideDesign.draw(joint, 300, method.__name__, seed=4, sampler=sampler).save(tmp_path / "design.csv")
    design = uq.OutsideDesign.load(tmp_path / "design.csv")
    outside, inside = design.rank(run(design)), method(model, joint, 300, seed=4, sampler=sampler)
    for name, measure in inside.measures.items():
        assert outside.measures[name]["y"] == pytest.approx(measure["value"], abs=1e-7)
        assert outside.margins[name]["y"] == pytest.approx(inside.margins[name]["value"], abs=1e-6)


@pytest.mark.parametrize("sampler", ["plain", "sobol"])
def test_moments_of_a_design(sampler):
    design = uq.OutsideDesign.draw(JOINT, 1000, sampler=sampler)
    outside, inside = design.moments(run(design)), uq.monte_carlo(model, JOINT, 1000, sampler=sampler)
    pd.testing.assert_frame_equal(outside.to_frame().drop(columns="output"), inside.to_frame().drop(columns="output"))


def test_failed_and_missing_runs_are_counted():
    design = uq.OutsideDesign.draw(JOINT, 200)
    results = run(design).assign(status="ok").reset_index(drop=True)
    results.loc[:9, "status"], results.loc[10:29, "y"] = "beyond_failure", np.nan
    row = design.moments(results[:-10], allow_missing=True).to_frame().iloc[0]
    assert (row["failed"], row["not_finite"]) == (0.05, 0.15)
    assert row["mean"] == pytest.approx(results["y"][30:-10].mean())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda results: results[1:], "1 ids .* have no result"),
        (lambda results: pd.concat([results, results[:2]]), "2 ids .* come twice"),
        (lambda results: results.assign(id=results["id"] - 1), r"\(0\) are not in the design"),
        (lambda results: results.drop(columns="id"), "They need `id`"),
        (lambda results: results[["id"]], "no output"),
        (lambda results: results.assign(y="1,5"), "y is '1,5' for id"),
        (lambda results: results.assign(status="done"), "unknown status"),
        (lambda results: results.assign(a=2.0), "another a than the design"),
    ],
)
def test_results_that_do_not_match_are_refused(spoil, cause):
    design = uq.OutsideDesign.draw(JOINT, 20, "shapley")
    with pytest.raises(uq.UqError, match=cause):
        design.rank(spoil(run(design)))


def test_a_design_file_is_guarded(tmp_path):
    design, path = uq.OutsideDesign.draw(JOINT, 8), tmp_path / "design.csv"
    design.save(path)
    with pytest.raises(uq.UqError, match="exists"):
        design.save(path)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(uq.UqError, match="not a whole design"):
        uq.OutsideDesign.load(path)


def test_a_design_of_format_1_opens():
    design = uq.OutsideDesign.load(SAVED)
    rows = design.to_frame()
    assert (design.method, design.players, len(design)) == ("shapley", ("a", "b", "c"), 48)
    assert design.rank(rows.assign(y=rows["c"])).share["y"] == pytest.approx([0, 0, 1])


def test_a_morris_design_of_format_2_still_opens():
    design = uq.OutsideDesign.load(DATA / "design-format-2.csv")
    rows = design.to_frame()
    assert (design.method, design.players, len(design)) == ("morris", ("a", "b", "c"), 32)
    assert design.rank(rows.assign(y=rows["b"])).share["y"] == pytest.approx([0, 1, 0])


def test_a_surrogate_design_of_format_3_still_opens():
    design = uq.OutsideDesign.load(DATA / "design-format-3.csv")
    rows, joint = design.to_frame(), uq.JointDistribution({name: uq.Normal(0, 1) for name in "abc"})
    assert (design.method, design.players, len(design)) == ("surrogate", ("a", "b", "c"), 12)
    fitted = design.surrogate(joint, rows.assign(y=2 * rows["b"] - rows["c"]))
    assert fitted({"a": 0.0, "b": 1.0, "c": 0.5})["y"] == pytest.approx(1.5, abs=0.01)
