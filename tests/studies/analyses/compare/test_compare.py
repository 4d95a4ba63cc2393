"""The command `compare`, on soils."""

import json
import sys
from dataclasses import replace

import pytest

import models
import studies
from studies.analyses.predict.tables import prediction_tables
from studies.common.scopes import WHICH_SCOPE
from studies.soils.origin import FitRecord

LOADS = ["--sigma3", "100,200", "--deviator", "150,250"]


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


def test_the_two_scopes_are_explained_even_if_the_first_soil_has_only_one():
    plain = studies.load_soil("baekma-single")
    fitted = replace(plain, name="fitted", fit=FitRecord("classical", sigma3=(200.0,), misfit={"deviator": 0.05}))
    predictions = [studies.predict(soil, models.DrainedTriaxial(200, deviator=300)) for soil in (plain, fitted)]
    notes = [note for table in prediction_tables(predictions, "kPa") for note in table.footnotes]
    assert notes.count(WHICH_SCOPE) == 1


def on_a_terminal(monkeypatch, *streams, columns=80):
    monkeypatch.setenv("COLUMNS", str(columns))
    for stream in streams:
        monkeypatch.setattr(stream, "isatty", lambda: True)


def test_a_terminal_gets_the_verdict_and_one_table_and_is_told_of_the_rest(soiluq, monkeypatch):
    full = soiluq("compare", "--method", "fosm")
    on_a_terminal(monkeypatch, sys.stdout, sys.stderr)
    run = soiluq("compare", "--method", "fosm")
    lines = run.out.splitlines()
    assert lines[0].startswith("baekma-single is the steadier")
    assert "FOSM    baekma-single  0.062 to 0.167  18 of 18 points" in lines
    assert lines[-1] == "Add --details to print the warnings and the full tables."
    assert len(lines) < 40
    assert max(map(len, lines)) <= 80
    assert f"{full.err.count('warning: ')} warnings are not shown" in run.err
    detailed = soiluq("compare", "--method", "fosm", "--details")
    assert detailed.out.split() == full.out.split()
    assert detailed.err.count("warning: ") == full.err.count("warning: ")


def test_a_few_warnings_are_shown_with_the_short_form(soiluq, soil_file, monkeypatch):
    arguments = ("compare", soil_file(), "baekma-single", "--sigma3", 100, "--deviator", 250, "--method", "fosm")
    count = soiluq(*arguments).err.count("warning: ")
    on_a_terminal(monkeypatch, sys.stdout, sys.stderr)
    run = soiluq(*arguments)
    assert run.err.count("warning: ") == count > 0
    assert "not shown" not in run.err
    assert run.out.endswith("Add --details to print the full tables.\n")


def test_a_pipe_gets_the_short_form_only_if_it_asks_and_a_log_gets_every_warning(soiluq):
    full, short = soiluq("compare", "--method", "fosm"), soiluq("compare", "--method", "fosm", "--no-details")
    assert "volumetric strain" in full.out
    assert "--details" not in full.out
    assert short.out.startswith("baekma-single is the steadier")
    assert "volumetric strain" not in short.out
    assert short.err == full.err


@pytest.mark.parametrize("form", ["csv", "json"])
def test_csv_and_json_are_never_shortened(soiluq, monkeypatch, form):
    arguments = ("compare", "--method", "fosm", "--format", form)
    piped = soiluq(*arguments).out
    on_a_terminal(monkeypatch, sys.stdout)
    assert soiluq(*arguments).out == soiluq(*arguments, "--no-details").out == piped
