"""From laboratory tests to a soil."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import models
import uq
from models.classical.determination import Determination
from studies.analyses.fit.cautions import fit_cautions
from studies.analyses.fit.request import FitRequest, checked_request
from studies.analyses.validate.study import Validation, check_against
from studies.common.errors import InputError
from studies.fitting.classical import fit_classical
from studies.fitting.disagreement import Disagreement, disagreement_in
from studies.fitting.least_squares import fit_least_squares
from studies.fitting.outcome import Outcome, Task
from studies.lab.record import LabTest
from studies.soils.origin import FitRecord
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.display import Displayed, View
from uq.errors import announce, whole_number

if TYPE_CHECKING:
    from studies.fitting.bayes.posterior import Posterior


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Displayed):
    """The result of `fit`: the fitted soil, in `soil`, and how well it matches the tests."""

    soil: Soil
    method: str
    validation: Validation
    """The check against the tests that were fitted. Expect larger errors on new tests."""
    basis: dict[str, str]
    """For each parameter, where its value comes from, such as the tests or the priors."""
    prior_share: dict[str, float]
    """For least squares, the share of each parameter's variance that comes from the priors."""
    classical: Determination | None
    """The regressions on all tests: the classical fit itself, or the start of least squares."""
    sets: int
    """For the classical method, the number of determinations from which the statistics come."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    posterior: "Posterior | None" = None
    disagreement: Disagreement | None = None
    """A test that the others do not predict. It is among the warnings too."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter, with its mean, sd and COV, and where its value comes from."""
        frame = self.soil.parameters.to_frame().drop(columns="distribution")
        names = frame["parameter"]
        return frame.assign(
            cov=frame["sd"] / frame["mean"].abs().replace(0, np.nan),
            unit=[self.soil.model.parameters()[name].unit for name in names],
            classical=names.map(self.classical.values if self.classical else {}).astype(float),
            prior_share=names.map(self.prior_share).astype(float),
            rests_on=names.map(self.basis),
        )

    def _view(self) -> View:
        return View(f"Fit ({self.soil.model.name}, {self.method})", self.to_frame(), self.warnings)


