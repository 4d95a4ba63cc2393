"""How well a Bayesian fit predicts each of its tests from the others."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from studies.analyses.fit.study import Fit
from studies.analyses.validate.study import Validation, as_unseen
from studies.fitting.bands import bands_of
from uq.inference.leave_one_out import HIGHEST_K, smoothed, weights_without


class LeftOut(NamedTuple):
    log_density: np.ndarray
    """The log predictive density of each test's readings."""
    pareto_k: np.ndarray
    refitted: np.ndarray
    validation: Validation
    """Each test against the band that a fit to the other tests gives."""


def leave_each_out(fit: Fit, progress: Callable[[str], None]) -> LeftOut:
    """Predict each test from the others: by importance sampling, or by a new fit where Pareto k is too high."""
    posterior = fit.posterior
    assert posterior is not None
    likelihood = posterior.log_likelihood
    densities, pareto_k = np.full((2, len(posterior.tests)), np.inf)
    if posterior.is_exact:
        densities, pareto_k = smoothed(posterior.positions.reshape(*likelihood.shape[:2], -1), likelihood)
    refitted, bands, warnings = pareto_k > HIGHEST_K, [], []
    experiments = {band.test: band.experiment for band in fit.validation.bands}
    for index, name in enumerate(posterior.tests):
        if refitted[index]:
            others, densities[index] = posterior.without(index, partial(_without, name, progress))
            scatter = others.scatter(fit.soil, left_out=name)
            if posterior.is_exact and not others.is_exact:
                warnings.append(
                    f"The posterior could not be sampled with {name} left out, so Laplace's approximation scores that "
                    f"test. {others.convergence}"
                )
        else:
            scatter = posterior.scatter(fit.soil, weights_without(likelihood[..., index]), name)
        if name in experiments:
            bands += bands_of(fit.soil, experiments[name], scatter, posterior.seed)
    soil = as_unseen(fit.soil)
    return LeftOut(densities, pareto_k, refitted, Validation(soil, tuple(bands), posterior.seed, tuple(warnings)))


def _without(test: str, progress: Callable[[str], None], step: str) -> None:
    progress(f"without {test}, {step}")
