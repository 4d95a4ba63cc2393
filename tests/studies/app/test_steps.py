"""The commands that the forms stand for."""

import io
import re
import shlex
import zipfile

import pytest

import studies
from studies.app.running import command_line, run_command
from tests.places import ROOT

SYNTHETIC = ROOT / "examples" / "synthetic"
UNSEEN, LOGGER = ((SYNTHETIC / name).read_text(encoding="utf-8") for name in ("unseen.csv", "logger.csv"))
MENDED = {"quantity-1": "axial_strain", "quantity-2": "deviator", "unit-2": "MPa"}


def set_tests(visitor, unticked=(), **typed):
    names = [row.name for row in visitor.work.files.rows]
    visitor.post(
        "/files/tests", {"listed": names, **{f"use:{name}": "on" for name in names if name not in unticked}, **typed}
    )


def assert_the_command_reads_the_same(visitor, soiluq):
    files = visitor.work.files
    frame = soiluq("inspect", *files.arguments(), "--format", "csv").frame
    assert list(frame["test"]) == [row.name for row in files.chosen]
    assert list(frame["sigma3"]) == pytest.approx([row.sigma3 for row in files.chosen])
    assert list(frame["peak_deviator"]) == pytest.approx([row.peak_deviator for row in files.chosen])
    return frame


def test_the_example_is_five_of_the_synthetic_tests(visitor):
    visitor.post("/files/example")
    whole = {test.name.partition(":")[2]: test.peak_deviator for test in studies.read_tests(SYNTHETIC / "drained.csv")}
    shown = {row.name.partition(":")[2]: row.peak_deviator for row in visitor.work.files.chosen}
    assert len(shown) == 5
    assert shown.items() <= whole.items()


def test_corrections_of_one_file_leave_the_others_alone(visitor, soiluq):
    for name, text in (("unseen.csv", UNSEEN), ("logger.csv", LOGGER), ("notes.txt", "no readings here")):
        visitor.upload(name, text)
    visitor.post("/files/correct", {"file": "logger.csv", **MENDED})
    set_tests(visitor, **{"sigma3:logger": "120", "void_ratio:unseen:CD300u": "0.71"})
    frame = assert_the_command_reads_the_same(visitor, soiluq)
    assert list(frame["sigma3"]) == [150, 300, 120]
    assert frame["void_ratio"][1] == 0.71
    assert frame["peak_deviator"][2] == pytest.approx(322.6, abs=0.1)


def test_corrections_go_to_files_with_the_same_columns_on_request(visitor, soiluq):
    for name, text in (("a.csv", LOGGER), ("b.csv", LOGGER), ("unseen.csv", UNSEEN)):
        visitor.upload(name, text)
    visitor.post("/files/correct", {"file": "a.csv", "all": "", **MENDED})
    set_tests(visitor, ("unseen:CD150u", "unseen:CD300u"), **{"sigma3:a": "100", "sigma3:b": "200"})
    assert shlex.join(visitor.work.files.arguments()) == (
        "a.csv b.csv --column axial_strain=2 --column 'deviator=3[MPa]' --sigma3 a=100 --sigma3 b=200"
    )
    assert_the_command_reads_the_same(visitor, soiluq)


@pytest.mark.parametrize(
    ("first", "second"), [("CD*", "CD1"), ("cd", "CD"), ('"A,B"', "B"), ("x=1", "x"), ("a", "a:b")]
)
def test_unticking_a_test_leaves_out_no_other_whatever_its_name(visitor, soiluq, first, second):
    visitor.upload("t.csv", UNSEEN.replace("CD150u", first).replace("CD300u", second))
    one, other = (row.name for row in visitor.work.files.rows)
    for unticked, kept in ((one, other), (other, one)):
        set_tests(visitor, [unticked], **{f"sigma3:{kept}": "222"})
        assert assert_the_command_reads_the_same(visitor, soiluq)[["test", "sigma3"]].values.tolist() == [[kept, 222]]


