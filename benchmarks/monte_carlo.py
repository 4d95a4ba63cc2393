"""Draws per second on the Baekma study, beside OpenTURNS and a NumPy script. Sampling and statistics count."""

import time
import timeit
from functools import partial

import numpy as np
import openturns as ot

import studies
import uq
from benchmarks.figures import Figure
from benchmarks.numpy_lade import NumpyLade
from benchmarks.timing import BAEKMA, in_turn, timed
from uq.sampling.workers import default_workers

SAMPLES = 400_000
LEVELS = [0.05, 0.5, 0.95]
TARGETS = {"OpenTURNS": 10, "NumPy script": 3}
ROWS_AT_ONCE = 2000
# The fewest calls at each node: cap work, (I1/pa)^m and level^q; or (I1/pa)^m, the work and the log of the shape.
CALLS = {"baekma-double": {np.exp: 3}, "baekma-single": {np.exp: 2, np.log: 1}}


def openturns_outputs(model: NumpyLade, joint: uq.JointDistribution, samples: int) -> np.ndarray:
    size = len(joint.names)
    # OpenTURNS refuses a singular matrix, which the nearest one is.
    correlation = ot.CorrelationMatrix((1 - 1e-9) * joint.correlation.to_numpy() + 1e-9 * np.eye(size))
    normal = ot.Normal(joint.mean, joint.sd, correlation)
    # It takes in tuples twice as fast as an array, and a few thousand at a time faster than all at once.
    function = ot.PythonFunction(
        size, 2 * len(model.point_nodes), func_sample=lambda draws: list(map(tuple, model(draws).tolist()))
    )
    return np.vstack([np.asarray(function(normal.getSample(ROWS_AT_ONCE))) for _ in range(samples // ROWS_AT_ONCE)])


def with_openturns(model: NumpyLade, joint: uq.JointDistribution) -> np.ndarray:
    # Its own statistics cannot skip invalid draws, and copying the valid ones back into it would be slower.
    return summarise(openturns_outputs(model, joint, SAMPLES))


def with_numpy(model: NumpyLade, joint: uq.JointDistribution) -> np.ndarray:
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(len(joint.names)), joint.correlation, SAMPLES)
    return summarise(model(joint.mean + joint.sd * draws))


def summarise(outputs: np.ndarray) -> np.ndarray:
    """Computes the mean, sd and quantiles of each column's valid draws, and returns the means."""
    valid = (column[~np.isnan(column)] for column in np.ascontiguousarray(outputs.T))
    return np.array([(each.mean(), each.std(), *np.quantile(each, LEVELS)) for each in valid])[:, 0]


def floor(name: str, nodes: int) -> float:
    """Draws per second if every core did nothing but NumPy's exp and log, on values in its cache."""
    values, out = np.linspace(0.1, 2, 2**14), np.empty(2**14)
    each = {call: timeit.timeit(partial(call, values, out), number=2000) / 2000 / len(values) for call in CALLS[name]}
    return default_workers() / (nodes * sum(count * each[call] for call, count in CALLS[name].items()))


def measure(name: str) -> list[Figure]:
    soil, test = studies.load_soil(name), studies.baekma_test()
    joint, response = soil.parameters, test.response(soil.model)
    peer = NumpyLade(test, joint.names)

    compiling, trial = timed(partial(uq.monte_carlo, response, joint, 4096))
    theirs = peer(trial.kept_parameters[list(joint.names)].to_numpy()).T
    np.testing.assert_allclose(theirs, trial.kept_outputs.flat, rtol=1e-6, atol=1e-8)

    uq.monte_carlo(response, joint, SAMPLES)  # so many draws have a program of their own
    seconds, found = in_turn(
        {
            "soiluq": partial(uq.monte_carlo, response, joint, SAMPLES),
            "OpenTURNS": partial(with_openturns, peer, joint),
            "NumPy script": partial(with_numpy, peer, joint),
        }
    )
    ours = found["soiluq"]
    for label in TARGETS:
        assert (np.abs(found[label] - ours.mean.flat) < 6 * ours.mean_error.flat).all(), label

    print(f"{name}: {SAMPLES:,} draws at 18 points, median of 3; compiling took {compiling:.1f} s")
    for label, taken in seconds.items():
        print(f"  {label:17}{SAMPLES / taken:10,.0f} draws/s   soiluq is {taken / seconds['soiluq']:.1f} times as fast")
    before = time.process_time()
    uq.monte_carlo(response, joint, SAMPLES)
    print(f"  {'soiluq, per core':17}{SAMPLES / (time.process_time() - before):10,.0f} draws/s")
    most = floor(name, np.prod(peer.shape))
    print(f"  {'exp and log alone':17}{most:10,.0f} draws/s   soiluq reaches {SAMPLES / seconds['soiluq'] / most:.0%}")
    return [
        Figure(f"{name}: draws a second over {label}", seconds[label] / seconds["soiluq"], goal, higher_is_better=True)
        for label, goal in TARGETS.items()
    ]


def run() -> list[Figure]:
    return [figure for name in BAEKMA for figure in measure(name)]
