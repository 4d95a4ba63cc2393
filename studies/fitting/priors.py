"""Normal priors in the free coordinates: the weak default ones, or those that a soil file gives."""

from collections.abc import Collection, Mapping

import numpy as np

import models
from studies.common.errors import InputError
from studies.soils.ranges import prior, ranges_of
from studies.soils.soil import Soil
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import NormalPrior

_DRAWS = 8192
# A repaired correlation matrix is singular, and a prior needs some width in every direction.
_LEAST_WIDTH = 1e-4
# The prior of a customary ratio between two parameters is made this many times as wide where a test measures the ratio.
_IF_MEASURED = 2.5


def fixed_by(soil: Soil, model: type[models.SoilModel], fixed: Mapping[str, float]) -> dict[str, float]:
    """The parameters that the prior soil fixes, overridden by those that the user fixes."""
    if soil.model is not model:
        raise InputError(
            f"The prior, {soil.name}, is a {soil.model.name} soil. Give a prior for the model being fitted, "
            f"{model.name}."
        )
    if not soil.parameters.names:
        raise InputError(
            f"The prior, {soil.name}, states no scatter. In its file, give an sd to each parameter that is to be "
            "fitted."
        )
    return soil.parameters.fixed | dict(fixed)


def normal_prior(
    model: type[models.SoilModel], coordinates: Coordinates, soil: Soil | None, measured: Collection[str] = ()
) -> NormalPrior:
    """The prior of the fitted parameters. If a `soil` is given, its admissible draws give the mean and covariance.

    `measured` names the parameters that are usually assumed as a ratio to another, but that a test here measures.
    """
    names = coordinates.names
    stated = [index for index, name in enumerate(names) if soil and name in soil.parameters.names]
    moments = [(0.0, 1.0) if index in stated else prior(model, name) for index, name in enumerate(names)]
    centre, spread = np.array(moments).T
    covariance = np.diag((spread * np.where(np.isin(names, list(measured)), _IF_MEASURED, 1)) ** 2)
    if soil and stated:
        own = Coordinates(ranges_of(model), soil.parameters.names, soil.parameters.fixed)
        draws = soil.parameters.sample(_DRAWS, sampler="sobol")[list(own.names)].to_numpy()
        free = own.to_free(draws.T).T[:, [own.names.index(names[i]) for i in stated]]
        free = free[np.isfinite(free).all(axis=1)]
        if len(free) < _DRAWS / 10:
            raise InputError(
                f"Under 10% of the random parameter sets drawn from the prior, {soil.name}, are admissible (within "
                "the model's allowed ranges). Reduce its standard deviations."
            )
        centre[stated] = free.mean(axis=0)
        covariance[np.ix_(stated, stated)] = np.cov(free.T) + _LEAST_WIDTH * np.diag(free.var(axis=0))
    # A customary ratio stands in for a missing test, so its prior is never widened to absorb the model error in other
    # tests.
    widens = ~np.isin(range(len(names)), stated) & ~np.isin(names, list(model.ratios()))
    return NormalPrior(centre, np.linalg.inv(np.linalg.cholesky(covariance)), widens)
