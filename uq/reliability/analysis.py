"""The probability of passing a limit, by a chosen method."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError, announce, whole_number
from uq.reliability import flags
from uq.reliability.checked_subsets import checked_subsets
from uq.reliability.crude import crude_monte_carlo
from uq.reliability.estimate import Estimate
from uq.reliability.event import Event
from uq.reliability.form import survey
from uq.reliability.importance import Mixture, importance_sampling, mixture_about
from uq.reliability.limit import Limit
from uq.reliability.limits import Rule
from uq.reliability.planes import corners_of, from_planes
from uq.reliability.result import Finding, ReliabilityResult, sampled_finding
from uq.reliability.scout import scout, scouts_for
from uq.reliability.sorm import curved_planes
from uq.sampling.cluster import spread
from uq.sampling.design import keyed_generator
from uq.sampling.workers import Outcome, Task
from uq.status import Status

METHODS = {
    "form": "FORM",
    "sorm": "SORM",
    "importance": "Importance sampling",
    "subset": "Subset simulation",
    "mc": "Monte Carlo",
}
_SAMPLES, _CRUDE_SAMPLES, _FEWEST_SAMPLES = 10_000, 100_000, 100
# Subset simulation holds a whole level in memory.
_LARGEST_LEVEL = 1_000_000
_MOST_UNEXPLAINED = 0.25
_LONGER_CHECK = 5 * _SAMPLES


def reliability(
    function: Function,
    parameters: JointDistribution,
    limit: Rule | str | Sequence[Rule | str] | None = None,
    method: str = "form",
    *,
    samples: int | None = None,
    seed: int = 0,
    check: bool = True,
    failure_margin: Function | None = None,
    client: Any = None,
) -> ReliabilityResult:
    """Return the probability that the outputs pass a limit, and the reliability index, at each point of the outputs.

    A set of parameters with the status `BEYOND_FAILURE` counts as passing the limit. Sampled probabilities are
    conditional on the parameters being admissible.

    Args:
        function: The model to analyse. It takes a dict of parameter values, and returns an array or a dict of named
            arrays. An optional output `status` holds `Status` codes.
        parameters: The joint distribution of the function's parameters.
        limit: The event whose probability is wanted: a `Limit`; text such as `"strain>0.05"` or `"a>1 or b<0 and c<0"`;
            an `any_of` or an `all_of`; or a list, which means any of its members. By default the function must have one
            output, and the event is that this limit state function is below 0, or is true.
        method: `form` (Hasofer and Lind 1974), `sorm` (Breitung 1984) or `importance` (importance sampling; Melchers
            1989), which need derivatives; or `subset` (subset simulation; Au and Beck 2001) or `mc` (Monte Carlo),
            which do not.
        samples: The number of draws. The default is 100,000 for `mc`. Otherwise it is 10,000 for each point, and in
            subset simulation for each level. With the default, a check that leaves FORM or SORM in doubt is repeated
            with 50,000.
        seed: The seed of the random numbers. The same seed gives the same result.
        check: Whether to check FORM, SORM and subset simulation by importance sampling. The check also gives the answer
            where the chosen method cannot.
        failure_margin: A smooth function of the parameters, such as strength - load, that is below 0 at the points
            where `function` is `BEYOND_FAILURE`. It lets the search for a design point tell how near failure is.
        client: A `dask.distributed.Client`, to sample on its cluster with the same result. The workers share the draws
            of `mc`, and the points for the other methods.

    Returns:
        A `ReliabilityResult`, with the `probability`, the reliability index `beta`, `design_points()` and `to_frame()`.
    """
    event = Event(function, parameters, limit, failure_margin)
    result = Analysis(event, samples, seed, client).run(method, check)
    if limit is None and np.all(result.bound == "upper") and event.is_zero_or_one():
        (output,) = event.layout.shapes
        event = Event(function, parameters, Limit(output, ">"), failure_margin)
        event.cautions += (
            f"{output} is only ever 0 or 1, so 1 is taken as failure. If 0 means failure, give limit='{output}<1'.",
        )
        result = Analysis(event, samples, seed, client).run(method, check)
    announce(result.warnings[len(parameters.repairs) :])
    return result


class Analysis:
    """Runs the reliability methods on one event. They share its design points and its draws."""

    def __init__(self, event: Event, samples: int | None, seed: int, client: Any = None) -> None:
        self._event, self._seed, self._client = event, whole_number("seed", seed, 0), client
        given = None if samples is None else whole_number("samples", samples, _FEWEST_SAMPLES)
        self._samples, self._crude_samples = given or _SAMPLES, given or _CRUDE_SAMPLES
        self._may_sample_more = given is None
        self._level = min(self._samples, _LARGEST_LEVEL)
        self._sightings = cache(lambda point: scout(event, point, scouts_for(self._samples)))
        self._survey = cache(lambda point: survey(event, point, self._sightings(point).normals))
        self._by_subsets: dict[tuple[int, bool], Finding] = {}
        self._by_importance: dict[int, Finding] = {}

    def run(self, method: str, check: bool = True) -> ReliabilityResult:
        if method not in METHODS:
            raise UqError(f"Unknown method {method!r}. Use one of {', '.join(METHODS)}.")
        event = self._event
        if method != "mc" and not event.has_margin:
            raise UqError(
                f"{METHODS[method]} needs a limit state function, a number that shows how near failure is, but here "
                "failure is only a status. Use the method mc, or put a limit on an output."
            )
        findings = self._findings(method, check)
        cautions = flags.messages(
            [each.flags for each in findings], lambda chosen: f"{METHODS[method]}, for {event.layout.name_rows(chosen)}"
        )
        cautions += flags.conditional_on([each.sampled.inadmissible for each in findings])
        samples = {"mc": self._crude_samples, "subset": self._level}.get(method, self._samples)
        warnings = (*map(str, event.parameters.repairs), *event.cautions, *cautions)
        return ReliabilityResult(
            method, event.limit, samples, self._seed, warnings, event.layout, event.parameters, tuple(findings)
        )

    def _findings(self, method: str, check: bool) -> list[Finding]:
        points = range(self._event.layout.size)
        if method == "mc":
            estimates = crude_monte_carlo(self._event, self._crude_samples, self._seed, self._client)
            return list(map(sampled_finding, estimates))
        if method == "subset":
            return self._simulate_subsets(points, check)
        if not check and method != "importance":
            return [self._from_design_points(method, point, None) for point in points]
        self._sample_about_design_points(points)
        findings = [self._from_design_points(method, point, self._by_importance[point]) for point in points]
        doubted = [point for point in points if self._may_sample_more and _needs_longer_check(findings[point])]
        for point, longer in self._by_mixtures(doubted, _LONGER_CHECK).items():
            spent = self._by_importance[point].evaluations + longer.evaluations
            findings[point] = self._from_design_points(method, point, longer._replace(evaluations=spent))
        return findings

    def _simulate_subsets(self, points: Sequence[int], check: bool) -> list[Finding]:
        new = [point for point in points if (point, check) not in self._by_subsets]
        work = partial(checked_subsets, self._event, self._level, self._seed, check)
        for point, finding in zip(new, self._shared_out(work, new), strict=True):
            self._by_subsets[point, check] = finding
        return [self._by_subsets[point, check] for point in points]

    def _sample_about_design_points(self, points: Sequence[int]) -> None:
        """Importance sampling at each point, or subset simulation if it has no design point or is too rough."""
        points = [point for point in points if point not in self._by_importance]
        found = self._by_mixtures([point for point in points if self._survey(point).design_points], self._samples)
        left = [point for point in points if point not in found or flags.is_rough(found[point].estimate)]
        for point, second in zip(left, self._simulate_subsets(left, True), strict=True):
            first = found.get(point, Finding(Estimate(""), 0))
            evaluations = first.evaluations + second.evaluations
            if second.check and flags.DISAGREES in second.flags:
                second = sampled_finding(second.check)  # the user did not ask for the chains' own answer
            better = first if first.estimate.relative_error < second.estimate.relative_error else second
            found[point] = better._replace(evaluations=evaluations)
        self._by_importance |= found

    def _by_mixtures(self, points: Sequence[int], samples: int) -> dict[int, Finding]:
        def mixture(point: int) -> Mixture:
            corners = corners_of(self._survey(point).design_points, self._event.cuts)
            return mixture_about(corners, self._sightings(point).normals)

        work = partial(_by_importance, self._event, samples, self._seed)
        estimates = self._shared_out(work, [(point, mixture(point)) for point in points])
        return dict(zip(points, map(sampled_finding, estimates), strict=True))

    def _shared_out(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterable[Outcome]:
        """The outcome of each task, on the cluster if there is one. With no tasks, the cluster is not contacted."""
        return spread(work, tasks, len(tasks), self._client, 1) if tasks else ()

    def _from_design_points(self, method: str, point: int, sampled: Finding | None) -> Finding:
        found, sightings = self._survey(point), self._sightings(point)
        designs, evaluations = found.design_points, found.evaluations + sightings.evaluations
        planes, raised = list(designs), [flags.UNSEARCHED] * sightings.interrupted
        if not designs:
            raised.append(flags.BLOCKED if found.obstacle == Status.INADMISSIBLE else flags.NO_DESIGN_POINT)
        elif method != "importance" and len(designs) > len({each.mode for each in designs}):
            raised.append(flags.SEVERAL)
        if designs and method == "sorm":
            planes = curved_planes(designs, point)
            evaluations += 2 * (self._event.dimensions - 1) * len(designs)
            raised += [] if planes else [flags.TOO_CURVED]

        check, sampled = sampled.estimate if sampled else None, sampled or Finding(Estimate(method), 0)
        evaluations += sampled.evaluations
        if method == "importance" or not planes:
            raised += [each for each in sampled.flags if each not in raised]
            return sampled._replace(evaluations=evaluations, design_points=designs, flags=tuple(raised))
        estimate = from_planes(method, planes, self._event.cuts)
        if check:
            raised += [*flags.checked(estimate, check), *flags.sampling_flags(check, is_checked=True)]
        elif found.unexplained > _MOST_UNEXPLAINED:
            raised.append(flags.UNEXPLAINED)
        return Finding(estimate, evaluations, check, designs, tuple(raised))


def _by_importance(event: Event, samples: int, seed: int, task: tuple[int, Mixture]) -> Estimate:
    point, mixture = task
    return importance_sampling(event, point, mixture, samples, keyed_generator(seed, point, 1))


def _needs_longer_check(finding: Finding) -> bool:
    """Whether the check was too noisy to confirm FORM or SORM. More draws may do so, and spare the user a warning."""
    is_planar = finding.estimate.estimator in ("form", "sorm")
    return is_planar and flags.UNCONFIRMED in finding.flags and finding.sampled.estimator == "importance"
