"""Assessments of synthetic tests, mostly with the models that compile in a second."""

import json
import signal
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import models
import studies
from benchmarks.lab_groups import drained_groups
from benchmarks.synthetic_specimens import BILINEAR, HYPERBOLIC, LADE
from studies.analyses.assess import contest
from studies.analyses.assess.candidates import candidates_for
from studies.analyses.assess.scores import scores_of
from studies.analyses.assess.trial import Terms, trial_of
from studies.fitting.bands import Band
from studies.fitting.likelihood import Likelihood
from studies.fitting.programme import programme_of
from tests.places import ROOT

QUICK = ["duncan-chang", "mohr-coulomb"]
CELLS = (50, 100, 200, 400)
FILE = (ROOT / "examples" / "synthetic" / "drained.csv", "--test", "*a")


class Twin(models.DuncanChang):
    name = "twin"


class Broken(models.DuncanChang):
    name = "broken"

    def deviator(self, sigma3, axial_strain):
        raise ZeroDivisionError("a slip of the user's")


@pytest.fixture
def drained_advice_alone(monkeypatch):
    """Weighing the other kinds of test would compile the driver."""
    monkeypatch.setattr("studies.analyses.assess.next_test.PATHS", ("drained",))


pytestmark = pytest.mark.usefixtures("drained_advice_alone")


def said(assessment):
    return " ".join(assessment.verdict)


@pytest.mark.parametrize("population", [HYPERBOLIC, BILINEAR], ids=lambda each: each.model)
def test_the_model_that_made_the_tests_is_recommended(population):
    found = studies.assess(population.tests(0, 0.5), QUICK)
    frame = found.to_frame()
    assert (found.soil.model.name, frame["model"][0]) == (population.model, population.model)
    assert frame["recommended"].tolist() == [True, False]
    assert frame["volumetric_strain_error"][0] < frame["volumetric_strain_error"][1]
    assert frame["deviator_coverage"][0] > 0.75
    assert "clearly the best" in found.verdict[0]


def test_the_errors_are_those_of_fits_that_never_saw_the_test():
    tests = HYPERBOLIC.tests(1, cells=CELLS)
    ours = studies.assess(tests, ["duncan-chang"], fix=HYPERBOLIC.fix).by_test().query("output == 'deviator'")
    for test, error in zip(tests, ours["error"], strict=True):
        soil = studies.fit("duncan-chang", [other for other in tests if other is not test], fix=HYPERBOLIC.fix).soil
        afresh = studies.validate(soil, [test]).bands[0]
        # The refit stays admissible at the pressure left out, which moves it by a small part of its band.
        assert abs(error - afresh.scores()["rmse_share"]) < 0.1 * afresh.scores()["half_width"] / test.peak_deviator


def test_a_model_that_cannot_dilate_is_not_recommended_for_a_sand_that_does():
    tests = [
        replace(
            test,
            readings=test.readings.assign(
                volumetric_strain=test.readings["volumetric_strain"]
                - 0.12 * (test.readings["axial_strain"] - 0.05).clip(0)
            ),
        )
        for test in HYPERBOLIC.tests(0, 0.3, CELLS)
    ]
    found = studies.assess(tests, QUICK)
    assert found.choice.scores.mean().idxmin() == "duncan-chang"
    assert (found.recommended, found.choice.tied) == ("mohr-coulomb", ())
    assert "it cannot dilate, and this soil does" in found.verdict[0]
    assert "This soil dilates, which duncan-chang cannot follow" in said(studies.assess(tests, ["duncan-chang"]))


def test_twins_tie_and_widen_nothing_and_a_failure_stops_no_other():
    tests = HYPERBOLIC.tests(0, cells=CELLS)
    found = studies.assess(tests, [Broken, Twin, "duncan-chang"])
    assert len(found.choice.tied) == 1
    assert "These tests cannot tell it from" in found.verdict[0]
    assert max(found.allowances.values()) < 1e-9
    assert "broken: It failed with an unexpected error, ZeroDivisionError: a slip of the user's" in found.warnings
    with pytest.raises(studies.InputError, match="No model could be fitted"):
        studies.assess(tests, [Broken])


