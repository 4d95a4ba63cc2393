"""From parameters to the coordinates that the process is fitted in: uncorrelated, with mean 0 and sd 1."""

import math
from typing import Any

import numpy as np

from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import LogNormal, Marginal, Normal

_SCORES = np.linspace(-8, 8, 1601)
_DRAWS = 8192
# A repaired correlation matrix is singular, and rounding along its empty directions must not be magnified.
_LEAST_VARIANCE = 1e-8


class Standardised:
    """The coordinates are the independent standard normals behind the draws, with two exceptions.

    A parameter with two bounds is only scaled, since a response that is linear in it would be S-shaped in its normal
    score. A parameter that `Ranges` keeps within bounds is taken in the free coordinate of its range.
    """

    def __init__(self, parameters: JointDistribution) -> None:
        self._bent = parameters.bend._coordinates if parameters.bend else None
        marginals = list(parameters.marginals.values())
        self._logarithmic = np.array([isinstance(each, LogNormal) for each in marginals])
        scaled = np.array([math.isfinite(each.upper - each.lower) for each in marginals])
        self._tables = {
            index: _ScoreTable(each)
            for index, each in enumerate(marginals)
            if not (scaled[index] or isinstance(each, Normal | LogNormal))
        }
        centre, one_sd = (parameters.before_bend(np.zeros((len(marginals), 1))), parameters.sd[:, None].copy())
        centre[scaled] = parameters.mean[scaled, None]
        for index in np.flatnonzero(self._logarithmic):
            one_sd[index] = marginals[index].slope(np.zeros(1)) / centre[index]
            centre[index] = np.log(centre[index])
        centre[list(self._tables)], one_sd[list(self._tables)] = 0.0, 1.0
        correlation = parameters.normal_correlation.to_numpy()
        if self._bent or (correlation - np.eye(len(marginals)))[scaled].any():
            draws = parameters.sample(_DRAWS, sampler="sobol")[list(parameters.names)].to_numpy().T
            own = self._own(draws, np)
            own = own[:, np.isfinite(own).all(axis=0)]
            centre, one_sd = own.mean(axis=1, keepdims=True), own.std(axis=1, keepdims=True)
            correlation = np.atleast_2d(np.corrcoef(own))
        variances, directions = np.linalg.eigh(correlation)
        kept = variances > _LEAST_VARIANCE
        self._centre, self._sd = centre, one_sd
        self.mixing = (directions[:, kept] * np.sqrt(variances[kept])) @ directions[:, kept].T
        self._unmixing = (directions[:, kept] / np.sqrt(variances[kept])) @ directions[:, kept].T

    def __call__(self, draws: Any, xp: Any = np) -> Any:
        """The coordinates of (parameter, draw) values.

        `xp` is numpy or jax.numpy. A value outside its range gives NaN.
        """
        return self._unmixing @ self.separately(draws, xp)

    def separately(self, draws: Any, xp: Any = np) -> Any:
        """Each parameter's own coordinate, before the correlation is taken out."""
        return (self._own(draws, xp) - self._centre) / self._sd

    def _own(self, draws: Any, xp: Any) -> Any:
        logarithmic = self._logarithmic[:, None]
        with np.errstate(all="ignore"):
            own = xp.where(logarithmic, xp.log(xp.where(logarithmic, draws, 1.0)), draws)
        changed = {index: table(draws[index], xp) for index, table in self._tables.items()}
        if bent := self._bent and self._bent.names:
            if xp is np:
                changed |= dict(enumerate(self._bent.to_free(draws[: len(bent)])))
            else:
                values = self._bent.fixed | dict(zip(bent, draws, strict=False))
                changed |= {at: self._bent.ranges.to_free(name, values[name], values) for at, name in enumerate(bent)}
        return xp.stack([changed.get(index, own[index]) for index in range(len(own))]) if changed else own


class _ScoreTable:
    """The normal score of a value, by monotone cubics, so that JAX can differentiate it for any marginal."""

    def __init__(self, marginal: Marginal) -> None:
        from scipy.interpolate import PchipInterpolator

        with np.errstate(all="ignore"):
            values = np.asarray(marginal.from_normal(_SCORES.copy()))
        scores, values = _SCORES[np.isfinite(values)], values[np.isfinite(values)]
        # Near a bound, neighbouring values differ by little more than rounding.
        steps = np.diff(np.maximum.accumulate(values), prepend=-np.inf)
        distinct = steps > np.maximum(1e-12 * np.abs(values), 1e-30 * marginal.sd)
        cubics = PchipInterpolator(values[distinct], scores[distinct])
        self._knots, self._coefficients = cubics.x, cubics.c

    def __call__(self, values: Any, xp: Any) -> Any:
        knots, values = xp.asarray(self._knots), xp.clip(values, self._knots[0], self._knots[-1])
        piece = xp.clip(xp.searchsorted(knots, values) - 1, 0, len(knots) - 2)
        step, (cubic, square, slope, start) = values - knots[piece], xp.asarray(self._coefficients)[:, piece]
        return ((cubic * step + square) * step + slope) * step + start
