"""Peak memory from a million draws to a hundred million, and the accuracy of the quantiles there."""

import math
from statistics import NormalDist

from benchmarks.commands import BAEKMA_POINTS
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.processes import measure

MOST = 10**8


def quantile_error() -> float:
    """The worst of a lognormal's 5%, 50% and 95% quantiles, in the standard errors that the result states."""
    import jax.numpy as jnp  # only now, so that the commands above start from a small process

    import uq

    result = uq.monte_carlo(lambda p: jnp.exp(p["x"]), uq.JointDistribution({"x": uq.Normal(0, 1)}), MOST)
    exact = {level: math.exp(NormalDist().inv_cdf(level)) for level in result.quantiles}
    gaps = {level: result.quantiles[level]["value"] - value for level, value in exact.items()}
    print(f"Quantiles of exp(normal), {MOST:.0e} draws, off by", *(f"{gaps[p] / exact[p]:.3%}" for p in exact))
    return max(abs(gap) / result.quantile_errors[level]["value"] for level, gap in gaps.items())


def run() -> list[Figure]:
    predict = ["-m", "studies", "predict", "baekma-single", *BAEKMA_POINTS, "--method", "mc", "--samples"]
    few, many = (measure(f"soiluq predict --samples {n:.0e}", *predict, str(n))[1] for n in (10**6, MOST))
    return [
        Figure("memory of 1e8 draws, MB", many, 1000, noise=0.25),
        Figure("memory of 1e8 draws over that of 1e6", many / few, 1.1, noise=SEEDED_NOISE),
        Figure("quantiles of 1e8 draws: their error over the stated one", quantile_error(), 3, least_noise=1),
    ]
