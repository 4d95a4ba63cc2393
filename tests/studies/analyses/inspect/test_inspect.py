"""The command, on synthetic files."""

import base64
import json
import re
import subprocess
import sys

import pytest

from tests.studies.lab.synthetic import USUAL, compressed, drained, table, text, undrained

NAME = "=<b>$x^$ 모래"


def test_csv_in_another_unit(soiluq, write):
    path = write(text(drained(), {"A": "ea", "B, net": "q / 1000", "ev": "ev"}))
    columns = ["--column", "axial_strain=A,deviator=B, net", "--column", "ignore=ev", "--stress-unit", "MPa"]
    run = soiluq("inspect", path, *columns, "--sigma3", "1", "--unit", "bar", "--format", "csv")
    assert run.frame.to_dict("records") == [
        {
            "file": str(path),
            "test": "synthetic",
            "kind": "drained",
            "sigma3": 1,
            "rows": 31,
            "peak_deviator": pytest.approx(drained()["q"].max() / 100),
            "strain_at_peak": 0.15,
        }
    ]
    assert "inferred: synthetic: 'A' is a fraction" in run.err


def test_table_and_json_give_the_inferences(soiluq, write):
    paths = [write(text(drained()), f"{name}.csv") for name in "abc"]
    assert "The test is drained: its volume changes." in soiluq("inspect", paths[0].parent / "*.csv").out
    run = soiluq("inspect", *paths, "--test", "a,b", "--test", "c", "--exclude", "b", "--format", "json")
    rows = json.loads(run.out)["rows"]
    assert [row["test"] for row in rows] == ["a", "c"]
    assert "The test is drained: its volume changes." in rows[0]["inferences"]


def test_report_draws_each_kind_and_keeps_names_as_text(soiluq, write, tmp_path):
    named = table(drained()).assign(Test=NAME)
    files = [
        write(named.to_csv(index=False) + named.assign(Test="other").to_csv(index=False, header=False), "=a.csv"),
        write(text(undrained(), {"ea": "ea", "q (kPa)": "q", "s3' (kPa)": "s3"}), "b.csv"),
        write(text(compressed(), {"sv (kPa)": "s", "e": "e"}), "c.csv"),
    ]
    run = soiluq("inspect", *files, "--format", "csv", "--report", tmp_path / "report.html")
    assert run.frame["test"][0] == f"'=a:{NAME}"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    images = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    assert len(images) == 3 + 3 + 2
    assert "<b>" not in page
    assert any("&lt;b&gt;$x^$ 모래" in image for image in images)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--column", "q"], "QUANTITY=HEADING"),
        (["--column", "speed=1"], "axial_strain"),
        (["--sigma3", "a=1,2"], "NAME=VALUE"),
        (["--sigma3", "-5"], "not above zero"),
        (["--kind", "wet"], "oedometer"),
        (["--encoding", "morse"], "cp949"),
        (["--stress-unit", "kN"], "psf"),
        (["--height", "tall"], "in mm"),
        (["absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_bad_options(soiluq, write, arguments, message):
    run = soiluq("inspect", write(text(drained())), *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_report_never_replaces_the_data(soiluq, write):
    path = write(text(drained()))
    assert soiluq("inspect", path, "--report", path).code == 2
    assert path.read_text().startswith(next(iter(USUAL)))


def test_inspect_does_not_import_jax(write):
    command = [sys.executable, "-X", "importtime", "-m", "studies", "inspect", write(text(drained()))]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert imported & {"jax", "pandas", "matplotlib"} == {"pandas"}
