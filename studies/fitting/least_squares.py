"""The least-squares fit, which finds the posterior's mode, starting from the classical values.

The parameters' uncertainty comes from Laplace's approximation: a normal distribution around that mode.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

import models
from models.classical.determination import Determination
from models.core.errors import UnsuitableModelError
from studies.fitting.errors.departures import COMPRESSION
from studies.fitting.likelihood import Likelihood
from studies.fitting.outcome import Outcome, Task
from studies.fitting.priors import normal_prior
from studies.fitting.running import compiling_meanwhile
from studies.fitting.targets import EXTRAS, READINGS, targets_of
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.distributions.ranges import Coordinates, Ridge
from uq.inference.least_squares import Estimate, Evaluation, NormalPrior
from uq.inference.ridge import AlongTheRidge, ridge_forms
from uq.inference.walls import Walls

_FURTHER_STARTS, _SPARE_STARTS = 2, 40
_ADMISSIBLE_BEYOND = np.array([0.25, 2.0])
# A parameter is reported as resting on the priors, or on the tests and priors, when the priors give these shares of its
# variance. That applies only if its sd is still over `_STILL_WIDE` times its prior sd.
_RESTS_ON_PRIORS, _LEANS_ON_PRIORS = 0.5, 0.25
_STILL_WIDE = 0.25
_FAR_FROM_USUAL = 4
_MUCH_WORSE, _HARDLY_MISSED = 1.5, 0.01


class Settings(NamedTuple):
    softening: bool = False
    freed: Collection[str] = ()
    prior: Soil | None = None
    extras: Collection[str] = EXTRAS
    across_densities: bool = False
    keeps_every_test: bool = False
    insists: bool = False
    """Whether to fit a model even if its classical determination finds it unsuitable, so that it still gets a score."""


@dataclass(frozen=True, eq=False)
class Mode:
    likelihood: Likelihood
    estimate: Estimate
    outcome: Outcome

    @property
    def chart(self) -> Walls | AlongTheRidge:
        """The coordinates in which a sampler explores this posterior."""
        ridge = self.outcome.ridge
        return AlongTheRidge.of(self.estimate, ridge.forms) if ridge else self.estimate.walls


def fit_least_squares(task: Task, settings: Settings) -> Mode:
    mode, at_first = _fit(task, settings)
    before = _miss_in_shear(mode.likelihood, mode.estimate.evaluation)
    kept = tuple(each for each in task.programme.experiments if each.path not in COMPRESSION)
    is_worse = task.model.is_fitted_as_by_hand and before > _MUCH_WORSE * at_first + _HARDLY_MISSED
    if settings.keeps_every_test or not is_worse or len(kept) == len(task.programme.experiments):
        return mode
    # The fit may have matched the compression tests at the cost of the triaxial tests, by treating every sheared
    # specimen as departing from the mean in the same way. So it is tried again without the compression tests.
    in_shear = _fit(replace(task, programme=replace(task.programme, experiments=kept)), settings)[0]
    if _MUCH_WORSE * _miss_in_shear(in_shear.likelihood, in_shear.estimate.evaluation) > before:
        return mode
    in_shear.outcome.warnings.append(
        f"{task.model.name} cannot follow both the triaxial and the compression tests: fitted to both, it misses the "
        f"deviator by {before:.0%} of the peak. The compression tests (isotropic and oedometer) are therefore left "
        "out of the fit. If settlement under a wide load matters most, fit the compression tests alone."
    )
    return replace(in_shear, outcome=replace(in_shear.outcome, used=tuple(each.name for each in kept)))


def _miss_in_shear(likelihood: Likelihood, found: Evaluation) -> float:
    """The root mean square error of the deviator, as a share of the peak."""
    errors = (found.predicted - likelihood.readings.observations.value)[likelihood.readings.kinds == "deviator"]
    return float(np.sqrt(np.mean(errors**2))) if errors.size else 0.0


def _fit(task: Task, settings: Settings) -> tuple[Mode, float]:
    """The fit, and the error of the deviator at its first starting point (see `_miss_in_shear`)."""
    warnings, classical = [], None
    try:
        classical = task.determine(task.programme.curves, task.fixed)
    except models.ModelError as error:
        if isinstance(error, UnsuitableModelError) and not settings.insists:
            raise
        warnings.append(
            f"The fit starts from usual values of the parameters, because the classical determination fails: {error}."
        )
    coordinates, held = _unknowns(task, settings, classical)
    measured = task.model.ratios().keys() - classical.customary.keys() if classical else ()
    prior = normal_prior(task.model, coordinates, settings.prior, measured)
    targets = targets_of(task.programme.experiments, settings.softening, settings.extras)

    slow = [part.simulation for each in targets for part in each.parts if classical and task.model.ratios()]
    with compiling_meanwhile(task.model, classical.values if classical else {}, slow):
        starts, wanted = _starts(task, classical, coordinates, prior)
        coordinates.linearised(prior.centre)  # with ratios, this is as slow to compile as a test
    tested, across_densities = (
        np.array(task.programme.pressures),
        settings.across_densities or task.model.follows_void_ratio,
    )
    # Users predict a little outside the pressures tested, so the parameters must be admissible there too. The tested
    # range alone is used only if fixed values make the wider range impossible.
    for pressures in (tested * _ADMISSIBLE_BEYOND, tested):
        likelihood = Likelihood(task, targets, coordinates, prior, pressures, across_densities)
        if usable := list(islice(filter(likelihood.solver.can_start_at, starts), wanted)):
            break
    else:
        if classical and (refusal := task.model.refusal(classical.values)):
            raise models.ModelError(f"with the values given to --fix, {refusal}")
        raise models.ModelError(
            "the fit cannot begin, because the parameters are inadmissible at every starting point tried, or the "
            "model cannot start one of the tests. Check the values given to --fix, each test's starting stress and "
            "void ratio, and that the model suits the soil"
        )
    at_first = _miss_in_shear(likelihood, likelihood.solver.at(usable[0]))
    # The rough fit that picks the best start weighs all tests alike, so it could sacrifice the triaxial tests to a test
    # that the model cannot follow. A model that is fitted as by hand therefore starts from its classical values.
    is_by_hand = task.model.is_fitted_as_by_hand and wanted == 1
    estimate = likelihood.solver.solve(usable[0] if is_by_hand else likelihood.solver.best_start(usable))

    outcome = replace(outcome_of(likelihood, estimate), classical=classical)
    outcome.warnings[:0] = warnings
    outcome.basis.update(dict.fromkeys(coordinates.fixed, "classical value, held"))
    outcome.basis.update({name: f"held at 0: {why}" for name, why in held.items()})
    if any(target.is_curve for target in targets):
        reach = "over its whole length" if settings.softening else "up to its peak"
        outcome.notes.insert(0, f"Each curve is matched at {READINGS} readings {reach}, however densely it is logged.")
    if settings.prior:
        outcome.notes.append(f"The prior is the soil {settings.prior.name}.")
    return Mode(likelihood, estimate, outcome), at_first


def _starts(
    task: Task, classical: Determination | None, coordinates: Coordinates, prior: NormalPrior
) -> tuple[list[np.ndarray], int]:
    """Starting points, the most promising first, and how many of the admissible ones to descend from."""
    start, random = _classical_start(classical, coordinates, prior.centre), np.random.default_rng(task.seed)
    if task.model.follows_void_ratio:
        # Usual values would miss this soil's void ratios, so the spare starts lie around the first.
        spare = start + prior.sd * random.standard_normal((_SPARE_STARTS, len(start)))
        return [start, *spare], 1 if classical else 2 + _FURTHER_STARTS
    is_failure = [task.model.parameters()[name].group == "failure" for name in coordinates.names]
    blend = np.where(is_failure, start, prior.centre)
    further = blend + prior.sd * random.standard_normal((_FURTHER_STARTS, len(start))) / 2
    return [start, blend, *further], 1 if task.model.is_fitted_as_by_hand and classical else 2 + _FURTHER_STARTS


def _unknowns(task: Task, settings: Settings, classical: Determination | None) -> tuple[Coordinates, dict[str, str]]:
    """The parameters to be fitted, and the reason for each parameter that is held on its bound instead."""
    model, about = task.model, task.model.parameters()
    freed = {
        *settings.freed,
        *model.usually_fitted,
        *(name for name, each in about.items() if settings.softening and each.group == "softening"),
    }
    if any(curve.turns for curve in task.programme.curves.oedometer):
        freed.update(model.unloading_parameters)
    wanted = [name for name, each in about.items() if each.default is None or name in freed]
    # A parameter held on its bound has no free coordinate. One that does not affect the curves keeps its classical
    # value.
    found, conventions = (classical.values, classical.held) if classical else ({}, {})
    held = {name: why for name, why in conventions.items() if found[name] == about[name].lower and name not in freed}
    fixed = {name: value for name, value in found.items() if name in held or name not in wanted} | dict(task.fixed)
    names = tuple(name for name in wanted if name not in fixed)
    if not names:
        raise models.ModelError(
            "every parameter is fixed, so there is nothing to fit. Use `soiluq validate` to check the fixed values "
            "against the tests"
        )
    return Coordinates(ranges_of(model), names, fixed), held


def outcome_of(likelihood: Likelihood, estimate: Estimate) -> Outcome:
    coordinates, prior, mixture = likelihood.coordinates, likelihood.prior, estimate.mixture
    names, warnings = coordinates.names, []
    vector, chain = coordinates.linearised(estimate.free)
    shares = dict(zip(names, estimate.prior_share.tolist(), strict=True))
    narrowing = np.linalg.norm(estimate.covariance_root, axis=1) / prior.sd
    wide = [name for name, left in zip(names, narrowing, strict=True) if left > _STILL_WIDE]
    assumed = tuple(name for name in wide if shares[name] > _RESTS_ON_PRIORS)
    if not estimate.converged:
        warnings.append(
            "The fit had not converged when it reached its limit of iterations. Check the fitted curves against the "
            "tests in the report (--report)."
        )
    scores = (estimate.free - prior.centre) / prior.sd
    if far := [name for name, score in zip(names, scores, strict=True) if abs(score) > _FAR_FROM_USUAL]:
        warnings.append(
            f"Far outside the usual range for soils: {', '.join(far)}. Check the units, and that the model suits the "
            "soil."
        )
    basis = {name: "tests and priors" for name in wide if shares[name] > _LEANS_ON_PRIORS}
    return Outcome(
        values=coordinates.fixed | dict(zip(names, vector.tolist(), strict=True)),
        scattered=names,
        root=chain @ estimate.covariance_root,
        basis=basis | dict.fromkeys(assumed, "priors"),
        assumed=assumed,
        classical=None,
        notes=[
            "The standard deviations are the uncertainty of the soil's mean behaviour. A new specimen scatters more "
            "widely, because it also differs from that mean."
        ],
        warnings=warnings,
        prior_share=shares,
        misfit=likelihood.misfit(estimate.linearised.blocks, mixture.typical_sds),
        errors=likelihood.error_model(estimate.free, mixture.sds, mixture.weights),
        ridge=Ridge(names, ridge_forms(estimate, likelihood.evaluate))
        if likelihood.task.model.follows_void_ratio
        else None,
    )


def _classical_start(classical: Determination | None, coordinates: Coordinates, centre: np.ndarray) -> np.ndarray:
    """The prior's centre stands in for any value that is missing or out of range."""
    if classical is None:
        return centre
    free = coordinates.to_free([classical.values.get(name, np.nan) for name in coordinates.names])
    return np.where(np.isfinite(free), free, centre)
