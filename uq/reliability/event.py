"""A function and a limit, seen from independent standard normal space."""

from typing import NamedTuple

import numpy as np

from uq.compiled import Function
from uq.distributions.joint import JointDistribution
from uq.errors import UqError
from uq.outputs import Layout
from uq.problem import Problem
from uq.reliability.limit import FAILURE, Limit
from uq.status import Status

# Just over the number of chains that subset simulation moves at once by default.
_BATCH = 1024


class Tangent(NamedTuple):
    margin: float
    gradient: np.ndarray
    """In the independent normals."""
    by_score: np.ndarray
    """The gradient in each parameter's own normal score."""
    status: Status


class Outcomes(NamedTuple):
    """Arrays whose last axis runs over the draws."""

    passed: np.ndarray
    status: np.ndarray
    margins: np.ndarray
    """One for each mode, along the first axis."""

    @property
    def decided(self) -> np.ndarray:
        return (self.status == Status.OK) | (self.status == Status.BEYOND_FAILURE)

    @property
    def unsolved(self) -> np.ndarray:
        return (self.status == Status.NOT_CONVERGED) | (self.status == Status.NOT_FINITE)

    @property
    def counts(self) -> np.ndarray:
        """For each status, along the first axis."""
        return np.array([np.sum(self.status == code, axis=-1) for code in Status])


class Mode:
    """One way for the event to happen, with a margin that is smooth where it is defined."""

    def __init__(self, name: str, problem: Problem, limit: Limit, output: str) -> None:
        self.name, self._problem, self._limit, self._output = name, problem, limit, output
        self._last: tuple[int, Problem, int] | None = None
        self.linearisations = 0

    def _alone(self, point: int) -> tuple[Problem, int]:
        """The problem and the row for one point. With all the others computed too, the cost would be quadratic."""
        if not (last := self._last) or last[0] != point:
            problem, place = self._problem.at_point(point)
            last = self._last = point, problem, problem.layout.rows_of(self._output).start + place
        return last[1:]

    def linearise(self, normal: np.ndarray, point: int) -> Tangent:
        self.linearisations += 1
        problem, row = self._alone(point)
        with np.errstate(all="ignore"):  # far out, a transform may overflow; the status then says so
            parameters, transform = self._problem.parameters.linearised(normal)
            values, status, jacobian = problem.linearise(parameters, repeated=True)
            by_score = self._limit.sign * jacobian[row] @ transform
            gradient = self._problem.parameters.scores(by_score[:, None])[:, 0]  # the mixing is symmetric
            smooth = np.isfinite(gradient @ gradient)
        code = Status(status[row]) if status[row] or smooth else Status.NOT_FINITE
        return Tangent(float(self._limit.margin(values[row])), gradient, by_score, code)

    def evaluate(self, draws: np.ndarray, point: int | None) -> Outcomes:
        """At one point, or at all."""
        whole = (self._problem, self._problem.layout.rows_of(self._output))
        problem, rows = whole if point is None else self._alone(point)
        values, status = (table[rows] for table in problem.evaluate(draws, _BATCH))
        passed = status == Status.BEYOND_FAILURE
        if self._limit.output is not None:
            passed |= self._limit.passed_by(values)
        return Outcomes(passed, status, self._limit.margin(values)[None])


class Event:
    """At each point of one output: the limit is passed, or failure comes first."""

    def __init__(
        self,
        function: Function,
        parameters: JointDistribution,
        limit: Limit | str | None,
        failure_margin: Function | None,
    ) -> None:
        problem = Problem(function, parameters)
        if not parameters.names:
            raise UqError("Every parameter is fixed, so there is no probability to find. Give one some scatter.")
        self.parameters, self.dimensions = parameters, len(parameters.names)
        self.limit = _checked(limit, list(problem.layout.shapes))
        output = self.limit.output or next(iter(problem.layout.shapes))
        self.layout = Layout({output: problem.layout.shapes[output]}, problem.layout.points, {})
        self.has_margin = self.limit.output is not None or failure_margin is not None
        self.modes = [Mode(self.limit.output or FAILURE, problem, self.limit, output)]
        if failure_margin is not None:
            failure = self._failure_mode(Problem(failure_margin, parameters))
            self.modes = [failure] if self.limit.output is None else [*self.modes, failure]

    def _failure_mode(self, problem: Problem) -> Mode:
        output, *others = problem.layout.shapes
        if others or problem.layout.size != self.layout.size:
            raise UqError(
                f"failure_margin returns {problem.layout.size} values for the function's {self.layout.size} points. "
                "Return one array, with a margin for each point."
            )
        return Mode(FAILURE, problem, Limit(output), output)

    def outcomes(self, normals: np.ndarray, point: int | None, *, all_margins: bool = False) -> Outcomes:
        """The first mode decides the event, since its status tells of failure. Others only add their margins."""
        draws = self.parameters.from_normal(normals)
        first, *others = (mode.evaluate(draws, point) for mode in (self.modes if all_margins else self.modes[:1]))
        return first._replace(margins=np.concatenate([each.margins for each in (first, *others)]))


def _checked(limit: Limit | str | None, outputs: list[str]) -> Limit:
    if isinstance(limit, str):
        return Limit.parse(limit, outputs)
    if isinstance(limit, Limit):
        limit.require_among(outputs)
        return limit
    if limit is None and len(outputs) == 1:
        return Limit(outputs[0])
    raise UqError(
        f'limit is {limit!r}. Give a uq.Limit, or text such as "{outputs[0]}>0.05". '
        f"The outputs are {', '.join(outputs)}."
    )
