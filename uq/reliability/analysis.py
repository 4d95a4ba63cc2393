"""The probability of passing a limit, by a chosen method."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError, announce, whole_number
from uq.reliability import flags
from uq.reliability.crude import crude_monte_carlo
from uq.reliability.estimate import Estimate
from uq.reliability.event import Event
from uq.reliability.form import from_planes, survey
from uq.reliability.importance import importance_sampling
from uq.reliability.limit import Limit
from uq.reliability.result import Finding, ReliabilityResult
from uq.reliability.sorm import corrected
from uq.reliability.subset import subset_simulation
from uq.sampling.cluster import spread
from uq.sampling.design import keyed_generator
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


def reliability(
    function: Function,
    parameters: JointDistribution,
    limit: Limit | str | None = None,
    method: str = "form",
    *,
    samples: int | None = None,
    seed: int = 0,
    check: bool = True,
    failure_margin: Function | None = None,
    client: Any = None,
) -> ReliabilityResult:
    """The probability that an output passes a limit or is beyond failure, at each of its points.

    Args:
        limit: a `Limit`, or its text. By default, the function's only output is below 0.
        method: `form`, `sorm` or `importance`, which need derivatives; `subset` or `mc`, which do not.
        samples: 100,000 for `mc`; otherwise 10,000 for each point, and in subset simulation for each level.
        check: check FORM and SORM by importance sampling, and let sampling answer where they cannot.
        failure_margin: a smooth function of the parameters that is below 0 at the points where `function` is
            `BEYOND_FAILURE`, such as strength - load. It lets the searches see failure coming.
        client: a `dask.distributed.Client`, to sample on its cluster with the same digits. It shares out the draws of
            `mc`, and for the other methods the points.
    """
    result = Analysis(Event(function, parameters, limit, failure_margin), samples, seed, client).run(method, check)
    announce(result.warnings[len(parameters.repairs) :])
    return result


class Analysis:
    """Methods run on one event share its design points and its draws."""

    def __init__(self, event: Event, samples: int | None, seed: int, client: Any = None) -> None:
        self._event, self._seed, self._client = event, whole_number("seed", seed, 0), client
        given = None if samples is None else whole_number("samples", samples, _FEWEST_SAMPLES)
        self._samples, self._crude_samples = given or _SAMPLES, given or _CRUDE_SAMPLES
        self._level = min(self._samples, _LARGEST_LEVEL)
        self._survey = cache(lambda point: survey(event, point))
        self._by_subsets: dict[int, Estimate] = {}
        self._by_importance: dict[int, Estimate] = {}

    def run(self, method: str, check: bool = True) -> ReliabilityResult:
        if method not in METHODS:
            raise UqError(f"Unknown method {method!r}. Use one of {', '.join(METHODS)}.")
        event = self._event
        if method != "mc" and not event.has_margin:
            raise UqError(
                f"{METHODS[method]} needs a margin to follow, and here failure is only a status. "
                "Use the method mc, or put a limit on an output."
            )
        findings = [
            each._replace(flags=(*each.flags, *flags.sampling_flags(each.sampled)))
            for each in self._findings(method, check)
        ]
        cautions = flags.messages(
            [each.flags for each in findings], lambda chosen: f"{METHODS[method]}, for {event.layout.name_rows(chosen)}"
        )
        cautions += flags.conditional_on([each.sampled.inadmissible for each in findings])
        samples = {"mc": self._crude_samples, "subset": self._level}.get(method, self._samples)
        warnings = (*map(str, event.parameters.repairs), *cautions)
        return ReliabilityResult(
            method, event.limit, samples, self._seed, warnings, event.layout, event.parameters, tuple(findings)
        )

    def _findings(self, method: str, check: bool) -> list[Finding]:
        points = range(self._event.layout.size)
        if method == "mc":
            estimates = crude_monte_carlo(self._event, self._crude_samples, self._seed, self._client)
        elif method == "subset":
            self._simulate_subsets(points)
            estimates = [self._by_subsets[point] for point in points]
        else:
            if sample := check or method == "importance":
                self._sample_about_design_points(points)
            return [self._from_design_points(method, point, sample) for point in points]
        return [Finding(each, int(each.counts.sum())) for each in estimates]

    def _simulate_subsets(self, points: Iterable[int]) -> None:
        points = [point for point in points if point not in self._by_subsets]
        work = partial(_by_subsets, self._event, self._level, self._seed)
        self._by_subsets |= zip(points, spread(work, points, len(points), self._client, 1), strict=True)

    def _sample_about_design_points(self, points: Iterable[int]) -> None:
        """By subset simulation where there are none, or where the draws about them all fall on one side."""
        points = [point for point in points if point not in self._by_importance]
        designs = {point: [(each.normal, each.beta) for each in self._survey(point).design_points] for point in points}
        tasks = [(point, found) for point, found in designs.items() if found]
        work = partial(_by_importance, self._event, self._samples, self._seed)
        estimates = dict(zip(dict(tasks), spread(work, tasks, len(tasks), self._client, 1), strict=True))
        left = [point for point in points if point not in estimates or math.isnan(estimates[point].probability)]
        self._simulate_subsets(left)
        for point in left:
            spent = estimates[point].counts if point in estimates else 0
            estimates[point] = replace(self._by_subsets[point], counts=self._by_subsets[point].counts + spent)
        self._by_importance |= estimates

    def _from_design_points(self, method: str, point: int, sample: bool) -> Finding:
        designs, obstacle, evaluations = self._survey(point)
        planes, raised = list(designs), []
        if not designs:
            raised.append(flags.BLOCKED if obstacle == Status.INADMISSIBLE else flags.NO_DESIGN_POINT)
        elif len(designs) > len({each.mode for each in designs}):
            raised.append(flags.SEVERAL)
        if designs and method == "sorm":
            curved = [corrected(each, point) for each in designs]
            evaluations += 2 * (self._event.dimensions - 1) * len(designs)
            # A mode's further point with such curvature is a saddle between others, whose curvature covers it.
            nearest = {each.mode: index for index, each in reversed(list(enumerate(designs)))}
            planes = [each for each in curved if each] if all(curved[index] for index in nearest.values()) else []
            raised += [] if planes else [flags.TOO_CURVED]

        sampled = self._by_importance[point] if sample else None
        evaluations += int(sampled.counts.sum()) if sampled else 0
        if method == "importance" or not planes:
            return Finding(sampled or Estimate(method), evaluations, None, designs, tuple(raised))
        estimate = from_planes(method, planes)
        if sampled and flags.disagree(estimate, sampled):
            raised.append(flags.DISAGREES)
        return Finding(estimate, evaluations, sampled, designs, tuple(raised))


def _by_subsets(event: Event, samples: int, seed: int, point: int) -> Estimate:
    return subset_simulation(event, point, samples, keyed_generator(seed, point, 0))


def _by_importance(event: Event, samples: int, seed: int, task: tuple[int, list[tuple[np.ndarray, float]]]) -> Estimate:
    point, designs = task
    return importance_sampling(event, point, designs, samples, keyed_generator(seed, point, 1))
