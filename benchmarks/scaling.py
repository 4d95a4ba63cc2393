"""What more draws, points or tests cost in Monte Carlo and in reliability, and what strains cost beside deviators."""

from functools import partial

import numpy as np

import models
import studies
import uq
from benchmarks.figures import Figure
from benchmarks.timing import BAEKMA, in_turn, timed

SAMPLES, MOST = 50_000, 11
STRAINS, MOST_FOR_STRAINS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.15), 3


def loads(tests: int, points: int) -> models.DrainedTriaxial:
    """Over the Baekma study's range of pressures and loads."""
    sigma3 = np.linspace(100, 400, tests)
    return models.DrainedTriaxial(sigma3, deviator=np.outer(sigma3, np.linspace(1, 2.2, points)))


def measure(name: str) -> list[Figure]:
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
    return [Figure(f"{name}: time of ten times the {label}", taken / base, MOST) for label, taken in seconds.items()]


def strains_over_deviators(name: str) -> Figure:
    """At the Baekma study's first pressure. The strains pass the peak."""
    soil, study = studies.load_soil(name), studies.baekma_test()
    runs = {}
    for label, points in (("deviator", study.at[0]), ("strain", STRAINS)):
        test = models.DrainedTriaxial(study.sigma3[0], **{label: points})
        runs[label] = partial(uq.monte_carlo, test.response(soil.model), soil.parameters, 8 * SAMPLES)
        runs[label]()
    cost = {label: 1e6 * taken / (8 * SAMPLES) for label, taken in in_turn(runs, rounds=7)[0].items()}
    print(
        f"{name}: a draw takes {cost['deviator']:.2f} us at six deviators, and {cost['strain']:.2f} us at six strains"
    )
    return Figure(
        f"{name}: cost of a draw at strains over deviators", cost["strain"] / cost["deviator"], MOST_FOR_STRAINS
    )


def reliability(name: str) -> Figure:
    """FORM with its check, at the same pressure and over the same range of loads."""
    soil, runs = studies.load_soil(name), {}
    for points in (6, 60):
        test = models.DrainedTriaxial(100, deviator=np.linspace(200, 270, points))
        runs[f"{points}"] = partial(studies.reliability, soil, test, "axial_strain>5%")
        runs[f"{points}"]()
    few, many = in_turn(runs)[0].values()
    print(f"{name}: reliability takes {few:.2f} s at 6 points, and {many:.2f} s at 60")
    return Figure(f"{name}: time of reliability at ten times the points", many / few, MOST)


def run() -> list[Figure]:
    return [each for name in BAEKMA for each in (*measure(name), strains_over_deviators(name), reliability(name))]
