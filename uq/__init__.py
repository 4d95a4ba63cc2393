"""Probability for any JAX function of named parameters: joint distributions, Taylor moments, Monte Carlo.

Importing this package switches JAX to float64.
"""

import jax

from uq.distributions.joint import JointDistribution
from uq.distributions.marginals import Beta, LogNormal, Marginal, Normal, TruncatedNormal, Uniform
from uq.distributions.nearest import nearest_correlation
from uq.distributions.ranges import Ranges
from uq.distributions.repair import Repair
from uq.errors import UqError, UqWarning
from uq.moments import Moments
from uq.sampling.monte_carlo import monte_carlo
from uq.sampling.result import MonteCarloResult
from uq.status import Status
from uq.taylor.expansion import TaylorMoments, fosm, sosm

jax.config.update("jax_enable_x64", True)

__all__ = [
    "Beta",
    "JointDistribution",
    "LogNormal",
    "Marginal",
    "Moments",
    "MonteCarloResult",
    "Normal",
    "Ranges",
    "Repair",
    "Status",
    "TaylorMoments",
    "TruncatedNormal",
    "Uniform",
    "UqError",
    "UqWarning",
    "fosm",
    "monte_carlo",
    "nearest_correlation",
    "sosm",
]
