"""One model's trial: its fit to all the tests, and its prediction of each from the others."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import models
from studies.analyses.fit.request import FitRequest, checked_request
from studies.analyses.fit.study import Fit, concluded, explained_failures
from studies.analyses.validate.study import Validation, as_unseen, validation_of
from studies.fitting.bands import Band
from studies.fitting.disagreement import Disagreement
from studies.fitting.first_order import FirstOrder
from studies.fitting.least_squares import Mode, fit_least_squares
from studies.lab.record import LabTest
from studies.soils.soil import Soil

Folds = tuple[tuple[str, ...], ...]
"""The names of the tests that are left out together, for each refit."""


def silent(_: str) -> None:
    """Takes the progress where no one can see it."""


class Terms(NamedTuple):
    """What every model is given."""

    tests: Sequence[LabTest]
    folds: Folds
    fix: Mapping[str, float]
    name: str
    seed: int = 0

    def request(self, model: type[models.SoilModel], progress: Callable[[str], None] = silent) -> FitRequest:
        """A value in `fix` holds for every model that has that parameter."""
        own = {name: value for name, value in self.fix.items() if name in model.parameters()}
        return checked_request(
            model, self.tests, "least-squares", fix=own, name=self.name, draws=None, seed=self.seed, progress=progress
        )


@dataclass(frozen=True, eq=False)
class Trial:
    request: FitRequest
    mode: Mode
    fit: Fit
    left_out: tuple[Band, ...]
    """Each test that is scored, against the band from the others."""

    @property
    def model(self) -> type[models.SoilModel]:
        return self.request.task.model

    @property
    def unknowns(self) -> int:
        return len(self.mode.estimate.free)

    @property
    def left_out_validation(self) -> Validation:
        return Validation(as_unseen(self.fit.soil), self.left_out, self.request.task.seed, (), is_first_order=True)


def trial_of(terms: Terms, model: type[models.SoilModel], progress: Callable[[str], None] = silent) -> Trial:
    request = terms.request(model, progress)
    with explained_failures(model):
        mode = fit_least_squares(request.task, request.settings._replace(insists=True))
        fit = fit_of(request, mode)
        left_out = []
        for number, fold in enumerate(terms.folds, 1):
            step = f"predicting from the other tests, {number} of {len(terms.folds)}"
            left_out += _predicted_without(fold, request, _telling(mode, lambda _, step=step: progress(step)), fit.soil)
    # It may be sent back from a cluster, and must then hold nothing of the terminal.
    request = replace(request, task=replace(request.task, progress=silent))
    return Trial(request, _telling(mode, silent), fit, tuple(left_out))


def fit_of(request: FitRequest, mode: Mode, disagreement: Disagreement | None = None) -> Fit:
    programme = request.task.programme

    def check(soil: Soil) -> Validation:
        first_order = FirstOrder.as_recorded(soil, mode)
        bands = [band for test in programme.experiments for band in first_order.bands(test)]
        return validation_of(soil, programme, bands, request.task.seed, is_first_order=True)

    return concluded(request, mode.outcome, disagreement, check)


def _telling(mode: Mode, progress: Callable[..., None]) -> Mode:
    likelihood = mode.likelihood
    return replace(mode, likelihood=replace(likelihood, task=replace(likelihood.task, progress=progress)))


def _predicted_without(fold: Sequence[str], request: FitRequest, mode: Mode, soil: Soil) -> list[Band]:
    """Where the refit breaks down, the bands are empty, and so get the worst score."""
    others, unseen = mode.likelihood.without(fold), [t for t in request.task.programme.experiments if t.name in fold]
    try:
        first_order = FirstOrder.of(soil, others, others.solver.solve_nearby(mode.estimate.free))
    except np.linalg.LinAlgError:
        empty = [(test, output, np.full(len(test.at), np.nan)) for test in unseen for output in test.readings]
        return [Band(test, output, nothing, nothing, nothing, 1.0) for test, output, nothing in empty]
    return [band for test in unseen for band in first_order.bands(test)]
