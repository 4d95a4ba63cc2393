"""Predictive density of observations left out, and the weights of competing models."""

import warnings

import numpy as np
from scipy.special import logsumexp, softmax

from uq.sampling.arviz_data import arviz_module, as_arviz, by_draw

HIGHEST_K = 0.7
_STACKING_STEPS = 2000


def smoothed(position: np.ndarray, log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (chain, draw, ...) arrays: each observation's log predictive density, and the Pareto k of that estimate.

    This is Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry 2017). Above `HIGHEST_K` it is unreliable.
    An observation with no tail to fit, as from a constant likelihood or very few draws, is not smoothed and has an
    infinite k.
    """
    try:
        return _by_arviz(position, log_likelihood)
    except ValueError:  # for one such observation, ArviZ 1.x refuses them all
        if log_likelihood.shape[-1] == 1:
            return np.array([-log_mean_exp(-log_likelihood)]), np.array([np.inf])
    each = [smoothed(position, one) for one in np.split(log_likelihood, log_likelihood.shape[-1], axis=-1)]
    densities, shapes = map(np.concatenate, zip(*each, strict=True))
    return densities, shapes


def _by_arviz(position: np.ndarray, log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    groups = {
        "posterior": by_draw({"x": position}, "coordinate"),
        "log_likelihood": by_draw({"y": log_likelihood}, "of"),
    }
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", UserWarning)  # of a high k, which the caller handles
        found = arviz_module().loo(as_arviz(groups), pointwise=True)
    densities = found.elpd_i if hasattr(found, "elpd_i") else found.loo_i
    return np.array(densities), np.nan_to_num(np.array(found.pareto_k), nan=np.inf, posinf=np.inf)


def log_mean_exp(log_values: np.ndarray) -> float:
    return float(logsumexp(np.nan_to_num(log_values, nan=-np.inf)) - np.log(log_values.size))


def weights_without(log_likelihood: np.ndarray) -> np.ndarray:
    """Importance weights of the draws for the posterior without one observation, truncated as by Ionides (2008)."""
    weights = np.minimum(softmax(-log_likelihood.ravel()), log_likelihood.size**-0.5)
    return weights / weights.sum()


def stacking_weights(log_densities: np.ndarray) -> np.ndarray:
    """From (model, observation): the mixture that predicts best (Yao et al. 2018), by expectation-maximisation."""
    densities, weights = softmax(log_densities, axis=0), np.full(len(log_densities), 1 / len(log_densities))
    for _ in range(_STACKING_STEPS):
        weights = weights * np.mean(densities / (weights @ densities), axis=1)
    return weights
