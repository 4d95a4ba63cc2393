"""Probabilistic analysis of any function of named parameters: distributions, moments, sensitivity and reliability.

State the parameters as a `JointDistribution`, and pass it with the function to a method such as `fosm`, `monte_carlo`,
`shapley` or `reliability`. Methods that use derivatives need a function written with `jax.numpy`. A draw is one random
set of parameter values. Importing this package switches JAX to float64.
"""

import jax

from uq.averaging import variance_function
from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Beta, LogNormal, Marginal, Normal, Uniform
from uq.distributions.nearest import nearest_correlation
from uq.distributions.ranges import Ranges
from uq.distributions.skewed import Exponential, Gamma, Gumbel, Weibull
from uq.distributions.triangular import Triangular
from uq.distributions.truncated import TruncatedNormal
from uq.errors import PoorSurrogateError, UqError, UqWarning
from uq.inference.prediction_bound import prediction_bound
from uq.outside.design import OutsideDesign
from uq.reliability.analysis import reliability
from uq.reliability.limit import Limit
from uq.reliability.limits import all_of, any_of
from uq.sampling.given_draws import propagate
from uq.sampling.monte_carlo import monte_carlo
from uq.sensitivity.dgsm import dgsm
from uq.sensitivity.local import local_sensitivity
from uq.sensitivity.morris import morris
from uq.sensitivity.shapley import shapley
from uq.sensitivity.simplification import simplifications
from uq.sensitivity.sobol import sobol
from uq.status import Status
from uq.surrogates.building import surrogate, surrogate_from_runs
from uq.surrogates.result import Surrogate
from uq.taylor.expansion import fosm, sosm

jax.config.update("jax_enable_x64", True)

__all__ = [
    "Beta",
    "Exponential",
    "Gamma",
    "Gumbel",
    "JointDistribution",
    "Limit",
    "LogNormal",
    "Marginal",
    "Normal",
    "OutsideDesign",
    "PoorSurrogateError",
    "Ranges",
    "Status",
    "Surrogate",
    "Triangular",
    "TruncatedNormal",
    "Uniform",
    "UqError",
    "UqWarning",
    "Weibull",
    "all_of",
    "any_of",
    "dgsm",
    "fosm",
    "local_sensitivity",
    "monte_carlo",
    "morris",
    "nearest_correlation",
    "prediction_bound",
    "propagate",
    "reliability",
    "shapley",
    "simplifications",
    "sobol",
    "sosm",
    "surrogate",
    "surrogate_from_runs",
    "variance_function",
]