def test_a_doubtful_choice_widens_the_band_of_the_saved_soil(tmp_path):
    tests = HYPERBOLIC.tests(2, 2.0, CELLS[1:3])
    found = studies.assess(tests, QUICK)
    studies.save_soil(found.soil, tmp_path / "soil.toml")
    saved, alone = studies.load_soil(tmp_path / "soil.toml"), studies.fit(found.recommended, tests).soil
    assert saved.parameters.means == pytest.approx(alone.parameters.means)
    wider, plain = (studies.validate(soil, tests).to_frame()["half_width"] for soil in (saved, alone))
    assert (wider[::2] > 1.02 * plain[::2]).all()  # of the deviator, on which the two models differ
    assert "Two triaxial tests say little" in said(found)


def test_the_order_of_the_tests_and_of_the_models_changes_nothing():
    tests = HYPERBOLIC.tests(3, cells=CELLS)
    one, other = studies.assess(tests, QUICK), studies.assess(tests[::-1], QUICK[::-1])
    pd.testing.assert_frame_equal(one.to_frame(), other.to_frame(), rtol=0.02)


def test_one_test_gives_a_soil_and_says_that_nothing_is_checked(tmp_path):
    found = studies.assess(HYPERBOLIC.tests(0)[1:2], QUICK)
    assert found.recommended == "duncan-chang"
    assert found.to_frame()[["score", "deviator_error", "deviator_coverage"]].isna().all(axis=None)
    assert "cannot rank the models" in said(found)
    assert "could not be checked" in said(found)
    assert found.next_tests()["stress"][0] != 100
    studies.write_report(found, tmp_path / "one.html")
    assert "those of the fit to the same tests" in (tmp_path / "one.html").read_text(encoding="utf-8")


def test_without_volume_readings_it_says_what_is_unknown():
    tests = [replace(test, readings=test.readings.drop(columns="volumetric_strain")) for test in HYPERBOLIC.tests(0)]
    found = studies.assess(tests, QUICK)
    assert found.recommended == "duncan-chang"
    assert "volumetric_strain_error" not in found.to_frame()
    assert "no volume readings, so the volume change and the dilatancy are neither fitted nor checked" in said(found)


def test_a_mixture_is_named_with_the_option_that_selects_each_soil():
    dense = HYPERBOLIC._replace(medians=HYPERBOLIC.medians | {"phi0": 44.0})
    tests = [*HYPERBOLIC.tests(0, 0.3, CELLS), *(replace(t, name=f"D{t.name}") for t in dense.tests(1, 0.3, CELLS))]
    found = studies.assess(tests, ["duncan-chang"])
    assert "2 groups of different strength" in said(found)
    assert any("--test S1,S2,S3,S4" in each and "--test DS1,DS2,DS3,DS4" in each for each in found.warnings)


def test_a_test_that_disagrees_is_pointed_out_and_kept():
    tests = HYPERBOLIC.tests(0, 0.3, CELLS * 2)
    tests[2] = replace(tests[2], readings=tests[2].readings.assign(deviator=0.6 * tests[2].readings["deviator"]))
    found = studies.assess(tests, ["duncan-chang"])
    assert "S3 disagrees with the other tests: it is about" in said(found)
    assert "S3" in found.soil.fit.tests


def test_failure_points_give_a_strength_and_ask_for_a_curve():
    points = pd.DataFrame({"sigma3": [50.0, 100, 200, 400], "deviator": [140.0, 275, 530, 1090]})
    found = studies.assess([studies.LabTest("points", "summary", points)], ["mohr-coulomb", "duncan-chang"])
    assert found.soil.parameters.means["phi"] == pytest.approx(35.1, abs=0.6)
    assert "failure points alone" in said(found)
    assert "duncan-chang" in found.not_tried


def test_the_next_test_goes_where_the_aim_lies_and_many_tests_need_none():
    low = HYPERBOLIC.tests(0, cells=(50, 70, 100))
    best = studies.assess(low, ["duncan-chang"], for_stress=[600, 800]).next_tests().iloc[0]
    assert 600 <= best["stress"] <= 800
    assert min(best["mean_narrowing"], best["specimen_narrowing"]) > 0.3
    found = studies.assess(HYPERBOLIC.tests(0, cells=CELLS * 5), ["duncan-chang"])
    assert found.verdict[-1].startswith("No single further test would help much")
    # A twenty-first specimen narrows a mean by 2.4%, and by a few times that at the end of a regression line.
    assert 0.024 < found.next_tests()["mean_narrowing"][0] < 0.1


