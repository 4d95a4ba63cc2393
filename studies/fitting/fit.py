"""From laboratory tests to a soil."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import models
import uq
from models.classical.determination import Determination
from models.duncan_chang.hyperbola import ESTIMATORS
from studies.errors import InputError, at_place, require_choice
from studies.fitting.bayes.priors import fixed_by
from studies.fitting.bayes.readings import EXTRAS
from studies.fitting.cautions import fit_cautions
from studies.fitting.classical import fit_classical
from studies.fitting.held import held_values
from studies.fitting.least_squares import fit_least_squares
from studies.fitting.measurements import Measurements, usable_measurements
from studies.fitting.outcome import Outcome, Task
from studies.fitting.validation import Validation, check_against
from studies.lab.record import LabTest
from studies.soils.origin import FitRecord
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil, check_values
from uq.errors import announce, whole_number

if TYPE_CHECKING:
    from studies.fitting.bayes.posterior import Posterior

METHODS = ("least-squares", "classical", "bayes")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    soil: Soil
    method: str
    validation: Validation
    """Against the tests that were fitted, which flatters it."""
    basis: dict[str, str]
    """What each parameter rests on."""
    prior_share: dict[str, float]
    """Least squares: the share of each parameter's variance that comes from the priors."""
    classical: Determination | None
    """The regressions on all tests: the classical fit itself, or the start of least squares."""
    sets: int
    """Classical: the number of determinations behind the statistics."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    posterior: "Posterior | None" = None

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter."""
        frame = self.soil.parameters.to_frame().drop(columns="distribution")
        names = frame["parameter"]
        return frame.assign(
            cov=frame["sd"] / frame["mean"].abs().replace(0, np.nan),
            unit=[self.soil.model.parameters()[name].unit for name in names],
            classical=names.map(self.classical.values if self.classical else {}).astype(float),
            prior_share=names.map(self.prior_share).astype(float),
            rests_on=names.map(self.basis),
        )

    def __repr__(self) -> str:
        return f"Fit ({self.soil.model.name}, {self.method})\n{self.to_frame()}"


def fit(
    model: str | type[models.SoilModel],
    tests: Sequence[LabTest],
    method: str = "least-squares",
    *,
    fix: Mapping[str, float] | None = None,
    free: Sequence[str] = (),
    name: str = "fitted soil",
    softening: bool = False,
    estimator: str | None = None,
    middle: Mapping[str, tuple[float, float]] | None = None,
    prior: Soil | None = None,
    draws: int | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    _extras: Collection[str] = EXTRAS,
) -> Fit:
    """Fit a model to drained, undrained, isotropic, oedometer and K0 tests. One it cannot use is named in a warning.

    Args:
        method: `least-squares`, `classical` or `bayes`.
        fix: parameters to hold at these values.
        free: parameters with a default, such as Cam-Clay's OCR, that least squares is to fit too.
        softening: least squares also matches the readings after the peak.
        estimator: for Duncan-Chang's hyperbola: `70-95` (the default), `68-95`, `middle` or `whole`.
        middle: the straight middle range as two axial strains, by a test's name or a pattern such as `*`.
        prior: for `bayes`, a soil whose scatter replaces the weak priors. What it fixes stays fixed.
        draws: for `bayes`, the least number of posterior draws.
        progress: called with a few words on each step.
    """
    require_choice("method", method, METHODS)
    name = " ".join(name.split())
    if not name.isprintable():
        raise InputError(f"The name {name!r} holds a control character. Give another with --name.")
    with at_place("The fit"):
        law = model
        if isinstance(law, str):
            law = models.get_model(law).variant([*models.get_model(law).parameters(), *(fix or ())])
        seed = whole_number("seed", seed, 0)
        measured = usable_measurements(law, tests)
    with at_place("--fix"):
        fixed = {key: float(value) for key, value in (fix or {}).items()}
        law.check_names([*law.parameters(), *fixed])
        check_values(law, fixed)
    if softening and method == "classical":
        raise InputError(
            "The classical method uses no readings after the peak. Drop --softening, or use least squares."
        )
    if method != "bayes" and (prior or draws):
        raise InputError(f"--prior and --draws belong to the method bayes, not to {method}. Add --method bayes.")
    if prior:
        fixed = fixed_by(prior, law, fixed)
        free = [
            *free,
            *(n for n in prior.parameters.names if law.parameters()[n].default is not None and n not in fixed),
        ]
    _check_freed(law, method, free, fixed)
    held = held_values(law, measured, list(tests), fixed)

    options = _hyperbola_options(law, measured, estimator, middle or {})
    task = Task(
        law,
        measured,
        fixed | {key: value for key, (value, _) in held.items()},
        options,
        seed,
        progress or (lambda _: None),
    )
    try:
        outcome = fit_classical(task) if method == "classical" else fit_least_squares(task, softening, free)
        if method == "bayes":
            from studies.fitting.bayes import calibration  # the sampler is slow to import

            count = whole_number("draws", calibration.DRAWS if draws is None else draws, 100)
            outcome = calibration.fit_bayes(task, outcome, calibration.Settings(softening, prior, count, _extras))
    except (models.ModelError, uq.UqError) as error:
        raise InputError(f"{law.name} cannot be fitted to these tests: {str(error).rstrip('.')}.") from None

    outcome.notes.extend(f"{each} is held at {value:.3g}: {why}." for each, (value, why) in held.items())
    task.progress("checking the curves")
    soil = _soil(name, task, method, outcome)
    if soil.fit and not (
        outcome.posterior or (outcome.misfit and law.dilates)
    ):  # the fit did not measure it over all the readings
        seen = check_against(soil, measured, seed=seed).misfit()
        misfit = {output: max(error, outcome.misfit.get(output, 0.0)) for output, error in seen.items()}
        soil = replace(soil, fit=replace(soil.fit, misfit=misfit))
    validation = check_against(soil, measured, seed, outcome.posterior.scatter() if outcome.posterior else None)
    warnings = (*validation.warnings, *outcome.warnings, *fit_cautions(task, outcome, validation))
    basis = {each: "fixed" if each in fixed else outcome.basis.get(each, "tests") for each in soil.parameters.means}
    basis |= dict.fromkeys(held, "held: see the notes")
    announce(warnings)
    return Fit(
        soil,
        method,
        validation,
        basis,
        outcome.prior_share,
        outcome.classical,
        outcome.sets,
        tuple(outcome.notes),
        warnings,
        outcome.posterior,
    )


