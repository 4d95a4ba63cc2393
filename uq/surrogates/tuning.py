"""The settings of the kernel that are most probable, given the runs.

With 40 runs and 50 parameters, the likelihood alone would explain the runs by parameters that do nothing. So one
relevance for each coordinate sets both its slope and its curvature, and a prior holds the relevances together.
The likelihood is that of scikit-learn. It is written out here because a cross-validation needs it thousands of times,
and this form of its gradient never builds an array of runs by runs by coordinates.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import minimize

ROOT_5 = math.sqrt(5)
_SD_OF_OWN_CURVATURE = 0.5
_LEAST_NOISE = 1e-4
_FURTHEST = 5.0
_STEPS = 80


class Beliefs(NamedTuple):
    """Lognormal priors of the slope, inverse length, amplitude and noise, for output values with an sd of 1."""

    medians: tuple[float, float, float, float]
    sds: tuple[float, float, float, float]
    sd_of_relevance: float


WITHOUT_A_TREND = Beliefs((0.5, 0.12, 0.5, 0.01), (2.0, 1.0, 2.0, 3.0), 1.5)
# Once a trend is subtracted, little linear variation is left, and the trend shows which parameters matter.
AFTER_A_TREND = Beliefs((0.1, 0.25, 1.0, 0.1), (1.0, 1.0, 1.0, 2.5), 0.7)


class Prior(NamedTuple):
    relevance: np.ndarray
    """A guess for each coordinate. The squares sum to about 1."""
    beliefs: Beliefs


class Settings(NamedTuple):
    slopes: np.ndarray
    """The sd of the linear part's slope along each coordinate."""
    inverse_lengths: np.ndarray
    amplitude: float
    """The sd of the Matern part."""
    noise: float
    """The sd of what neither part explains, such as the jitter of a mesh."""


def tuned(points: np.ndarray, values: np.ndarray, prior: Prior) -> Settings:
    """For (run, coordinate) points, and values with mean 0 and sd 1."""
    count, guess, beliefs = len(prior.relevance), np.log(prior.relevance), prior.beliefs
    sds = np.concatenate([np.repeat([beliefs.sd_of_relevance, _SD_OF_OWN_CURVATURE], count), beliefs.sds])

    def settings_at(scores: np.ndarray) -> Settings:
        steps = sds * scores
        shared, own = guess + steps[:count], steps[count:-4]
        slope, curvature, amplitude, noise = np.log(beliefs.medians) + steps[-4:]
        return Settings(
            np.exp(slope + shared),
            np.exp(curvature + shared + own),
            math.exp(amplitude),
            math.exp(noise) + _LEAST_NOISE,
        )

    def cost(scores: np.ndarray) -> tuple[float, np.ndarray]:
        settings = settings_at(scores)
        value, (by_slope, by_length, by_amplitude, by_noise) = misfit(points, values, settings)
        by_noise *= 1 - _LEAST_NOISE / settings.noise
        shared = [by_slope.sum(), by_length.sum(), by_amplitude, by_noise]
        return value + scores @ scores / 2, sds * np.concatenate([by_slope + by_length, by_length, shared]) + scores

    found = minimize(
        cost,
        np.zeros(len(sds)),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": _STEPS, "ftol": 1e-5},
        bounds=[(-_FURTHEST, _FURTHEST)] * len(sds),
    )
    return settings_at(found.x)


def misfit(points: np.ndarray, values: np.ndarray, settings: Settings) -> tuple[float, Settings]:
    """Minus the log likelihood, less its constant, and its derivatives by the logarithm of each setting."""
    straight, curved = points * settings.slopes, points * settings.inverse_lengths
    squares = np.einsum("ij,ij->i", curved, curved)
    distance = ROOT_5 * np.sqrt(np.maximum(squares[:, None] + squares - 2 * curved @ curved.T, 0.0))
    decay = settings.amplitude**2 * np.exp(-distance)
    matern = (1 + distance + distance**2 / 3) * decay
    covariance = 1 + straight @ straight.T + matern
    covariance.flat[:: len(values) + 1] += settings.noise**2
    root, failed = dpotrf(covariance, lower=True)
    if failed:  # the optimiser steps back from so large a cost
        return 1e6, Settings(0 * settings.slopes, 0 * settings.slopes, 0.0, 0.0)
    half = dpotri(root, lower=True)[0]
    inverse = half + half.T - np.diag(half.diagonal())
    weights = inverse @ values
    pull = inverse - np.outer(weights, weights)
    bending = pull * (1 + distance) * decay * (5 / 3)
    return values @ weights / 2 + np.log(root.diagonal()).sum(), Settings(
        np.einsum("ij,ij->j", straight, pull @ straight),
        np.einsum("ij,ij->j", curved, bending @ curved) - bending.sum(axis=1) @ curved**2,
        (pull * matern).sum(),
        settings.noise**2 * pull.trace(),
    )
