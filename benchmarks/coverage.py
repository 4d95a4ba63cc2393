"""How often the Bayesian 90% intervals hold the truth, over repeated synthetic sets of five tests."""

import numpy as np

from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.synthetic_hyperbolas import TRUTH, covered

REPEATS = 40
# The fit takes the noise as 0.5% at least, so only the first is within its assumptions.
NOISY, CLEAN = 0.006, 0.001


def rate(noise_sd: float) -> float:
    hits = np.array([covered(seed, 800, noise_sd) for seed in range(REPEATS)])
    each = ", ".join(f"{name} {share:.0%}" for name, share in zip(TRUTH, hits.mean(axis=0), strict=True))
    print(f"Noise {noise_sd:.1%}: 90% intervals held the truth in {hits.mean():.0%}, over {REPEATS} sets ({each})")
    return float(hits.mean())


def run() -> list[Figure]:
    return [
        Figure("90% intervals: their coverage's gap from 90%", abs(rate(NOISY) - 0.9), 0.07, least_noise=0.03),
        Figure("their coverage on very clean curves", rate(CLEAN), 0.83, higher_is_better=True, noise=SEEDED_NOISE),
    ]
