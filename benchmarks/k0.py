"""Monte Carlo along Song's programme of 60 cycles."""

from functools import partial

import models
import uq
from benchmarks.figures import Figure
from benchmarks.processes import over_the_imports
from benchmarks.timing import timed
from studies.published.song import song_programme

SAMPLES, SECONDS = 100_000, 10
SAND = {"K0": uq.Normal(0.45, 0.02), "alpha": uq.Normal(0.6, 0.05), "beta": uq.Uniform(0.6, 1.0)}


def run() -> list[Figure]:
    response = song_programme(6).response(models.get_model("k0-seed-duncan"))
    sample = partial(uq.monte_carlo, response, uq.JointDistribution(SAND))
    (compiling, _), (taken, _) = timed(partial(sample, 2)), timed(partial(sample, SAMPLES))
    print(f"Seed-Duncan over 60 cycles, {SAMPLES:,} draws: {taken:.1f} s, after {compiling:.1f} s of compiling")
    return [over_the_imports(f"{SAMPLES:,} draws of 60 K0 cycles", taken, SECONDS)]
