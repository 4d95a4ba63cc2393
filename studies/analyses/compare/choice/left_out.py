"""How well a Bayesian fit predicts each of its tests from the others."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from studies.analyses.fit.study import Fit
from studies.analyses.validate.study import Validation
from studies.fitting.bands import bands_of
from uq.inference.leave_one_out import HIGHEST_K, log_mean_exp, smoothed, weights_without


class LeftOut(NamedTuple):
    log_density: np.ndarray
    """Of each test's readings. NaN where the refit failed."""
    pareto_k: np.ndarray
    refitted: np.ndarray
    validation: Validation
    """Each test against the band from the others."""


def leave_each_out(fit: Fit, progress: Callable[[str], None]) -> LeftOut:
    """By importance sampling where its Pareto k allows, and otherwise by sampling again without the test."""
    posterior = fit.posterior
    assert posterior is not None
    likelihood = posterior.log_likelihood
    densities, pareto_k = smoothed(posterior.positions.reshape(*likelihood.shape[:2], -1), likelihood)
    refitted, bands, warnings = pareto_k > HIGHEST_K, [], []
    experiments = {band.test: band.experiment for band in fit.validation.bands}
    for index, name in enumerate(posterior.tests):
        if refitted[index]:
            others = posterior.without(index, lambda step, name=name: progress(f"without {name}, {step}"))  # type: ignore[misc]
            densities[index], scatter = log_mean_exp(others.log_likelihood[..., index]), others.scatter()
            if others.convergence.has_failed:
                densities[index] = np.nan
                warnings.append(f"The sampling without {name} failed, so that test is not scored. {others.convergence}")
                continue
        else:
            scatter = posterior.scatter(weights_without(likelihood[..., index]))
        if name in experiments:
            bands += bands_of(fit.soil, experiments[name], scatter, posterior.seed)
    soil = replace(fit.soil, fit=fit.soil.fit and replace(fit.soil.fit, tests=()))
    return LeftOut(densities, pareto_k, refitted, Validation(soil, tuple(bands), posterior.seed, tuple(warnings)))
