"""How often the Bayesian 90% intervals hold the truth, over repeated synthetic sets of five tests."""

import numpy as np

from benchmarks.synthetic_hyperbolas import TRUTH, covered

REPEATS = 40
# The fit takes the noise as 0.5% at least, so only the first is within its assumptions.
NOISY, CLEAN = 0.006, 0.001


def rate(noise_sd: float) -> float:
    hits = np.array([covered(seed, 800, noise_sd) for seed in range(REPEATS)])
    each = ", ".join(f"{name} {share:.0%}" for name, share in zip(TRUTH, hits.mean(axis=0), strict=True))
    print(f"Noise {noise_sd:.1%}: 90% intervals held the truth in {hits.mean():.0%}, over {REPEATS} sets ({each})")
    return float(hits.mean())


def run() -> dict[str, bool]:
    return {
        "90% intervals cover 83% to 97%": 0.83 <= rate(NOISY) <= 0.97,
        "on very clean curves they cover no less": rate(CLEAN) >= 0.83,
    }
