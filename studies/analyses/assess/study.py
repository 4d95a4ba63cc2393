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
    """Fit every model that suits the tests, and recommend the one that best predicts tests left out.

    After Ctrl-C, it returns what the models that had finished show, with a warning.

    Args:
        models: try these alone.
        fix: parameters to hold at these values, in every model that has them.
        for_path: the path of the prediction that the next test should narrow: `drained`, `undrained`, `oedometer`
            or `isotropic`. By default, it and the next three are those of the tests.
        for_stress: its effective cell pressures, or its largest stresses in compression, in kPa.
        for_strain: its largest axial strain, in shear.
        for_void_ratio: its void ratios, for a model that follows them.
        seed: for the further starting points of each fit.
        client: a `dask.distributed.Client`, whose workers then share the models.
        progress: called with a few words on each step.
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
    """The part that `compare --models` shares."""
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
        raise InputError(f"Several tests are called {', '.join(twice)}. Read them together, which names them apart.")
    return given


def _allowing_for_the_choice(trial: Trial, allowances: Mapping[str, float]) -> Trial:
    if not any(allowances.values()):
        return trial
    outcome = trial.mode.outcome
    outcome = replace(outcome, errors=widened(trial.fit.soil, allowances), notes=[*outcome.notes, WIDENED])
    mode = replace(trial.mode, outcome=outcome)
    return replace(trial, mode=mode, fit=fit_of(trial.request, mode))
