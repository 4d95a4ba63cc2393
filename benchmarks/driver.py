"""Undrained tests of Mooan clay with 10% scatter, beside a loop over SciPy's `solve_ivp` at the same accuracy."""

import time
from collections.abc import Callable

import numpy as np

import studies
from benchmarks import scipy_lade
from benchmarks.figures import Figure
from benchmarks.processes import over_the_imports
from models import ElementTest, LadeClay
from uq.problem import Problem

TESTS, LOOPED, ROUNDS = 10_000, 200, 3
SIGMA3, STRAINS = 100.0, np.array([0.01, 0.02, 0.05, 0.1])
ACCURACY, SECONDS, SPEED_UP = 1e-3, 10, 50
TOLERANCES, EXACT = (3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6), 1e-7
SCATTER = studies.load_soil("mooan-cylindrical", cov=0.1).parameters
Draws = dict[str, np.ndarray]
Solver = Callable[[Draws, float], np.ndarray]


def with_driver(draws: Draws, tolerance: float) -> np.ndarray:
    """The deviator and the mean stress, as (test, output, strain), by the route that every method takes."""
    test = ElementTest("undrained", SIGMA3, strain=STRAINS, tolerance=tolerance)
    problem = Problem(test.response(LadeClay), SCATTER)
    values, _ = problem.evaluate(np.array([draws[name] for name in SCATTER.names]))
    return np.stack([values[problem.layout.rows_of(name)].T for name in ("deviator", "mean_stress")], axis=1)


def with_scipy(draws: Draws, tolerance: float) -> np.ndarray:
    tests = ({name: float(values[index]) for name, values in draws.items()} for index in range(LOOPED))
    return np.array([scipy_lade.undrained(values, SIGMA3, STRAINS, tolerance) for values in tests])


def error(found: np.ndarray, exact: np.ndarray) -> float:
    """The worst of any test, relative to the largest value on its curve. A point that is lost counts as infinite."""
    exact = exact[: len(found)]
    largest = np.nan_to_num(exact).max(axis=2, keepdims=True)
    return float(np.nan_to_num(np.abs(found - exact) / largest, nan=np.inf)[np.isfinite(exact)].max())


def loosest(solver: Solver, draws: Draws, exact: np.ndarray) -> tuple[float, float]:
    """The loosest tolerance that is accurate enough, or else the tightest, and its error."""
    for tolerance in TOLERANCES:
        if (worst := error(solver(draws, tolerance), exact)) < ACCURACY:
            break
    return tolerance, worst


def seconds(solver: Solver, draws: Draws, tolerance: float) -> float:
    start = time.perf_counter()
    count = len(solver(draws, tolerance))
    return (time.perf_counter() - start) * TESTS / count


def run() -> list[Figure]:
    draws = {name: column.to_numpy() for name, column in SCATTER.sample(TESTS).items()}
    exact = with_driver(draws, EXACT)
    solvers = {"soiluq": with_driver, "SciPy loop": with_scipy}
    tuned = {label: loosest(solver, draws, exact) for label, solver in solvers.items()}
    # In turn, so that a busy spell of the machine falls on both alike.
    rounds = [[seconds(solvers[label], draws, tuned[label][0]) for label in solvers] for _ in range(ROUNDS)]
    ours, theirs = np.median(rounds, axis=0)

    stopped = np.isnan(exact).any(axis=(1, 2)).sum()
    print(f"{TESTS:,} undrained tests to 10% strain, of which {stopped} stop short; the loop runs {LOOPED} of them")
    for (label, (tolerance, worst)), taken in zip(tuned.items(), (ours, theirs), strict=True):
        print(f"  {label:12}{taken:7.1f} s   tolerance {tolerance:.0e}, worst error {worst:.1e}")
    print(f"  soiluq is {theirs / ours:.0f} times as fast")
    return [
        Figure(
            "driver and SciPy: the worst error",
            max(worst for _, worst in tuned.values()),
            ACCURACY,
            least_noise=ACCURACY / 2,
        ),
        over_the_imports(f"driver: {TESTS:,} undrained tests", ours, SECONDS),
        Figure("driver: speed over a SciPy loop", theirs / ours, SPEED_UP, higher_is_better=True),
    ]
