"""The page as an engineer uses it, on a server of its own. Its numbers and messages must be the command's."""

import re
import shlex
import zipfile

import jax
import pytest

from tests.places import ROOT
from tests.serving import LAPTOP, PHONE, opened, served, wait_for_answers

pytestmark = pytest.mark.slow
SYNTHETIC = ROOT / "examples" / "synthetic"
FAULTS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const isNamed = (each) => each.labels?.length || each.ariaLabel || (each.matches("button") && each.innerText);
  const ids = [...document.querySelectorAll("[id]")].map((each) => each.id);
  return [
    ...(document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : []),
    ...all("input, select, button").filter((each) => !isNamed(each)).map((each) => `no label: ${each.id}`),
    ...all("img").filter((each) => !each.alt || each.width < 180).map((each) => `image: ${each.alt}`),
    ...ids.filter((id, place) => ids.indexOf(id) !== place).map((id) => `twice: ${id}`),
    ...(/\\b(nan|NaN|undefined)\\b/.exec(document.body.innerText) ?? []).slice(0, 1),
  ];
}"""


@pytest.fixture
def page(tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path)
    # What the other tests have compiled serves the page too.
    shared = {
        "JAX_COMPILATION_CACHE_DIR": jax.config.jax_compilation_cache_dir,
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0.1",
    }
    with served(temporary, **shared) as address, opened(address) as page:
        yield page
    assert list(temporary.glob("soiluq-*")) == []


def settled(page):
    """Waits for every answer, and then looks the page over at both widths."""
    wait_for_answers(page)
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        assert page.evaluate(FAULTS) == []


def tab_to(page, selector):
    """By the Tab key alone, forwards or backwards."""
    target = page.locator(selector)
    for _ in range(200):
        place = target.evaluate("(each) => document.activeElement.compareDocumentPosition(each)")
        if not place:
            return
        page.keyboard.press("Shift+Tab" if place & 2 else "Tab")
    pytest.fail(f"The keyboard cannot reach {selector}")


def press(page, selector, key="Enter"):
    tab_to(page, selector)
    page.keyboard.press(key)


def enter(page, selector, text):
    """Tabbing into a field selects its text, and typing at a list chooses from it."""
    tab_to(page, selector)
    page.keyboard.type(text)


def downloaded(page, selector):
    with page.expect_download(timeout=600_000) as download:
        press(page, selector)
    download.value.save_as(download.value.suggested_filename)
    return download.value.suggested_filename


def rows_of(page, selector):
    rows = page.locator(f"{selector} tbody tr").evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    )
    assert rows
    return [" ".join(row).split() for row in rows]


def test_the_whole_way_from_upload_to_download_by_keyboard(page, soiluq, tmp_path, monkeypatch):
    page.set_input_files("#upload", SYNTHETIC / "drained.csv")
    settled(page)
    assert page.locator("#curves img").count() == 6
    assert page.get_attribute("[name='sigma3:drained:CD200a']", "placeholder") == "200"
    for test in ("CD100b", "CD100c", "CD200b", "CD200c", "CD400c"):
        press(page, f"[name='use:drained:{test}']", "Space")
    enter(page, "#assess-name", "Fill")
    press(page, "#assess-models summary")
    press(page, "#try-duncan-chang", "Space")
    press(page, "#assess")
    settled(page)
    assert page.inner_text("#assess") == "Assess 4 tests"
    assert page.locator("#curves img").count() == 3
    assert "duncan-chang" in page.inner_text("#recommendation .lead")

    first_plot = page.locator("#bands img").first.get_attribute("src")
    enter(page, "#ask-sigma3", "150")
    enter(page, "#ask-deviator", "300, 400")
    enter(page, "#ask-strain_limit", "2.5\n")
    settled(page)
    assert page.evaluate("document.activeElement.id") == "ask-strain_limit"
    assert page.locator("#bands img").first.get_attribute("src") != first_plot
    assert "axial strain > 2.5%" in page.inner_text("#probability-verdict")

    enter(page, "#footing-shape", "wide")
    wait_for_answers(page)
    enter(page, "#layer-thickness-1", "3")
    enter(page, "#layer-unit_weight-1", "18\n")
    settled(page)
    assert page.inner_text("#footing-error") == ""

    shown = page.inner_text("main")
    page.reload()
    press(page, "#assess-models summary")
    assert page.inner_text("main") == shown
    assert page.input_value("#ask-deviator") == "300, 400"

    assert "Assessment of Fill" in (tmp_path / downloaded(page, "#assess-report")).read_text(encoding="utf-8")
    table, exported = downloaded(page, "#get-prediction-csv"), downloaded(page, "#export")
    settled(page)
    with zipfile.ZipFile(downloaded(page, "#everything")) as archive:
        archive.extractall(again := tmp_path / "again")
    monkeypatch.chdir(again)
    commands = (again / "commands.txt").read_text(encoding="utf-8").splitlines()
    assert commands == page.inner_text("#commands").splitlines()
    runs = [soiluq(*shlex.split(line.removesuffix(f" > {table}"))[1:]) for line in commands]
    assert [run.code for run in runs] == [0] * 7
    regions = ("#recommendation", "#prediction-tables", "#probability-tables", "#ranking-tables", "#settlement")
    for region, run in zip(regions, runs, strict=False):
        printed = [line.split() for line in run.out.splitlines()]
        assert [row for row in rows_of(page, region) if not any(line[: len(row)] == row for line in printed)] == []
    assert runs[5].out == (tmp_path / table).read_text(encoding="utf-8")
    assert (again / exported).read_bytes() == (tmp_path / exported).read_bytes()
    assert (again / "Fill-soil.toml").read_bytes() == (again / "results" / "Fill-soil.toml").read_bytes()


def test_files_that_need_help_and_a_cancelled_assessment(page, soiluq, tmp_path):
    def refusal(*arguments):
        code, _, errors = soiluq(*arguments)
        assert code == 2
        return errors.removeprefix("error: ").strip()

    bare = re.sub(r"(?m)^[#C].*\n", "", (SYNTHETIC / "logger.csv").read_text(encoding="utf-8"))
    (tmp_path / "bare.csv").write_text(bare)
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 20)
    script = "<script>alert(1)</script>"
    named = (SYNTHETIC / "unseen.csv").read_text(encoding="utf-8").replace("CD150u", script)
    (tmp_path / "named.csv").write_text(named.replace("# Synthetic", "# <img src=x onerror=alert(2)> Synthetic"))
    page.set_input_files("#upload", ["bare.csv", "photo.png", "named.csv"])
    settled(page)
    assert page.inner_text("#file-0-error") == refusal("inspect", "bare.csv")
    assert page.inner_text("#file-1-error") == refusal("inspect", "photo.png")
    assert rows_of(page, "#file-0-rows")[1] == ["2", *bare.splitlines()[1].split(",")]
    assert f"named:{script}" in page.inner_text("#tests")
    assert page.locator("main script, main img:not([src^='data:'])").count() == 0

    for field, value in (("quantity-1", "axial_strain"), ("quantity-2", "deviator"), ("unit-2", "MPa")):
        page.select_option(f"#file-0-{field}", value)
        wait_for_answers(page)
    columns = ("--column", "axial_strain=2", "--column", "deviator=3[MPa]")
    assert page.inner_text("#file-0-error") == refusal("inspect", "bare.csv", *columns)
    enter(page, "[name='sigma3:bare']", "100\n")
    settled(page)
    (read,) = soiluq("inspect", "bare.csv", *columns, "--sigma3", "100", "--format", "csv").frame.itertuples()
    assert rows_of(page, "#tests")[0] == ["bare", "drained", f"{read.peak_deviator:.4g}", str(read.rows)]
    press(page, "#file-1-remove")

    press(page, "#assess")
    page.locator("#assessing-progress", has_text="Assessing").wait_for()
    press(page, "#assessing-cancel")
    settled(page)
    assert page.inner_text("#assess-error") == "It was cancelled."
    assert page.evaluate("document.activeElement.id") == "step-assess"
    assert page.locator("#recommendation, #results").count() == 0
    assert page.inner_text("#assess") == "Assess 3 tests"

    page.select_option("#ask-soil", "yoo-b")
    page.fill("#ask-sigma3", "a hundred")
    page.keyboard.press("Enter")
    settled(page)
    assert page.inner_text("#answer-errors") == refusal("predict", "yoo-b", "--sigma3", "a hundred", "--strain", "1%")
