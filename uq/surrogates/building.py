"""Making a surrogate: from a function that is run here, or from runs that exist."""

from collections.abc import Sequence
from typing import Any

from uq.compiled import Function
from uq.distributions.figures import finite_number
from uq.distributions.joint import JointDistribution
from uq.errors import PoorSurrogateError, UqError, announce, whole_number
from uq.reliability.limits import Rule
from uq.sampling.workers import Progress
from uq.surrogates.doubt import Doubt, checked_rule, rows_of
from uq.surrogates.fit import FEWEST_RUNS, MOST_RUNS, Fit
from uq.surrogates.record import Record
from uq.surrogates.result import Surrogate
from uq.surrogates.running import Runner
from uq.surrogates.space import Space
from uq.surrogates.spacing import spread_normals

MAX_ERROR = 0.25
_CANDIDATES = 2**14
# Runs near the limit may mend a fit whose error is a little too large, but not one with this many times the allowed
# error.
_HOPELESS = 2


def surrogate(
    function: Function,
    parameters: JointDistribution,
    runs: int = 40,
    seed: int = 0,
    *,
    limit: Rule | str | Sequence[Rule | str] | None = None,
    refinements: int = 20,
    trend: Function | None = None,
    max_error: float = MAX_ERROR,
    keep_good_rows: bool = False,
    earlier: Record | None = None,
    progress: Progress = None,
) -> Surrogate:
    """Run a slow function a few dozen times, and fit a fast approximation that any method can use in its place.

    The approximation is a Gaussian process for each value of each output. The function is called once for each run, and
    at no other time.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters.
        runs: The number of runs to spread over the distribution, as a Latin hypercube. They are made first.
        seed: The seed of the random numbers. The same seed gives the same result.
        limit: A limit, in any form that `reliability` takes. Further runs are then made one at a time, wherever the
            surrogate is least sure whether the limit is passed (AK-MCS; Echard, Gayton and Lemaire 2011).
        refinements: The most runs to add near the limit.
        trend: A cheap approximation in JAX, with the same parameters and outputs as the function. The Gaussian process
            then has to learn only the difference.
        max_error: The largest cross-validation error to accept, as a fraction of the output's sd.
        keep_good_rows: Whether to give NaN and a warning for an output value that is fitted poorly, and to refuse the
            surrogate only if none of the values that vary is fitted well.
        earlier: The `record` of an earlier surrogate or error. Its runs count towards `runs`, and are not made again.
        progress: A function that is called after each run with the number made and the most that there may be.

    Returns:
        The fitted `Surrogate`.

    Raises:
        PoorSurrogateError: If the fit is too poor to use. Like any other error that stops the runs, it holds those made
            so far as its `record`.
    """
    runs, seed = whole_number("runs", runs, FEWEST_RUNS), whole_number("seed", seed, 0)
    refinements = whole_number("refinements", refinements, 0) * (limit is not None)
    if earlier is not None and not isinstance(earlier, Record):
        raise UqError(f"earlier is a {type(earlier).__name__}. Pass the `record` of a surrogate, or of its error.")
    made, fair = (len(earlier), int(earlier.is_fair.sum())) if earlier else (0, 0)
    new, space = max(runs - fair, 0), Space(parameters, trend)
    most = made + new + refinements
    _require_sensible(most, max_error)
    if limit is not None:
        checked_rule(limit, None)
    if earlier:
        earlier.draws(parameters)
    runner = Runner(function, parameters, earlier)

    def run(draw: Any, is_fair: bool) -> None:
        nonlocal made
        runner.run(draw, is_fair)
        made += 1
        if runner.record:  # a mistake in the limit or the trend then shows after one run
            space.require_outputs(runner.record.layout)
            if limit is not None:
                checked_rule(limit, runner.record.layout)
        if progress:
            progress(made, most)

    try:
        for draw in parameters.from_normal(spread_normals(len(parameters.names), new, seed, made)).T if new else ():
            run(draw, True)
        fit = Fit.of(space, runner.finished())
        rule = None if limit is None else checked_rule(limit, fit.record.layout)
        while rule and made < most:
            before, trial = made, fit.held_to(_HOPELESS * max_error)
            rows = {row for each in rows_of(rule, fit.record.layout) for row in each.values()}
            doubt = Doubt(trial, rule, seed, _CANDIDATES)
            while made < most and (keep_good_rows or not any(trial.refusals)):
                if not (chosen := doubt.next_runs(trial, 1)).size:
                    break
                run(chosen[:, 0], False)
                trial = trial.updated(runner.finished(), rows)
            if made == before:
                break
            # A new cross-validation may widen the uncertainty, and call for more runs.
            fit = Fit.of(space, runner.finished())
        result = Surrogate(_accepted(fit, max_error, keep_good_rows), rule, seed)
    except BaseException as error:  # hours of runs must outlive a crash, or an interrupt
        if runner.record and not isinstance(error, PoorSurrogateError):
            error.record = runner.record  # type: ignore[attr-defined]
            error.add_note(
                f"This error's `record` holds the {len(runner.record)} runs made. Pass it as `earlier`, so that they "
                "are not made again."
            )
        raise
    announce(result.warnings)
    return result


