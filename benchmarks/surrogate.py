"""Surrogates against the functions that they stand for: is the stated error honest, and the probability right?"""

import time
from typing import Any

import jax
import numpy as np

import uq
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.surrogate_problems import Case, cases
from uq.surrogates.building import MAX_ERROR

SEEDS, DRAWS = range(5), 2**14
LIMITED = ("clay, 5 parameters", "clay, 20 correlated, trend", "field, 40, trend", "footing, 5", "footing, 30")


def _values(function: Any, draws: dict[str, np.ndarray], case: Case) -> np.ndarray:
    return np.asarray(jax.vmap(lambda each: function(case.parameters.arguments(each, jax.numpy)))(draws))


def _accuracy(name: str, case: Case, runs: int) -> list[tuple[float, float]]:
    """The stated error and the true one, for each seed."""
    draws = {key: column.to_numpy() for key, column in case.parameters.sample(DRAWS, seed=99).items()}
    truth, found = _values(case.function, draws, case), []
    for seed in SEEDS:
        record = uq.surrogate(case.function, case.parameters, runs, seed, max_error=10).record
        start = time.process_time()
        fitted = uq.surrogate_from_runs(case.parameters, record, trend=case.trend, max_error=10)
        seconds, values = time.process_time() - start, _values(fitted, draws, case)
        error = np.sqrt(np.mean((values - truth) ** 2)) / truth.std()
        quantile = abs(np.quantile(values, 0.95) / np.quantile(truth, 0.95) - 1)
        found.append((fitted.error.flat[0], error, quantile, seconds))
    stated, error, quantile, seconds = np.median(found, axis=0)
    print(
        f"{name:28}{runs:3} runs: stated {stated:.3f}, true {error:.3f}, 95% quantile {quantile:.1%}, {seconds:.1f} s"
    )
    return [each[:2] for each in found]


def _limit(name: str, case: Case, probability: float) -> list[bool]:
    sampled = uq.monte_carlo(case.function, case.parameters, 2**20, sampler="sobol", quantiles=[1 - probability])
    limit = uq.Limit("value", ">", float(sampled.quantiles[1 - probability]["value"]))
    fitted = [
        uq.surrogate(case.function, case.parameters, 40, seed, limit=limit, trend=case.trend, max_error=10)
        for seed in SEEDS
    ]
    ratios = [each.chance.probability / probability for each in fitted]
    held = [each.chance.lower <= probability <= each.chance.upper for each in fitted]
    print(
        f"{name:28}found over true {min(ratios):.2f} to {max(ratios):.2f}, range holds it in {sum(held)}, settled in "
        f"{sum(each.chance.settled for each in fitted)}, after {np.median([each.runs for each in fitted]):.0f} runs"
    )
    return held


def run() -> list[Figure]:
    every = cases()
    pairs = [pair for name, case in every.items() for runs in (30, 60) for pair in _accuracy(name, case, runs)]
    stated, true = np.transpose(pairs)
    ratios, accepted = true / stated, stated <= MAX_ERROR
    print(f"Of {accepted.sum()} accepted, the largest true errors are", np.sort(true[accepted])[-5:].round(2))
    print(f"Where it is over twice the stated one, the true error is at most {true[ratios > 2].max(initial=0):.2f}")
    print("True error over stated: 5%, 50% and 95% quantiles", np.quantile(ratios, [0.05, 0.5, 0.95]).round(2))
    held = [each for name in LIMITED for each in _limit(name, every[name], 1e-3)]
    return [
        Figure("surrogate's true error over its stated one, median", float(np.median(ratios)), 1.2, noise=SEEDED_NOISE),
        Figure("surrogate's ranges that hold the probability", float(np.mean(held)), 0.8, True, SEEDED_NOISE),
    ]
