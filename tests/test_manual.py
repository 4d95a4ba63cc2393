"""Every example in the manual runs as written, prints what the page shows, and gives reports that a browser opens."""

import re
import shlex
import shutil

import pytest

import models
from tests import browser
from tests.places import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SCHEDULER = "tcp://127.0.0.1:8786"
# These install the project or run these tests, which .ci/run does.
SETTING_UP = ("make ", "source .venv/")


def name_of(page):
    """With its folder, since a how-to page and its evidence share a file name."""
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


def blocks(page):
    found = re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    return [(language, text) for language, text in found if language in ("sh", "python", "text")]


def commands(text):
    return [shlex.split(line, comments=True) for line in text.splitlines() if not line.startswith(SETTING_UP)]


def is_shown(expected, printed):
    """The same words, and the same numbers within 3%."""

    def cells(line):
        return [float(word) if re.fullmatch(r"-?\d+\.?\d*", word) else word for word in line.split()]

    wanted = [each if isinstance(each, str) else pytest.approx(each, rel=0.03) for each in cells(expected)]
    return any(cells(line) == wanted for line in printed.splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_examples_of(page, soiluq, tmp_path, monkeypatch, capsys, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("models.registry._MODELS", models.registered_models())
    monkeypatch.setattr("studies.terminal.cache._RUNS_OTHER_CODE", set())
    names, printed = {}, ""
    for language, text in blocks(page):
        if SCHEDULER in text:
            text = text.replace(SCHEDULER, request.getfixturevalue("client").scheduler.address)
        if language == "python":
            exec(text, names)
            printed = capsys.readouterr().out
            assert printed or "print(" not in text
        elif language == "text":
            assert [line for line in text.splitlines() if not is_shown(line, printed)] == [], printed
        else:
            for program, *arguments in commands(text):
                code, printed, errors = soiluq(*arguments)
                assert (program, code) == ("soiluq", 0), errors
                assert printed or "written to" in errors
    if reports := sorted(tmp_path.glob("*.html")):
        assert browser.faults_of(reports) == []


def test_the_examples_give_every_kind_of_report():
    lines = [line for page in PAGES for language, text in blocks(page) if language == "sh" for line in commands(text)]
    kinds = {(line[1], "--models" in line or "bayes" in line) for line in lines if "--report" in line}
    plain = (
        "assess",
        "predict",
        "compare",
        "contrast",
        "rank",
        "reliability",
        "settle",
        "inspect",
        "fit",
        "validate",
        "reproduce",
    )
    assert kinds == {(command, False) for command in plain} | {("assess", True), ("compare", True), ("fit", True)}


def test_the_contents_list_every_page_once():
    """The site's sidebar is made from the links that start a table row."""
    contents = DOCS / "index.md"
    listed = re.findall(r"^\| \[[^]]+\]\(([^)]+)\)", contents.read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(DOCS / target for target in listed) == sorted(set(DOCS.rglob("*.md")) - {contents})


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
