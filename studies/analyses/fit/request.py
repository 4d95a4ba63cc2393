"""The options of a fit, checked against the model and the tests."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import models
from models.classical.procedure import DrainedEnd, Evidence, Held
from models.core.model import require_model
from studies.common.errors import InputError, at_place, require_choice
from studies.fitting.least_squares import Settings
from studies.fitting.outcome import Task
from studies.fitting.priors import fixed_by
from studies.fitting.programme import Programme, programme_of
from studies.fitting.targets import EXTRAS
from studies.lab.record import LabTest
from studies.soils.ranges import usual_value
from studies.soils.soil import Soil, check_values, require_soil_parameters
from uq.errors import whole_number

METHODS = ("least-squares", "classical", "bayes")


@dataclass(frozen=True)
class FitRequest:
    task: Task
    method: str
    name: str
    free: Sequence[str]
    softening: bool
    held: Held
    prior: Soil | None
    draws: int | None
    extras: Collection[str] = EXTRAS
    """The readings, besides the curves, that a Bayesian fit scores."""
    across_densities: bool = False
    """Whether to weigh the curves as for a model that follows the void ratio, so that scores compare with its."""
    samples: bool = True
    """Whether a Bayesian fit samples the posterior. If not, it takes its draws from Laplace's approximation."""
    keeps_every_test: bool = False
    """Whether to fit compression tests that the model cannot follow beside the others, so that each has a score."""

    @property
    def settings(self) -> Settings:
        """The settings of the least-squares fit."""
        return Settings(
            self.softening, self.free, self.prior, self.extras, self.across_densities, self.keeps_every_test
        )


def model_taking(model: str | type[models.SoilModel], fix: Mapping[str, float]) -> type[models.SoilModel]:
    """The form of the model that has the parameters in `fix`."""
    law = require_model(models.get_model(model) if isinstance(model, str) else model)
    return law.variant([*law.parameters(), *fix])


def checked_name(name: str) -> str:
    if not (name := " ".join(name.split())).isprintable():
        raise InputError(f"The name {name!r} holds a control character. Give another with --name.")
    return name


def checked_request(
    model: str | type[models.SoilModel],
    tests: Sequence[LabTest],
    method: str,
    *,
    fix: Mapping[str, float] | None,
    name: str,
    draws: int | None,
    seed: int,
    progress: Callable[[str], None] | None,
    free: Sequence[str] = (),
    softening: bool | None = None,
    estimator: str | None = None,
    middle: Mapping[str, tuple[float, float]] | None = None,
    prior: Soil | None = None,
) -> FitRequest:
    require_choice("method", method, METHODS)
    name = checked_name(name)
    with at_place("The fit"):
        law = model_taking(model, fix or {})
        seed = whole_number("seed", seed, 0)
        programme = programme_of(law, tests)
    with at_place("--fix"):
        fixed = {key: float(value) for key, value in (fix or {}).items()}
        law.check_names([*law.parameters(), *fixed])
        require_soil_parameters(law, fixed)
        check_values(law, fixed)
    if softening and method == "classical":
        raise InputError(
            "The classical method uses no readings after the peak. Drop --softening, or use least squares."
        )
    if method != "bayes" and (prior or draws):
        raise InputError(f"--prior and --draws belong to the method bayes, not to {method}. Add --method bayes.")
    if prior:
        fixed = fixed_by(prior, law, fixed)
    _check_freed(law, method, free, fixed)
    if prior:  # what it scatters is learnt, even where a default or the classical method would hold it
        free = [*free, *(each for each in prior.parameters.names if each not in fixed)]
    held = {key: each for key, each in _held_values(law, programme, tests, fixed).items() if key not in free}
    softening = law.follows_void_ratio if softening is None else softening

    options = _hyperbola_options(law, programme, estimator, middle or {})
    task = Task(
        law,
        programme,
        fixed | {key: value for key, (value, _) in held.items()},
        options,
        seed,
        progress or (lambda _: None),
    )
    return FitRequest(task, method, name, free, softening, held, prior, draws)


def _check_freed(model: type[models.SoilModel], method: str, free: Sequence[str], fixed: Mapping[str, float]) -> None:
    optional = [name for name, about in model.parameters().items() if about.default is not None]
    if free and method == "classical":
        raise InputError("The classical method cannot fit further parameters. Drop --free, or use least squares.")
    for name in free:
        if name not in optional:
            choice = f"Use {', '.join(optional)}" if optional else "The model has none, so drop --free"
            raise InputError(f"--free names {name!r}, which is not an optional parameter of {model.name}. {choice}.")
        if name in fixed:
            raise InputError(f"{name} is given to both --fix and --free. Drop one of the two.")


def _held_values(
    model: type[models.SoilModel], programme: Programme, tests: Sequence[LabTest], fixed: Mapping[str, float]
) -> Held:
    if not (model.classical and model.classical.held):
        return {}
    ends = tuple(
        DrainedEnd(test.sigma3, test.readings["axial_strain"].iloc[-1], test.readings["deviator"].iloc[-1])
        for test in tests
        if test.kind == "drained"
    )
    evidence = Evidence(programme.curves, programme.void_ratios, ends, lambda name: usual_value(model, name, {}))
    try:
        return model.classical.held(model, evidence, fixed)
    except models.ModelError as error:
        raise InputError(str(error)) from None


def _estimators(model: type[models.SoilModel]) -> tuple[str, ...]:
    return model.classical.estimators if model.classical else ()


def _hyperbola_options(
    model: type[models.SoilModel],
    programme: Programme,
    estimator: str | None,
    middle: Mapping[str, tuple[float, float]],
) -> dict[str, object]:
    if estimator is None and not middle:
        return {}
    if not _estimators(model):
        owners = ", ".join(name for name, each in models.registered_models().items() if _estimators(each))
        raise InputError(f"--estimator and --middle belong to {owners}, not to {model.name}. Drop them.")
    estimator = estimator or "middle"
    require_choice("estimator", estimator, _estimators(model))
    if middle and estimator != "middle":
        raise InputError(f"--middle sets the range of the estimator middle, not of {estimator}. Drop one of the two.")
    ranges: dict[str, tuple[float, float]] = {}
    for pattern, (start, end) in middle.items():
        matched = [c.name for c in programme.curves.drained if c.name == pattern or fnmatchcase(c.name, pattern)]
        if not matched:
            raise InputError(f"--middle names {pattern!r}, which matches no test. Use {', '.join(programme.names)}.")
        if not 0 <= start < end < 1:
            raise InputError(f"--middle runs from {start:g} to {end:g}. Give two axial strains, the smaller first.")
        ranges |= dict.fromkeys(matched, (start, end))
    return {"estimator": estimator, "middle": ranges}
