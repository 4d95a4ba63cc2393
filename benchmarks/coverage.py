"""How often the Bayesian 90% intervals hold the truth, over repeated synthetic sets of five tests."""

import numpy as np

from benchmarks.synthetic_hyperbolas import TRUTH, covered

REPEATS = 40


def run() -> dict[str, bool]:
    hits = np.array([covered(seed, 1600) for seed in range(REPEATS)])
    each = ", ".join(f"{name} {share:.0%}" for name, share in zip(TRUTH, hits.mean(axis=0), strict=True))
    print(f"90% intervals held the truth in {hits.mean():.0%} of cases, over {REPEATS} sets: {each}")
    return {"90% intervals cover 83% to 97%": bool(0.83 <= hits.mean() <= 0.97)}
