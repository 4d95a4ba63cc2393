"""What ten times the draws, the points or the tests cost in Monte Carlo."""

from functools import partial

import numpy as np

import models
import studies
import uq
from benchmarks.timing import BAEKMA, in_turn, timed

SAMPLES, MOST = 50_000, 11


def loads(tests: int, points: int) -> models.DrainedTriaxial:
    """Over the Baekma study's range of pressures and loads."""
    sigma3 = np.linspace(100, 400, tests)
    return models.DrainedTriaxial(sigma3, deviator=np.outer(sigma3, np.linspace(1, 2.2, points)))


def measure(name: str) -> dict[str, bool]:
    soil = studies.load_soil(name)
    cases = {
        "base": (3, 6, SAMPLES),
        "draws": (3, 6, 10 * SAMPLES),
        "points": (3, 60, SAMPLES),
        "tests": (30, 6, SAMPLES),
    }
    runs, compiling = {}, {}
    for label, (tests, points, samples) in cases.items():
        run = partial(uq.monte_carlo, loads(tests, points).response(soil.model), soil.parameters, keep=0)
        runs[label], compiling[label] = partial(run, samples), timed(partial(run, 2))[0]
    seconds, _ = in_turn(runs)
    base = seconds.pop("base")
    print(f"{name}: {SAMPLES:,} draws, 3 tests of 6 points: {base:.2f} s; compiling took {compiling['base']:.1f} s")
    for label, taken in seconds.items():
        print(f"  ten times the {label:7}{taken / base:5.1f} times the time; compiling took {compiling[label]:.1f} s")
    return {f"{name}: ten times the {label} in {MOST} times the time": t <= MOST * base for label, t in seconds.items()}


def run() -> dict[str, bool]:
    return {target: met for name in BAEKMA for target, met in measure(name).items()}