def test_oedometer_tests_that_models_take_up_at_different_loads_are_scored_alike():
    stress = np.geomspace(25, 800, 11)
    test = studies.LabTest(
        "O", "oedometer", pd.DataFrame({"vertical_stress": stress, "axial_strain": np.log(stress) / 99})
    )
    (whole,) = programme_of(models.DuncanChang, [test]).experiments

    def band(first, factor):
        gauge = whole.readings["axial_strain"]
        gauge = gauge._replace(values=gauge.values[first:] - gauge.values[first])
        late = replace(whole, at=whole.at[first:], readings={"axial_strain": gauge})
        return Band(late, "axial_strain", *[factor * gauge.values] * 3, 0.0)

    scores = scores_of({"early": [band(0, 1.0)], "late": [band(3, 1.0)], "wrong": [band(3, 1.2)]}).iloc[0]
    assert scores.to_numpy() == pytest.approx([0, 0, 0.2 * 21 / 40], abs=0.003)


def test_the_command_needs_no_option_and_replaces_no_file(soiluq, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drained-soil.toml").write_text("mine")
    run = soiluq("assess", *FILE, "--models", ",".join(QUICK), "--name", "<b>$x$</b>", "--unit", "MPa")
    assert run.code == 0, run.err
    assert (tmp_path / "drained-soil.toml").read_text() == "mine"
    assert studies.load_soil("drained-2-soil.toml").name == "<b>$x$</b>"
    assert run.out.index("CD100a") < run.out.index("Verdict") < run.out.rindex("0.1 to 0.4 MPa")
    page = (tmp_path / "drained-2-report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    body = page.partition("<body>")[2].partition('id="method"')[0]
    assert [word for word in ("posterior", "prior", "Laplace", "CRPS", "likelihood") if f" {word}" in body] == []


def test_csv_and_json_hold_the_same_and_write_nothing_unasked(soiluq, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = (
        "assess",
        *FILE,
        "--models",
        ",".join(QUICK),
        "--unit",
        "MPa",
        "--for-stress",
        "0.2",
        "--for-strain",
        "1%",
    )
    frame, document = soiluq(*command, "--format", "csv").frame, json.loads(soiluq(*command, "--format", "json").out)
    assert {"model", "recommended", "deviator_error", "deviator_coverage"} <= set(frame)
    pd.testing.assert_frame_equal(frame, pd.DataFrame(document["rows"]))
    assert document["next_tests"][0]["stress"] == 0.2
    assert "up to 1% of axial strain, at cell pressures of 0.2 MPa" in document["verdict"][-1]
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_keeps_the_models_that_had_finished(soiluq, tmp_path, monkeypatch):
    released = threading.Event()

    def one_hangs(terms, model, progress):
        if model.name == "mohr-coulomb":
            released.wait(120)
        return trial_of(terms, model, progress)

    def interrupting(outcomes):
        for each in outcomes:
            yield each
            signal.default_int_handler(signal.SIGINT, None)  # a job in the background would ignore the signal

    monkeypatch.setattr(contest, "trial_of", one_hangs)
    monkeypatch.setattr(contest, "default_workers", lambda: 2)
    monkeypatch.setattr(contest, "as_finished", lambda *a, real=contest.as_finished: interrupting(real(*a)))
    run = soiluq("assess", *FILE, "--models", ",".join(QUICK), "--format", "csv", "--out", tmp_path / "soil.toml")
    released.set()
    assert run.code == 130
    assert "interrupted before mohr-coulomb had finished" in run.err
    assert studies.load_soil(tmp_path / "soil.toml").model.name == "duncan-chang"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--models lade-singel", "Did you mean 'lade-single'"),
        ("--models ,", "names no model"),
        ("--models duncan-chang --fix eta1=30", "none of the models has"),
        ("--for-path cubical", "Use one of drained, undrained"),
        ("--for-stress 0", "Give values above zero"),
        ("--for-strain 3", "write 3%"),
        ("--for-path oedometer --for-strain 1%", "belongs to a triaxial path"),
        ("--out missing/soil.toml", "does not exist"),
    ],
)
def test_refusals(soiluq, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    run = soiluq("assess", *FILE, *options.split(), "--format", "csv")
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_what_is_no_list_of_tests_is_refused():
    for wrong in ([], "drained.csv", ["drained.csv"]):
        with pytest.raises(studies.InputError, match="read_tests"):
            studies.assess(wrong)
    with pytest.raises(studies.InputError, match="Several tests are called S1"):
        studies.assess(HYPERBOLIC.tests(0)[:1] * 2)


@pytest.mark.slow
def test_a_cluster_gives_the_same_and_survives_a_model_that_fails(client):
    tests = HYPERBOLIC.tests(0, cells=CELLS)
    here, there = (studies.assess(tests, [*QUICK, Broken], client=each) for each in (None, client))
    pd.testing.assert_frame_equal(here.to_frame(), there.to_frame(), rtol=1e-6)
    pd.testing.assert_frame_equal(here.next_tests(), there.next_tests(), rtol=1e-6)
    assert list(there.failed) == ["broken"]


@pytest.mark.slow
def test_an_aim_on_an_untested_path_asks_for_that_test(monkeypatch):
    monkeypatch.undo()
    found = studies.assess(LADE.tests(0, cells=CELLS), ["lade-single"], for_path="oedometer", for_stress=800)
    ranking = found.next_tests()
    assert set(ranking["kind"]) == {"drained", "undrained", "oedometer", "isotropic"}
    assert ranking["kind"][0] == "oedometer"
    assert ranking["specimen_narrowing"][0] > 0.5


@pytest.mark.slow
def test_on_a_dense_measured_sand_lade_beats_a_smooth_curve_that_cannot_dilate(lab_data):
    found = studies.assess(drained_groups(lab_data)["Karlsruhe dense"], ["duncan-chang", "lade-single", "lade-double"])
    frame = found.to_frame().set_index("model")
    assert (found.recommended, found.choice.tied) == ("lade-single", ("lade-double",))
    assert frame["score"]["duncan-chang"] > 2 * frame["score"]["lade-single"]
    assert frame["deviator_error"]["lade-single"] < 0.04


def test_a_failure_in_weighing_the_next_test_loses_no_fit(monkeypatch):
    def breaks_down(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr("studies.analyses.assess.next_test.after", breaks_down)
    found = studies.assess(HYPERBOLIC.tests(0, cells=CELLS), ["duncan-chang"])
    assert found.soil.parameters.means["phi0"] == pytest.approx(35, rel=0.05)
    assert found.next_tests().empty
    assert any("lacks the search for a test that disagrees and the advice" in each for each in found.warnings)


def test_a_refit_that_breaks_down_counts_against_the_model_and_is_said(monkeypatch):
    real = Likelihood.without

    def breaks_down(_):
        raise np.linalg.LinAlgError

    def without(likelihood, tests):
        others = real(likelihood, tests)
        if likelihood.task.model is Twin and "S2" in tests:
            others.solver.solve_nearby = breaks_down
        return others

    monkeypatch.setattr(Likelihood, "without", without)
    found = studies.assess(HYPERBOLIC.tests(0, cells=CELLS), [Twin, "duncan-chang"])
    assert found.choice.order == ["duncan-chang", "twin"]
    assert found.choice.scores["twin"]["S2"] == 2
    assert any("twin gives no prediction for some or all of S2" in each for each in found.warnings)


def test_k0_tests_choose_among_the_models_of_k0(tmp_path):
    def test(name, largest, k0):
        vertical = largest * np.array([0.2, 0.4, 0.6, 0.8, 1, 0.7, 0.5, 0.3, 0.2, 0.1])
        horizontal = k0 * vertical * (np.maximum.accumulate(vertical) / vertical) ** (1 - k0)
        return studies.LabTest(name, "k0", pd.DataFrame({"vertical_stress": vertical, "horizontal_stress": horizontal}))

    tests = [test("A", 200, 0.44), test("B", 400, 0.46), test("C", 300, 0.45)]
    assert {model.name[:3] for model in candidates_for(Terms(tests, (), {}, "soil"), None).tried} == {"k0-"}
    found = studies.assess(tests, ["k0-jaky", "k0-mayne-kulhawy-phi"])
    assert (found.recommended, found.choice.tied) == ("k0-mayne-kulhawy-phi", ())
    assert found.to_frame()["lateral_stress_error"][0] < 0.015
    assert "No next test could be recommended" in found.verdict[-1]
    studies.write_report(found, tmp_path / "k0.html")
