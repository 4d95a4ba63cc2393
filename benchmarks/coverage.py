"""How often intervals and probabilities hold, over repeated synthetic sets of five tests."""

import numpy as np
import pandas as pd

from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.synthetic_hyperbolas import TRUTH, covered
from benchmarks.synthetic_specimens import HYPERBOLIC, LADE, Population, frequencies

REPEATS, SCALES = 40, (0.3, 1, 2)
NOISY, CLEAN = 0.006, 0.001


def rate(noise_sd: float) -> float:
    hits = np.array([covered(seed, 800, noise_sd) for seed in range(REPEATS)])
    each = ", ".join(f"{name} {share:.0%}" for name, share in zip(TRUTH, hits.mean(axis=0), strict=True))
    print(f"Noise {noise_sd:.1%}: 90% intervals held the truth in {hits.mean():.0%}, over {REPEATS} sets ({each})")
    return float(hits.mean())


def of_specimens(population: Population, scale: float) -> list[Figure]:
    found = pd.DataFrame([frequencies(population, seed, scale) for seed in range(REPEATS)]).mean()
    name = f"new {population.model} specimens, scatter times {scale:g}"
    print(f"{name}: " + ", ".join(f"{key} {share:.1%}" for key, share in found.items()), flush=True)
    gap, excess = (found.filter(like=" by ") - 0.9).abs().max(), abs(found["its frequency"] - found["stated chance"])
    return [
        Figure(f"{name}: largest gap of coverage from 90%", gap, 0.07, least_noise=0.02),
        Figure(f"{name}: gap of a frequency from its stated chance", excess, 0.04, least_noise=0.02),
    ]


def run() -> list[Figure]:
    return [
        *(each for population in (HYPERBOLIC, LADE) for scale in SCALES for each in of_specimens(population, scale)),
        Figure("90% intervals: their coverage's gap from 90%", abs(rate(NOISY) - 0.9), 0.07, least_noise=0.03),
        Figure("their coverage on very clean curves", rate(CLEAN), 0.83, higher_is_better=True, noise=SEEDED_NOISE),
    ]