def surrogate_from_runs(
    parameters: JointDistribution,
    inputs: Any,
    outputs: Any = None,
    *,
    limit: Rule | str | Sequence[Rule | str] | None = None,
    trend: Function | None = None,
    max_error: float = MAX_ERROR,
    keep_good_rows: bool = False,
    seed: int = 0,
) -> Surrogate:
    """Fit a surrogate, as `surrogate` does, to runs that have already been made.

    Args:
        parameters: The joint distribution from which the runs were drawn.
        inputs: A table with a row for each run and a column for each uncertain parameter; or the `record` of a
            surrogate or of an error.
        outputs: A table or a dict with an entry for each output, and optionally `status`; or one array. The runs lie
            along the first axis. Leave it out if `inputs` is a `record`.
        limit: A limit, in any form that `reliability` takes. The result then gives its probability, and its `next_runs`
            says where to make more runs.
        trend: A cheap approximation in JAX, with the same parameters and outputs as the function. The Gaussian process
            then has to learn only the difference.
        max_error: The largest cross-validation error to accept, as a fraction of the output's sd.
        keep_good_rows: Whether to give NaN and a warning for an output value that is fitted poorly, and to refuse the
            surrogate only if none of the values that vary is fitted well.
        seed: The seed of the draws with which the probability is estimated.

    Returns:
        The fitted `Surrogate`.

    Raises:
        PoorSurrogateError: If the fit is too poor to use.
    """
    space, seed = Space(parameters, trend), whole_number("seed", seed, 0)
    if isinstance(inputs, Record) == (outputs is not None):
        raise UqError("Give a table of inputs and one of outputs, or else a `record` alone.")
    record = inputs if isinstance(inputs, Record) else Record.of_tables(parameters, inputs, outputs)
    _require_sensible(len(record), max_error)
    rule = None if limit is None else checked_rule(limit, record.layout)
    result = Surrogate(_accepted(Fit.of(space, record), max_error, keep_good_rows), rule, seed)
    announce(result.warnings)
    return result


def require_few(runs: int) -> None:
    if runs > MOST_RUNS:
        raise UqError(
            f"That would be {runs:,} runs, and a surrogate takes up to {MOST_RUNS}. Take fewer: 30 to 60 are usual."
        )


def _require_sensible(runs: int, max_error: float) -> None:
    require_few(runs)
    if finite_number("max_error", max_error) <= 0:
        raise UqError(f"max_error is {max_error:g}. Give a fraction of the output's sd above 0, such as {MAX_ERROR}.")


def _accepted(fit: Fit, max_error: float, keep_good_rows: bool) -> Fit:
    fit = fit.held_to(max_error)
    refusals = [each for each in fit.refusals if each]
    if refusals and not (keep_good_rows and fit.has_a_surface):
        others = f" {len(refusals) - 1} more of the outputs' entries are refused too." if refusals[1:] else ""
        raise PoorSurrogateError(refusals[0] + others, fit.record)
    return fit
