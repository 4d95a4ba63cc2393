"""A function and its limits, expressed in independent standard normal space.

Throughout this package, a margin is the value of a limit state function: above 0 on the safe side, and below 0 past the
limit. A mode is one limit, and the event is the region in which the limits are passed.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import Layout
from uq.problem import Problem
from uq.reliability.limit import FAILURE, Limit
from uq.reliability.limits import Rule, cuts_of, limits_of, read_rule
from uq.status import Status

# Just over the number of chains that subset simulation moves at once by default.
_BATCH = 1024
_PILOT = 100


class Tangent(NamedTuple):
    margin: float
    gradient: np.ndarray
    """The margin's gradient in the independent standard normals."""
    by_score: np.ndarray
    """The gradient in each parameter's own normal score."""
    status: Status


class Outcomes(NamedTuple):
    """Arrays whose last axis runs over the draws."""

    passed: np.ndarray
    status: np.ndarray
    margins: np.ndarray
    """The margin of each mode, along the first axis."""

    @property
    def decided(self) -> np.ndarray:
        return (self.status == Status.OK) | (self.status == Status.BEYOND_FAILURE)

    @property
    def unsolved(self) -> np.ndarray:
        return (self.status == Status.NOT_CONVERGED) | (self.status == Status.NOT_FINITE)

    @property
    def counts(self) -> np.ndarray:
        """The number of draws with each status, along the first axis."""
        return np.array([np.sum(self.status == code, axis=-1) for code in Status])


class _Source:
    """Evaluates a problem at one point at a time. Computing all the points for each would make the cost quadratic."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._last: tuple[int, Problem, int] | None = None

    def locate(self, output: str, point: int | None) -> tuple[Problem, int | slice]:
        """The problem to run, and the output's row in it: for one point, or for all."""
        if point is None:
            return self.problem, self.problem.layout.rows_of(output)
        if not (last := self._last) or last[0] != point:
            last = self._last = point, *self.problem.at_point(point)
        _, problem, place = last
        rows = problem.layout.rows_of(output)
        return problem, min(rows.start + place, rows.stop - 1)  # a single value serves every point

    def evaluate(self, draws: np.ndarray, outputs: Sequence[str], point: int | None) -> list[np.ndarray]:
        """Values and status, each with a first axis of outputs and a last of draws."""
        problems, rows = zip(*(self.locate(output, point) for output in outputs), strict=True)
        tables = problems[0].evaluate(draws, _BATCH, infinities=True)
        return [np.array(np.broadcast_arrays(*(table[each] for each in rows))) for table in tables]


class Mode:
    """One failure mode: a single limit, whose margin is smooth where it is defined."""

    def __init__(self, name: str, source: _Source, limit: Limit) -> None:
        self.name, self._source, self._limit, self._output = name, source, limit, str(limit.output)
        self.linearisations = 0

    def linearise(self, normal: np.ndarray, point: int) -> Tangent:
        self.linearisations += 1
        problem, row = self._source.locate(self._output, point)
        with np.errstate(all="ignore"):  # far out, a transform may overflow; the status then says so
            parameters, transform = problem.parameters.linearised(normal)
            values, status, jacobian = problem.linearise(parameters, repeated=True)
            by_score = self._limit.sign * jacobian[row] @ transform
            gradient = problem.parameters.scores(by_score[:, None])[:, 0]  # the mixing is symmetric
            smooth = np.isfinite(gradient @ gradient)
        code = Status(status[row].item()) if status[row] or smooth else Status.NOT_FINITE
        return Tangent(float(self._limit.margin(values[row])), gradient, by_score, code)

    def margins(self, draws: np.ndarray, point: int | None) -> np.ndarray:
        return self._limit.margin(self._source.evaluate(draws, [self._output], point)[0][0])


