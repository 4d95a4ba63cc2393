"""How many draws each method takes when it is given no number."""

from collections.abc import Iterable

import models
from models.paths.loading import Loading

# Without the driver and with it. The rankings count blocks of runs, and reliability counts the draws at each point.
_DRAWS = {
    "mc": (100_000, 5000),
    "bands": (4096, 1024),
    "reliability": (10_000, 1000),
    "shapley": (16384, 1024),
    "sobol": (8192, 512),
    "dgsm": (8192, 512),
    "morris": (256, 256),
}


def default_draws(purpose: str, test: Loading, laws: Iterable[type[models.SoilModel]]) -> int:
    return _DRAWS[purpose][any(map(test.is_driven, laws))]
