"""How soon the page redraws its plot after a change of load, timed in a browser. It needs Chromium."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.figures import Figure
from benchmarks.processes import imports
from tests.serving import opened, served, wait_for_answers

LOADS = ("150, 200", "120, 180, 230", "210", "100, 150, 190, 220", "160, 240")
# From the change of the field until the new plot has been decoded and painted.
_TIME_A_CHANGE = """async (loads) => {
  const [field, plot] = [document.getElementById("ask-deviator"), document.querySelector("#bands img")];
  const redrawn = new Promise((done) => new MutationObserver(done).observe(plot, { attributeFilter: ["src"] }));
  const start = performance.now();
  field.value = loads;
  field.dispatchEvent(new Event("change", { bubbles: true }));
  await redrawn;
  await plot.decode();
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fit = ["fit", "lade-single", "examples/synthetic/drained.csv", "--out", str(folder / "fitted.toml")]
        subprocess.run([sys.executable, "-m", "studies", *fit], check=True, capture_output=True)
        with served(folder, SOILUQ_CACHE=str(folder / "cache")) as address, opened(address) as page:
            page.set_input_files("#upload", folder / "fitted.toml")
            wait_for_answers(page)
            page.select_option("#ask-by", "stress")
            return [
                _redrawing(page, soil, words)
                for soil, words in (("fitted.toml", "fitted"), ("baekma-double", "built-in"))
            ]


def _redrawing(page: Any, soil: str, words: str) -> Figure:
    page.select_option("#ask-soil", soil)
    wait_for_answers(page)
    ratios = []
    for loads in LOADS:
        unit, seconds = imports(), page.evaluate(_TIME_A_CHANGE, loads)
        wait_for_answers(page)
        print(f"{f'the plot of a {words} soil at {loads} kPa':56}{seconds:6.2f} s")
        ratios.append(seconds / unit)
    return Figure(
        f"the page's plot of a {words} soil after a change of load, over the imports", statistics.median(ratios), 0.5
    )
