"""From laboratory tests to the model to use, how far to trust it, and the test to run next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from studies.analyses.assess.aim import Aim
from studies.analyses.assess.allowance import WIDENED, allowances_of, widened
from studies.analyses.assess.candidates import Candidates, Model, by_reason, candidates_for, is_dilating
from studies.analyses.assess.choice import Choice
from studies.analyses.assess.contest import Contest, contest_of
from studies.analyses.assess.layers import layers_in
from studies.analyses.assess.next_test import advice_for
from studies.analyses.assess.result import Assessment
from studies.analyses.assess.trial import Terms, Trial, fit_of, silent
from studies.analyses.fit.request import checked_name
from studies.analyses.fit.study import explained_failures
from studies.common.errors import InputError, at_place, warnings_held
from studies.fitting.disagreement import disagreement_in
from studies.lab.record import LabTest
from uq.errors import announce, whole_number


def assess(
    tests: Sequence[LabTest],
    models: Sequence[str | Model] | None = None,
    *,
    fix: Mapping[str, float] | None = None,
    name: str = "assessed soil",
    for_path: str | None = None,
    for_stress: float | Sequence[float] | None = None,
    for_strain: float | None = None,
    for_void_ratio: float | Sequence[float] | None = None,
    seed: int = 0,
    client: Any = None,
    progress: Callable[[str], None] | None = None,
) -> Assessment:
    """Fit every model that suits the tests, and recommend the one that best predicts tests left out of its fit.

    The four `for_` arguments describe the prediction that matters to you, which the next test should narrow. By default
    they follow the tests. After Ctrl-C, the result covers the models that had finished, and has a warning.

    Args:
        tests: The laboratory tests, from `read_tests`.
        models: The models to try, by name or class. By default, all that suit the tests.
        fix: Parameters to keep at these values, in every model that has them.
        name: The name of the recommended soil.
        for_path: The loading that matters: `drained`, `undrained`, `oedometer` or `isotropic`.
        for_stress: The effective cell pressures that matter, or the largest stresses in compression, in kPa.
        for_strain: The largest axial strain that matters in shear, as a fraction.
        for_void_ratio: The void ratios that matter, for a model that follows the void ratio.
        seed: The seed for the extra starting points of each fit.
        client: A `dask.distributed.Client`, to share the models among its workers.
        progress: A function that is called with a few words on each step.

    Returns:
        The recommended soil, in `soil`, with each model's scores and the advice on the next test.
    """
    tests, progress = _checked(tests), progress or silent
    aim = Aim.checked(for_path, for_stress, for_strain, for_void_ratio)
    with at_place("The assessment"):
        terms = Terms(tests, (), dict(fix or {}), checked_name(name), whole_number("seed", seed, 0))
    with warnings_held():
        candidates, contest, choice = ranked(terms, models, client, progress)
        allowances = allowances_of(contest.trials, choice)
        best = _allowing_for_the_choice(contest.trials[choice.recommended], allowances)
        advice, is_interrupted, faults = None, bool(contest.unfinished), []
        try:
            with explained_failures(best.model):
                advice = advice_for(best, aim, progress)
                progress("looking for a test that disagrees")
                if disagreement := disagreement_in(best.mode):
                    best = replace(best, fit=fit_of(best.request, best.mode, disagreement))
        except KeyboardInterrupt:
            is_interrupted = True
        except InputError as error:  # the fits are worth keeping without these
            lost = "the search for a test that disagrees" + " and the advice on the next test" * (not advice)
            faults.append(f"The result lacks {lost}, because a further fit failed. {error}")
    assessment = Assessment(
        trials={name: best if name == choice.recommended else contest.trials[name] for name in choice.order},
        choice=choice,
        allowances=allowances,
        advice=advice,
        layers=layers_in(tests),
        not_tried=candidates.passed_over,
        failed=contest.failed,
        unfinished=contest.unfinished,
        is_interrupted=is_interrupted,
        faults=tuple(faults),
        terms=terms,
        aim=aim,
    )
    announce(assessment.warnings)
    return assessment


def ranked(
    terms: Terms, named: Sequence[str | Model] | None, client: Any, progress: Callable[[str], None]
) -> tuple[Candidates, Contest, Choice]:
    """Fit, cross-validate and rank the models. `compare --models` uses this too."""
    candidates = candidates_for(terms, named)
    with at_place("--scheduler"):  # a model's own error does not get this far
        contest = contest_of(terms._replace(folds=candidates.folds), candidates.tried, client, progress)
    if not contest.trials:
        raise InputError("\n".join(["No model could be fitted to these tests.", *by_reason(contest.failed)]))
    return candidates, contest, Choice.among(contest.trials, is_dilating(terms.tests))


def _checked(tests: Sequence[LabTest]) -> list[LabTest]:
    given: list[Any] = [tests] if isinstance(tests, LabTest | str) else list(tests)
    if not given or not all(isinstance(test, LabTest) for test in given):
        raise InputError("assess takes one or more laboratory tests. Read them first, with studies.read_tests(files).")
    names = [test.name for test in given]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"Several tests are called {', '.join(twice)}. Read all the files in one call of studies.read_tests, "
            "which gives each test a name of its own."
        )
    return given


def _allowing_for_the_choice(trial: Trial, allowances: Mapping[str, float]) -> Trial:
    if not any(allowances.values()):
        return trial
    outcome = trial.mode.outcome
    outcome = replace(outcome, errors=widened(trial.fit.soil, allowances), notes=[*outcome.notes, WIDENED])
    mode = replace(trial.mode, outcome=outcome)
    return replace(trial, mode=mode, fit=fit_of(trial.request, mode))
