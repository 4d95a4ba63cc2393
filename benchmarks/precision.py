"""The time to a 0.1% standard error on the mean axial strain at every Baekma point, beside plain draws in OpenTURNS."""

from functools import partial

import numpy as np

import studies
import uq
from benchmarks.figures import Figure
from benchmarks.monte_carlo import openturns_outputs
from benchmarks.numpy_lade import NumpyLade
from benchmarks.timing import BAEKMA, in_turn, timed
from uq.sampling.result import MonteCarloResult

ERROR, TARGET = 1e-3, 100
SEEDS, MOST_TIMED = 12, 100_000
COUNTS = sorted(step * 2**power for power in range(9, 20) for step in (2, 3))


def errors(results: list[MonteCarloResult]) -> tuple[float, float]:
    """At the worst point, over the mean: the error that the runs state, and the scatter between them."""
    means, stated = (
        np.array([getattr(each, key)["axial_strain"] for each in results]) for key in ("mean", "mean_error")
    )
    centre = means.mean(axis=0)
    return (np.sqrt(np.mean(stated**2, axis=0)) / centre).max(), (means.std(axis=0, ddof=1) / centre).max()


def measure(name: str) -> Figure:
    soil, test = studies.load_soil(name), studies.baekma_test()
    joint, peer = soil.parameters, NumpyLade(test, soil.parameters.names)
    plain = partial(uq.monte_carlo, test.response(soil.model), joint, keep=0)
    sharpened = partial(plain, sampler="sobol", control_variate=True)
    compiling, _ = timed(partial(sharpened, 4096))

    pilot = plain(500_000)
    needed = pilot.samples * ((pilot.mean_error["axial_strain"] / pilot.mean["axial_strain"]).max() / ERROR) ** 2
    for samples in (count for count in COUNTS if count > needed / 40):
        stated, scatter = errors([sharpened(samples, seed=seed) for seed in range(SEEDS)])
        if stated <= ERROR:
            break
    alone, _ = errors([plain(samples, sampler="sobol", seed=seed) for seed in range(SEEDS)])

    share = min(1.0, MOST_TIMED / needed)
    seconds, _ = in_turn(
        {
            "soiluq": partial(sharpened, samples),
            "OpenTURNS": lambda: np.nanmean(openturns_outputs(peer, joint, round(share * needed)), axis=0),
        },
        rounds=5,
    )
    ours, theirs = seconds["soiluq"], seconds["OpenTURNS"] / share
    print(f"{name}: a standard error of {ERROR:.1%}; compiling took {compiling:.1f} s")
    print(f"  soiluq    {samples:10,} draws {ours:8.3f} s   stated {stated:.3%}, between {SEEDS} seeds {scatter:.3%}")
    print(f"  OpenTURNS {needed:10,.0f} draws {theirs:8.3f} s   soiluq is {theirs / ours:.0f} times as fast")
    print(f"  Sobol' points without the Taylor model state {alone:.3%}")
    return Figure(f"{name}: speed to a 0.1% error over OpenTURNS", theirs / ours, TARGET, higher_is_better=True)


def run() -> list[Figure]:
    return list(map(measure, BAEKMA))
