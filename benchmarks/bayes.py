"""Bayesian fits: the single surface beside emcee, and every drained group of four tests or more beside Laplace."""

import os
import time
from itertools import product
from pathlib import Path

import emcee
import jax
import numpy as np

import studies
from benchmarks.error_sizes import MODELS
from benchmarks.figures import Figure
from benchmarks.lab_groups import drained_groups
from benchmarks.processes import over_the_imports
from studies.fitting.bayes.posterior import Posterior
from uq.inference.chains import GOOD_ESS, GOOD_R_HAT
from uq.inference.nuts import log_density
from uq.sampling.arviz_data import arviz_module, as_arviz, by_draw

SECONDS, WALKERS, EMCEE_SECONDS = 120, 64, 40


def five_tests() -> list[studies.LabTest]:
    if folder := os.environ.get("SOILUQ_LAB_DATA"):
        return studies.read_tests([Path(folder) / "karlsruhe" / f"TMD{number}.dat" for number in range(6, 11)])
    return studies.read_tests([Path(__file__).parents[1] / "examples" / "synthetic" / "drained.csv"])[::2][:5]


def emcee_rate(posterior: Posterior) -> float:
    """Effective draws per second. Its walkers start in the posterior, so it spends nothing on finding it."""
    weights, positions = np.ones(len(posterior.tests)), posterior.positions
    density = jax.jit(jax.vmap(lambda at: log_density(posterior._density, posterior._data, weights, at)))
    sampler = emcee.EnsembleSampler(WALKERS, positions.shape[1], lambda at: np.array(density(at)), vectorize=True)
    state = sampler.run_mcmc(positions[:: len(positions) // WALKERS][:WALKERS], 2)
    start = time.perf_counter()
    while time.perf_counter() - start < EMCEE_SECONDS:
        state = sampler.run_mcmc(state, 100)
    seconds, chains = time.perf_counter() - start, sampler.get_chain().swapaxes(0, 1)
    ess = arviz_module().ess(as_arviz({"posterior": by_draw({"x": chains}, "coordinate")}))["x"]
    return float(ess.min()) / seconds


def beside_laplace(folder: Path) -> list[Figure]:
    print("| Set | Model | R-hat | Bulk ESS | Divergent, % | Band of the soil file | Band of the draws |")
    rows = []
    for (name, tests), model in product(drained_groups(folder).items(), MODELS):
        if len(tests) < 4:
            continue
        sampled, plain = studies.fit(model, tests, "bayes"), studies.fit(model, tests)
        assert sampled.posterior is not None
        found = sampled.posterior.convergence
        bands = (plain.validation, studies.validate(sampled.soil, tests), sampled.validation)
        laplace, *others = (each.to_frame().groupby("output")["half_width"].mean().to_numpy() for each in bands)
        ratios = np.array(others) / laplace
        rows.append((found.has_failed, not found.is_good, np.abs(ratios[0] - 1).max() * name.startswith("Karlsruhe")))
        cells = [f"{found.r_hat.max():.3f}", f"{found.ess.min():.0f}", f"{100 * found.divergences / found.draws:.1f}"]
        cells += [f"{deviator:.2f}, {volume:.2f}" for deviator, volume in ratios]
        print(f"| {name} | {model} | {' | '.join(cells)} |", flush=True)
    failed, rough, gaps = np.array(rows, dtype=float).T
    return [
        Figure("measured groups on which the sampling fails", failed.sum(), 0),
        Figure("measured groups on which it is rough", rough.sum(), 0, least_noise=2),
        Figure("Karlsruhe: largest gap of its band's width from Laplace's", gaps.max(), 0.2, least_noise=0.05),
    ]


def run() -> list[Figure]:
    first_seen: dict[str, float] = {}
    start = time.perf_counter()
    fit = studies.fit(
        "lade-single", five_tests(), "bayes", progress=lambda step: first_seen.setdefault(step[:8], time.perf_counter())
    )
    seconds, sampling = time.perf_counter() - start, first_seen["checking"] - first_seen["sampling"]
    assert fit.posterior is not None
    convergence = fit.posterior.convergence
    print(f"Bayesian fit from cold: {seconds:.0f} s, of which {sampling:.0f} s sampling. {convergence}")
    print(
        f"Effective draws a second: NUTS {convergence.ess.min() / sampling:.1f}, emcee {emcee_rate(fit.posterior):.1f}"
    )
    return [
        over_the_imports("a Bayesian fit from cold", seconds, SECONDS),
        Figure("its R-hat, less 1", convergence.r_hat.max() - 1, GOOD_R_HAT - 1, least_noise=0.01),
        Figure("its effective draws", convergence.ess.min(), GOOD_ESS, higher_is_better=True, noise=1),
        *(beside_laplace(Path(folder)) if (folder := os.environ.get("SOILUQ_LAB_DATA")) else []),
    ]
