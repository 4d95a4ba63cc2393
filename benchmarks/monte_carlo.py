"""Draws per second on the Baekma study, beside OpenTURNS and a NumPy script. Sampling and statistics count."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import openturns as ot

import studies
import uq
from benchmarks.numpy_lade import NumpyLade

SAMPLES = 500_000
ROUNDS = 3
LEVELS = [0.05, 0.5, 0.95]
TARGET = 3


def with_openturns(model: NumpyLade, joint: uq.JointDistribution) -> np.ndarray:
    size = len(joint.names)
    # OpenTURNS refuses a singular matrix, which the nearest one is.
    correlation = ot.CorrelationMatrix((1 - 1e-9) * joint.correlation.to_numpy() + 1e-9 * np.eye(size))
    function = ot.PythonFunction(size, 2 * len(model.point_nodes), func_sample=model)
    outputs = function(ot.Normal(joint.mean, joint.sd, correlation).getSample(SAMPLES))
    # Its own statistics cannot skip invalid draws, and copying the valid ones back into it would be slower.
    return summarise(np.asarray(outputs))


def with_numpy(model: NumpyLade, joint: uq.JointDistribution) -> np.ndarray:
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(len(joint.names)), joint.correlation, SAMPLES)
    return summarise(model(joint.mean + joint.sd * draws))


def summarise(outputs: np.ndarray) -> np.ndarray:
    """Computes the mean, sd and quantiles of each column's valid draws, and returns the means."""
    valid = (column[~np.isnan(column)] for column in outputs.T)
    return np.array([(each.mean(), each.std(), *np.quantile(each, LEVELS)) for each in valid])[:, 0]


def timed(run: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    outcome = run()
    return time.perf_counter() - start, outcome


def measure(name: str) -> bool:
    soil, test = studies.load_soil(name), studies.baekma_test()
    joint, response = soil.parameters, test.response(soil.model)
    peer = NumpyLade(test, joint.names)

    compiling, trial = timed(partial(uq.monte_carlo, response, joint, 4096))
    theirs = peer(trial.kept_parameters[list(joint.names)].to_numpy()).T
    np.testing.assert_allclose(theirs, trial.kept_outputs.flat, rtol=1e-6, atol=1e-8)

    runs = {
        "soiluq": partial(uq.monte_carlo, response, joint, SAMPLES),
        "OpenTURNS": partial(with_openturns, peer, joint),
        "NumPy script": partial(with_numpy, peer, joint),
    }
    # In turn, so that a busy spell of the machine falls on all alike.
    rounds = [{label: timed(run) for label, run in runs.items()} for _ in range(ROUNDS)]
    seconds = {label: np.median([each[label][0] for each in rounds]) for label in runs}
    ours = rounds[0]["soiluq"][1]
    for label in ("OpenTURNS", "NumPy script"):
        assert (np.abs(rounds[0][label][1] - ours.mean.flat) < 6 * ours.mean_error.flat).all(), label

    print(f"{name}: {SAMPLES:,} draws at 18 points, median of {ROUNDS}; compiling took {compiling:.1f} s")
    for label, taken in seconds.items():
        print(f"  {label:13}{SAMPLES / taken:10,.0f} draws/s   soiluq is {taken / seconds['soiluq']:.1f} times as fast")
    return seconds["OpenTURNS"] >= TARGET * seconds["soiluq"]


def run() -> dict[str, bool]:
    return {f"{name}: {TARGET} times OpenTURNS": measure(name) for name in ("baekma-double", "baekma-single")}
