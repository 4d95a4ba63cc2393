"""What each method of fitting is given, and what it finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import models
from models.classical.curves.curve_set import CurveSet
from models.classical.determination import Determination
from studies.fitting.programme import Programme
from studies.soils.error_model import ErrorModel
from studies.soils.ranges import limits_of, usual_value
from uq.distributions.ranges import Ridge

if TYPE_CHECKING:
    from studies.fitting.bayes.posterior import Posterior


@dataclass(frozen=True)
class Task:
    model: type[models.SoilModel]
    programme: Programme
    fixed: Mapping[str, float]
    options: Mapping[str, object]
    """The options of the classical determination."""
    seed: int
    progress: Callable[[str], None]

    def determine(self, curves: CurveSet, given: Mapping[str, float]) -> Determination:
        """The classical determination on these tests. It raises a ModelError if they do not suit the model."""
        usual = partial(usual_value, self.model)
        steps = Determination(
            self.model, usual, curves, dict(given), self.options, limits=partial(limits_of, self.model)
        )
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                self.model.determine(steps)
        except (FloatingPointError, np.linalg.LinAlgError) as error:
            raise models.ModelError(f"a regression breaks down on these tests ({error})") from None
        return steps


@dataclass(frozen=True)
class Outcome:
    values: dict[str, float]
    scattered: tuple[str, ...]
    root: np.ndarray
    """A square root of the covariance of the `scattered` parameters, with a row for each: the covariance is `root @
    root.T`.
    """
    basis: dict[str, str]
    """For each parameter that the tests alone do not determine, where its value comes from."""
    assumed: tuple[str, ...]
    classical: Determination | None
    notes: list[str]
    warnings: list[str]
    prior_share: dict[str, float] = field(default_factory=dict)
    misfit: dict[str, float] = field(default_factory=dict)
    sets: int = 0
    """The number of classical determinations behind the statistics."""
    used: tuple[str, ...] = ()
    """The names of the tests that the fit used, if it did not use them all."""
    errors: ErrorModel | None = None
    ridge: Ridge | None = None
    posterior: "Posterior | None" = None