class Event:
    """The event, at each point of the outputs, that the limits are passed or that failure comes first.

    Attributes:
        modes: one for each limit, followed by one for the `failure` margin if there is one.
        cuts: the cut sets. The event happens if every mode of any one of them does.
    """

    def __init__(
        self, function: Function, parameters: JointDistribution, limit: Any, failure_margin: Function | None
    ) -> None:
        problem = Problem(function, parameters)
        if not parameters.names:
            raise UqError(
                "Every parameter is fixed, so there is no probability to find. Give at least one parameter an sd or "
                "a COV."
            )
        self.parameters, self.dimensions, self.cautions = parameters, len(parameters.names), problem.cautions
        self.limit = _checked(limit, problem.layout)
        self._source, self._limits = _Source(problem), limits_of(self.limit)
        self._outputs = [str(each.output) for each in self._limits] or list(problem.layout.shapes)[:1]
        self.layout = _common_layout(problem.layout, self._outputs)
        self.modes = [Mode(_name(each, self._outputs), self._source, each) for each in self._limits]
        self._limit_cuts = [list(map(self._limits.index, cut)) for cut in cuts_of(self.limit)] if self._limits else []
        self.cuts = [tuple(self.modes[index] for index in cut) for cut in self._limit_cuts]
        self.failure = None if failure_margin is None else self._failure_mode(Problem(failure_margin, parameters))
        if self.failure:
            self.modes.append(self.failure)
            self.cuts.append((self.failure,))
        self.has_margin = bool(self.modes)

    def _failure_mode(self, problem: Problem) -> Mode:
        output, *others = problem.layout.shapes
        if others or problem.layout.size != self.layout.size:
            raise UqError(
                f"failure_margin returns {problem.layout.size} values for the function's {self.layout.size} points. "
                "Return one array, with a margin for each point."
            )
        return Mode(FAILURE, _Source(problem), Limit(output))

    def outcomes(self, normals: np.ndarray, point: int | None, *, all_margins: bool = False) -> Outcomes:
        """Whether each draw is in the event, by the function's own outputs and status.

        With `all_margins`, the margins also include the failure margin.
        """
        draws = self.parameters.from_normal(normals)
        values, codes = self._source.evaluate(draws, self._outputs, point)
        beyond = np.array([limit.passed_by(each) for limit, each in zip(self._limits, values, strict=False)])
        passed = failed = (codes == Status.BEYOND_FAILURE).any(axis=0)
        safe = np.ones_like(failed) if self._limits else codes[0] == Status.OK
        for cut in self._limit_cuts:  # an output with no value does not matter where the others settle the event
            passed = passed | beyond[cut].all(axis=0)
            safe &= ((codes[cut] == Status.OK) & ~beyond[cut]).any(axis=0)
        status = np.where(failed, Status.BEYOND_FAILURE, np.where(passed | safe, Status.OK, codes.max(axis=0)))
        margins = [limit.margin(each) for limit, each in zip(self._limits, values, strict=False)]
        if all_margins and self.failure:
            margins.append(self.failure.margins(draws, point))
        return Outcomes(passed, status, np.array(margins))

    def is_zero_or_one(self) -> bool:
        """Whether the first output looks like a 0 or 1 indicator of failure. One that is always 1 may be a margin."""
        margins = self.outcomes(np.random.default_rng(0).standard_normal((self.dimensions, _PILOT)), None).margins[0]
        return bool(np.isin(margins, (0, 1)).all() and (margins == 0).any())

    def joined(self, margins: np.ndarray) -> np.ndarray:
        """The margin of the whole event, from those of all its modes on one scale."""
        return np.fmin.reduce([margins[list(map(self.modes.index, cut))].max(axis=0) for cut in self.cuts])


def _checked(limit: Any, layout: Layout) -> Rule:
    outputs = list(layout.shapes)
    if limit is None and len(outputs) == 1:
        return Limit(outputs[0], ">" if outputs[0] in layout.true_or_false else "<")
    rule = read_rule(limit, outputs)
    for each in limits_of(rule):
        if each.output in layout.true_or_false and each.passed_by(0) == each.passed_by(1):
            raise UqError(
                f"{each.output} is true or false, which count as 1 and 0, so the limit {each} cannot tell them "
                f'apart. Write "{each.output}>0" for true, or "{each.output}<1" for false.'
            )
    return rule


def _common_layout(layout: Layout, outputs: Sequence[str]) -> Layout:
    shapes = {name: layout.shapes[name] for name in outputs}
    if len(set(shapes.values()) - {()}) > 1:
        raise UqError(
            f"The limits are on outputs of different shapes, {shapes}, so their points cannot be paired. "
            "Return them with one shape, or as single values."
        )
    return Layout({" with ".join(shapes): max(shapes.values())}, layout.points, {})


def _name(limit: Limit, outputs: Sequence[str]) -> str:
    side = "" if outputs.count(str(limit.output)) == 1 else " below" if limit.sign > 0 else " above"
    return f"{limit.output}{side}"
