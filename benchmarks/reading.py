"""Reading a million synthetic rows, against pandas.read_csv on the same file."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure
from benchmarks.processes import over_the_imports
from studies.lab.reading import read_tests

ROWS = 1_000_000
A_FEW_SECONDS = 5


def seconds(read: Callable[[], object]) -> float:
    """The better of two runs."""
    times = []
    for _ in range(2):
        start = time.perf_counter()
        read()
        times.append(time.perf_counter() - start)
    return min(times)


def readings(tests: int) -> pd.DataFrame:
    strain = np.tile(np.linspace(0, 15, ROWS // tests), tests)
    number = np.repeat(np.arange(1, tests + 1), ROWS // tests)
    frame = pd.DataFrame(
        {
            "Axial strain (%)": strain,
            "q (kPa)": 160 * number * strain / (0.8 + strain),
            "Volumetric strain (%)": 1 - np.exp(-strain) - strain / 4,
            "sigma3 (kPa)": 50.0 * number,
        }
    ).round(6)
    return frame if tests == 1 else frame.assign(Test=np.char.add("CD", number.astype(str)))


def run() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        for label, tests, style in (
            ("one test, commas", 1, {}),
            ("20 tests, decimal commas", 20, {"sep": ";", "decimal": ","}),
        ):
            readings(tests).to_csv(path, index=False, **style)
            if [len(test.readings) for test in read_tests(path)] != [ROWS // tests] * tests:
                raise RuntimeError(f"{label} is misread")
            plain, ours = seconds(partial(pd.read_csv, path, **style)), seconds(partial(read_tests, path))
            print(f"{label:28}{ours:6.2f} s, which is {ours / plain:.1f} times pandas.read_csv ({plain:.2f} s)")
            figures.append(over_the_imports(f"reading a million rows ({label})", ours, A_FEW_SECONDS))
    return figures