def fit(
    model: str | type[models.SoilModel],
    tests: Sequence[LabTest],
    method: str = "least-squares",
    *,
    fix: Mapping[str, float] | None = None,
    free: Sequence[str] = (),
    name: str = "fitted soil",
    softening: bool | None = None,
    estimator: str | None = None,
    middle: Mapping[str, tuple[float, float]] | None = None,
    prior: Soil | None = None,
    draws: int | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Fit:
    """Fit a model to drained, undrained, isotropic, oedometer and K0 tests.

    A test that the model cannot use is named in a warning.

    Args:
        model: The model, by name or class.
        tests: The laboratory tests, from `read_tests`.
        method: `least-squares`, `classical` (the regressions of the model's paper) or `bayes`.
        fix: Parameters to keep at these values.
        free: Parameters to fit that would otherwise stay at their defaults, such as Cam-Clay's OCR.
        name: The name of the fitted soil.
        softening: Whether to match the readings after the peak too. By default they are matched only for a model that
            follows the void ratio.
        estimator: The readings that set Duncan-Chang's hyperbola: `70-95` (the default), `68-95`, `middle` or `whole`.
        middle: The range for the estimator `middle`, as two axial strains, keyed by a test's name or a pattern such as
            `*`.
        prior: For `bayes`, a soil whose means and scatter replace the weak priors. Parameters that it fixes stay fixed.
        draws: For `bayes`, the least number of posterior draws.
        seed: The seed of the random numbers.
        progress: A function that is called with a few words on each step.

    Returns:
        The fitted soil, with its errors on the tests and the warnings.
    """
    return fit_as_requested(
        checked_request(
            model,
            tests,
            method,
            fix=fix,
            free=free,
            name=name,
            softening=softening,
            estimator=estimator,
            middle=middle,
            prior=prior,
            draws=draws,
            seed=seed,
            progress=progress,
        )
    )


def fit_as_requested(request: FitRequest) -> Fit:
    disagreement = None
    with explained_failures(request.task.model):
        if request.method == "classical":
            outcome = fit_classical(request.task)
        else:
            mode = fit_least_squares(request.task, request.settings)
            outcome, disagreement = mode.outcome, disagreement_in(mode)
        if request.method == "bayes":
            from studies.fitting.bayes import calibration  # the sampler is slow to import

            count = whole_number("draws", calibration.DRAWS if request.draws is None else request.draws, 100)
            outcome = (calibration.fit_bayes if request.samples else calibration.without_sampling)(mode, count)
    found = concluded(request, outcome, disagreement, partial(_checked_by_draws, request.task, outcome))
    announce(found.warnings)
    return found


@contextmanager
def explained_failures(model: type[models.SoilModel]) -> Iterator[None]:
    try:
        yield
    except (models.ModelError, uq.UqError) as error:
        raise InputError(f"{model.name} cannot be fitted to these tests: {str(error).rstrip('.')}.") from None
    except np.linalg.LinAlgError:
        raise InputError(
            f"{model.name} cannot be fitted to these tests: it misses some of them by so much that the arithmetic "
            "breaks down. Check that they are of one soil, and leave out a doubtful test with --exclude, or try "
            "another model."
        ) from None


def _checked_by_draws(task: Task, outcome: Outcome, soil: Soil) -> Validation:
    if soil.fit and not outcome.errors:
        misfit = check_against(soil, task.programme, task.seed, rough=True).misfit()
        soil = replace(soil, fit=replace(soil.fit, misfit=misfit))
    sampled = outcome.posterior if outcome.posterior and outcome.posterior.is_exact else None
    return check_against(soil, task.programme, task.seed, sampled.scatter(soil) if sampled else None)


def concluded(
    request: FitRequest, outcome: Outcome, disagreement: Disagreement | None, check: Callable[[Soil], Validation]
) -> Fit:
    """Make the `Fit`, with its notes and warnings. `check` validates the soil against the tests."""
    task, method, held = request.task, request.method, request.held
    outcome = replace(outcome, basis=dict(outcome.basis), notes=list(outcome.notes), warnings=list(outcome.warnings))
    if method != "classical":
        _name_customary_priors(outcome, task.model, request.prior)
    outcome.notes.extend(f"{each} is held at {value:.3g}: {why}." for each, (value, why) in held.items())
    outcome.warnings.extend([str(disagreement)] if disagreement else [])
    task.progress("checking the curves")
    validation = check(fitted_soil(request.name, task, method, outcome))
    soil = validation.soil
    basis = {
        each: "fixed" if each in task.fixed else outcome.basis.get(each, "tests") for each in soil.parameters.means
    }
    return Fit(
        soil,
        method,
        validation,
        basis | dict.fromkeys(held, "held: see the notes"),
        outcome.prior_share,
        outcome.classical,
        outcome.sets,
        tuple(outcome.notes),
        (*validation.warnings, *outcome.warnings, *fit_cautions(task, outcome, validation)),
        outcome.posterior,
        disagreement,
    )


def fitted_soil(name: str, task: Task, method: str, outcome: Outcome) -> Soil:
    sds = np.linalg.norm(outcome.root, axis=1)
    scattered = [each for each, sd in zip(outcome.scattered, sds, strict=True) if sd > 0]
    directions = outcome.root[sds > 0] / sds[sds > 0, None]
    correlation = pd.DataFrame(directions @ directions.T, index=scattered, columns=scattered)
    sd_of = dict(zip(outcome.scattered, sds, strict=True))
    ordered = [each for each in task.model.parameters() if each in outcome.values]
    marginals = {each: uq.Normal(outcome.values[each], sd_of.get(each, 0.0)) for each in ordered}
    record = FitRecord(
        method,
        outcome.used or task.programme.names,
        tuple(curve.sigma3 for curve in task.programme.curves.shear + task.programme.curves.peaks),
        outcome.assumed,
        outcome.misfit,
        tuple(outcome.notes + outcome.warnings),
        outcome.errors,
        outcome.ridge,
    )
    joint = uq.JointDistribution(marginals, correlation, strict=True, ranges=ranges_of(task.model), ridge=outcome.ridge)
    description = f"{task.model.title}, fitted by the {method} method"
    return Soil(name, task.model, joint, description=description, fit=record)


def _name_customary_priors(outcome: Outcome, model: type[models.SoilModel], prior: Soil | None) -> None:
    """Note each parameter whose prior is a customary ratio, because the test that measures it is missing."""
    for name, lacking in outcome.classical.customary.items() if outcome.classical else ():
        if name in outcome.scattered and not (prior and name in prior.parameters.names):
            ratio = model.ratios()[name]
            found = outcome.values[name] / float(ratio.reference(model.from_values(outcome.values)))
            outcome.basis[name] = f"{outcome.basis.get(name, 'tests and priors')} (a customary ratio)"
            outcome.notes.append(
                f"As {lacking}, the prior of {name} is the customary value, {ratio.customary_in_words}. It allows a "
                f"ratio from {ratio.usual[0]:.2g} to {ratio.usual[1]:.2g}, and the fit gives {found:.2f}."
            )
