"""The sizes of error that are usual in laboratory tests. docs/reference/specimens.md gives their units and origin."""

from collections.abc import Sequence

import numpy as np

from studies.fitting.errors.readings import PRIOR_WIDTH
from uq.inference.size_prior import SizePrior

# `python -m benchmarks left_out` estimates these from the groups of measured tests, and prints them.
LEARNT = {
    "strength": 0.059,
    "strength spread": 0.68,
    "stiffness": 0.19,
    "stiffness spread": 0.76,
    "dilatancy": 0.053,
    "dilatancy spread": 0.86,
    "deviator_misfit": 0.034,
    "deviator_misfit spread": 0.57,
    "volumetric_strain_misfit": 0.00086,
    "volumetric_strain_misfit spread": 0.66,
    "dilation_misfit": 0.2,
    "dilation_misfit spread": 0.73,
    "correlation": 0.62,
    "deviator unseen": 1.6,
    "volumetric_strain unseen": 1.1,
    "strength by pressure": 0.13,
    "stiffness by pressure": 0.11,
    "dilatancy by pressure": 0.16,
    "deviator beyond": 0.34,
    "volumetric_strain beyond": 0.12,
    "pore_pressure beyond": 0.42,
    "stiffness in compression": 1.1,
    "strength undrained": 0.67,
}
"""Each source's median sd, with the sd of its logarithm between soils (`spread`); then the extrapolation allowances."""

# Too few measured tests have these kinds of reading, so their usual sds are our own wide choices.
_CHOSEN = {"peak_angle_misfit": 0.3, "log_modulus_misfit": 0.1, "poisson_misfit": 0.05}
# A void ratio is weighed and measured to about 0.01. No file gives a second measurement from which to learn that.
_OF_A_VOID_RATIO = (0.01, 0.5)
_CHOSEN_SHARE, _CHOSEN_SPREAD = 0.03, 1.0
ON_OTHER_PATHS = {"strength": 0.1, "stiffness": 0.3, "dilatancy": 0.05}
"""The allowance on a path that none of the measured groups follows, such as plane strain. It is our own choice."""
_LEAST_OF_USUAL = 3e-3
# The fit widens the parameters' priors by sqrt(1 + f^2). The factor f has this median and this sd of its logarithm.
_FURTHER_WIDTH = (0.7, 0.6)


def usual_size(source: str) -> tuple[float, float]:
    """The median sd, and the sd of its logarithm."""
    if source in LEARNT:
        return LEARNT[source], LEARNT[f"{source} spread"]
    if source == "void_ratio":
        return _OF_A_VOID_RATIO
    return _FURTHER_WIDTH if source == PRIOR_WIDTH else (_CHOSEN.get(source, _CHOSEN_SHARE), _CHOSEN_SPREAD)


def size_prior(sources: Sequence[str]) -> SizePrior:
    """The prior of the errors' sds. They are correlated, because a soil whose specimens differ much in one way usually
    does so in the others, and is also fitted less well.
    """
    usual, spread = np.array(list(map(usual_size, sources))).T
    is_error = np.array(sources) != PRIOR_WIDTH
    correlation = np.where(np.eye(len(sources)), 1.0, LEARNT["correlation"] * np.outer(is_error, is_error))
    return SizePrior.of(usual, spread, correlation, np.where(is_error, _LEAST_OF_USUAL * usual, 1.0))