def test_no_upload_replaces_another_or_counts_twice(visitor):
    for name, text in (("data.csv", UNSEEN), ("data.csv", LOGGER), ("data.csv", UNSEEN), ("DATA.txt", UNSEEN)):
        visitor.upload(name, text)
    for _ in range(2):
        visitor.upload("<b>.csv", UNSEEN)
    assert list(visitor.work.files.uploads) == ["data.csv", "data-2.csv", "DATA-3.txt", "_b_.csv"]
    with zipfile.ZipFile(io.BytesIO(visitor.get("/everything.zip").data)) as archive:
        assert [archive.read(name).decode() for name in ("data.csv", "data-2.csv")] == [UNSEEN, LOGGER]


def test_a_table_of_statistics_goes_straight_to_the_question(visitor):
    visitor.upload("clay.csv", (SYNTHETIC / "statistics.csv").read_text(encoding="utf-8"))
    assert visitor.work.question.commands()["prediction"] == (
        "predict",
        "clay.csv",
        "--sigma3",
        "100",
        "--strain",
        "1%,2%,5%",
    )
    visitor.post("/files/remove", {"file": "clay.csv"})
    assert visitor.work.question.commands() == {}


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ({}, "--sigma3 100 --strain 1%,2%,5% --limit 'deviator<200'"),
        ({"strain": "0.5%, 3", "limit_on": "failure"}, "--sigma3 100 --strain 0.5%,3%"),
        ({"by": "stress", "deviator": "80, 1 000"}, "--sigma3 100 --deviator '80,1 000' --limit 'axial_strain>3%'"),
        (
            {"by": "stress", "path": "oedometer", "b": "1"},
            "--path oedometer --sigma3 100 --stress 200,400,800 --limit 'axial_strain>3%'",
        ),
        (
            {"path": "undrained", "limit_on": "pore_pressure", "stress_limit": "2", "unit": "bar", "ocr": "2"},
            "--path undrained --sigma3 100 --strain 1%,2%,5% --ocr 2 --unit bar --limit 'pore_pressure>2'",
        ),
    ],
)
def test_the_question_as_a_command(visitor, form, expected):
    visitor.post("/files/soil", {"soil": "baekma-single"})
    visitor.post("/question/change", {"soil": "baekma-single", **form})
    assert shlex.join(visitor.work.question.commands()["probability"]) == f"reliability baekma-single {expected}"


def test_the_layers_become_a_ground_file(visitor):
    first = {"soil-1": "baekma-single", "thickness-1": "9", "unit_weight-1": "19"}
    for _ in range(2):
        visitor.post("/footing/change", {"shape": "strip", "add": "", **first})
    form = {"shape": "circle", "width": "3", "rigid": "rigid", "water_table": "1.5", "model_factor": "0.25", **first}
    visitor.post("/footing/start", form | {"remove": "2"})
    assert visitor.work.refusals["footing"] == "Layer 2 has no soil. Choose one from its list."
    visitor.post(
        "/footing/start", form | {"soil-3": "mooan-cubical", "thickness-3": "4", "unit_weight-3": "17", "ocr-3": "2"}
    )
    ground = studies.read_ground("ground.toml")
    assert (ground.load, ground.water_table, ground.model_factor) == (
        studies.Load("circle", 3, rigid=True),
        1.5,
        (1, 0.25),
    )
    assert [(each.soil.source, each.thickness, each.ocr) for each in ground.layers] == [
        ("baekma-single", 9, 1),
        ("mooan-cubical", 4, 2),
    ]


@pytest.mark.parametrize(
    ("options", "message"), [(("--plugin", "own.py"), "No such option"), (("--ocr", "x"), "--ocr")]
)
def test_what_the_parser_refuses_is_a_message(options, message, monkeypatch):
    monkeypatch.setattr("sys.argv", [])
    with pytest.raises(studies.InputError, match=re.escape(message)):
        run_command(("predict", "baekma-single", *options), print)


def test_a_command_is_quoted_for_the_shell_of_its_system():
    arguments = ("reliability", "my sand.toml", "--deviator", "1,2", "--limit", "axial_strain>3%")
    assert (
        command_line(arguments, "linux") == "soiluq reliability 'my sand.toml' --deviator 1,2 --limit 'axial_strain>3%'"
    )
    assert (
        command_line(arguments, "win32")
        == 'soiluq reliability "my sand.toml" --deviator "1,2" --limit "axial_strain>3%"'
    )
