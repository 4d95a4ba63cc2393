"""Time and memory of `soiluq assess`, as a whole command with its report."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.figures import Figure
from benchmarks.processes import imports, measure
from benchmarks.synthetic_specimens import CELLS, HYPOPLASTIC


def written(folder: Path, count: int) -> list[str]:
    """Synthetic tests with void ratios, so that the models which follow those are tried too."""
    tables = [
        test.readings.assign(
            test=test.name,
            sigma3=test.sigma3,
            void_ratio=test.void_ratio - (1 + test.void_ratio) * test.readings["volumetric_strain"],
        )
        for test in HYPOPLASTIC.tests(0, cells=CELLS * (count // len(CELLS)))
    ]
    units = {"axial_strain": "-", "volumetric_strain": "-", "deviator": "kPa", "sigma3": "kPa"}
    table = pd.concat(tables).rename(columns={name: f"{name} [{unit}]" for name, unit in units.items()})
    table.to_csv(folder / f"{count}.csv", index=False)
    return [str(folder / f"{count}.csv")]


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place)

        def assess(label: str, files: list[str]) -> tuple[float, float]:
            out = ("--out", str(folder / "soil.toml"), "--report", str(folder / "report.html"), "--force")
            return measure(f"assess, {label}", "-m", "studies", "assess", *files, *out, cache=str(folder / "cache"))

        five = synthetic = written(folder, 5)
        if lab := os.environ.get("SOILUQ_LAB_DATA"):
            five = [str(Path(lab) / "karlsruhe" / f"TMD{number}.dat") for number in range(6, 11)]
        (cold, memory), (warm, _) = assess("five tests, cold", five), assess("five tests, warm", five)
        unit = min(imports(), imports())
        few = min(assess("five synthetic tests", synthetic)[0] for _ in range(2))
        many, most_memory = assess("fifty synthetic tests", written(folder, 50))
    return [
        Figure("assess on five tests, cold, over the imports", cold / unit, 90),
        Figure("assess on five tests, warm, over the imports", warm / unit, 30),
        Figure("assess: peak memory, MB", max(memory, most_memory), 2000, noise=0.15),
        Figure("assess on fifty tests, over five", many / few, 12),
    ]