def _check_freed(model: type[models.SoilModel], method: str, free: Sequence[str], fixed: Mapping[str, float]) -> None:
    optional = [name for name, about in model.parameters().items() if about.default is not None]
    if free and method == "classical":
        raise InputError("The classical method cannot fit further parameters. Drop --free, or use least squares.")
    for name in free:
        if name not in optional:
            choice = f"Use {', '.join(optional)}" if optional else "It has none, so drop --free"
            raise InputError(f"--free names {name!r}, which is not an optional parameter of {model.name}. {choice}.")
        if name in fixed:
            raise InputError(f"{name} is given to both --fix and --free. Drop one of the two.")


def _hyperbola_options(
    model: type[models.SoilModel],
    measured: Measurements,
    estimator: str | None,
    middle: Mapping[str, tuple[float, float]],
) -> dict[str, object]:
    if estimator is None and not middle:
        return {}
    if not issubclass(model, models.DuncanChang):
        raise InputError(f"--estimator and --middle belong to duncan-chang, not to {model.name}. Drop them.")
    estimator = estimator or "middle"
    require_choice("estimator", estimator, ESTIMATORS)
    if middle and estimator != "middle":
        raise InputError(f"--middle sets the range of the estimator middle, not of {estimator}. Drop one of the two.")
    ranges: dict[str, tuple[float, float]] = {}
    for pattern, (start, end) in middle.items():
        matched = [c.name for c in measured.curves.drained if c.name == pattern or fnmatchcase(c.name, pattern)]
        if not matched:
            raise InputError(f"--middle names {pattern!r}, which matches no test. Use {', '.join(measured.names)}.")
        if not 0 <= start < end < 1:
            raise InputError(f"--middle runs from {start:g} to {end:g}. Give two axial strains, the smaller first.")
        ranges |= dict.fromkeys(matched, (start, end))
    return {"estimator": estimator, "middle": ranges}


def _soil(name: str, task: Task, method: str, outcome: Outcome) -> Soil:
    sds = np.linalg.norm(outcome.root, axis=1)
    scattered = [each for each, sd in zip(outcome.scattered, sds, strict=True) if sd > 0]
    directions = outcome.root[sds > 0] / sds[sds > 0, None]
    correlation = pd.DataFrame(directions @ directions.T, index=scattered, columns=scattered)
    sd_of = dict(zip(outcome.scattered, sds, strict=True))
    ordered = [each for each in task.model.parameters() if each in outcome.values]
    marginals = {each: uq.Normal(outcome.values[each], sd_of.get(each, 0.0)) for each in ordered}
    record = FitRecord(
        method,
        outcome.used or task.measured.names,
        tuple(curve.sigma3 for curve in task.measured.curves.shear + task.measured.curves.peaks),
        outcome.assumed,
        outcome.misfit,
        tuple(outcome.notes + outcome.warnings),
    )
    joint = uq.JointDistribution(marginals, correlation, strict=True, ranges=ranges_of(task.model))
    description = f"{task.model.title}, fitted by the {method} method"
    return Soil(name, task.model, joint, description=description, fit=record)
