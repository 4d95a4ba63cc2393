"""All the values that one result of a soil may take, in one scope, and their fractiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import models
import uq
from models.paths.loading import Loading, Response
from studies.analyses.characteristic.admissibility import Margins, margins_at
from studies.analyses.characteristic.meaning import has_both_scopes
from studies.analyses.characteristic.results import Result
from studies.common.errors import require_choice
from studies.common.scopes import SCOPE_NAMES, SCOPES
from studies.fitting.errors.departures import COMPRESSION, TERMS, Curve, Departures, matrix_of, moved_by
from studies.fitting.scope import Subject, curves_of, subject_of
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.problem import Problem
from uq.sampling.fractile import Fractile, fractile_of
from uq.shifted import Part, Shifted, with_terms

_DRAWS, _DRAWS_ON_THE_DRIVER = 100_000, 5000
_FEWEST_IN_THE_TAIL = 20


@dataclass(frozen=True, eq=False)
class Population:
    soil: Soil
    result: Result
    sigma3: float
    void_ratio: float | None
    scope: str

    def __post_init__(self) -> None:
        require_choice("scope", self.scope, SCOPES)

    @cached_property
    def test(self) -> Loading:
        return self.result.test(self.soil.model, self.sigma3, self.void_ratio)

    @property
    def usual_draws(self) -> int:
        return _DRAWS_ON_THE_DRIVER if self.test.batch_size(self.soil.model) else _DRAWS

    @property
    def whose(self) -> str:
        """Completes "the 5% fractile ..."."""
        if not has_both_scopes(self.soil):
            return "under the stated scatter of the parameters"
        return "for the soil's mean" if self.scope == "mean" else "for one new specimen"

    @cached_property
    def _response(self) -> Response:
        return self.test.response(self.soil.model)

    @cached_property
    def _departures(self) -> Departures | None:
        return Departures.of(self.soil) if self.scope == "specimen" else None

    @property
    def _curve(self) -> Curve:
        """The test as the error model should see it, so that the model error shifts the parameters and no output."""
        (curve,) = curves_of(self.test)
        return curve._replace(control="axial_strain" if curve.path in COMPRESSION else "deviator")

    @cached_property
    def in_parameters(self) -> Subject:
        """The form in which a draw is one set of parameters, which carries all of a specimen's departure."""
        if not self._departures or not (shifts := self._departures.of_parameters(self._curve)):
            return Subject(self._response, self.soil.parameters)
        terms, moved = tuple(term for term in TERMS if term in shifts), moved_by(self.soil, [shifts])
        part = Part(self._response, np.array([0]), matrix_of(shifts, moved, terms))
        return Subject(
            Shifted(self._response, (part,), ranges_of(self.soil.model), moved, terms, {}),
            with_terms(self.soil.parameters, {term: self._departures.marginal(term) for term in terms}),
        )

    def sets(self, draws: np.ndarray) -> dict[str, np.ndarray]:
        """All the soil's parameters, for (variable, draw) values of `in_parameters`."""
        table = self.in_parameters.parameters.to_table(draws)
        columns = {name: column.to_numpy(float) for name, column in table.items()}
        own = {name: columns[name] for name in self.soil.parameters.means}
        return self._departures.specimens(self._curve, own, columns) if self._departures else own

    def evaluate(self, problem: Problem, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The result and its status, for each draw."""
        values, status = problem.evaluate(draws)
        row = problem.layout.rows_of(self.test.main_output).start
        return values[row], status[row]

    def sample(self, samples: int | None, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """The result and its status, for the draws that `predict` takes with this seed."""
        # `predict` adds a misfit to the outputs of these tests, and its fractiles should be ours.
        is_predicted = isinstance(self.test, models.DrainedTriaxial | models.PeakStrength)
        subject = (
            subject_of(self.soil, self._response, self.scope, many_draws=True) if is_predicted else self.in_parameters
        )
        joint = subject.parameters
        table = joint.sample(self.usual_draws if samples is None else samples, seed=seed)
        return self.evaluate(Problem(subject.function, joint), table[list(joint.names)].to_numpy().T)

    def fractile(self, level: float, samples: int | None, seed: int) -> Fractile:
        return fractile_of(*self.sample(samples, seed), level, failure_is_high=self.result.is_strain)

    def cautions(self, found: Fractile, unit: str = "kPa") -> list[str]:
        """Warnings about a fractile that is missing, rough or impossible."""
        subject = f"For the {self.result.title(unit)} {self.result.place(self.sigma3, unit)}"
        subject += f" ({SCOPE_NAMES[self.scope]})" * has_both_scopes(self.soil)
        messages = [] if found.ranked else [f"{subject}, no draw has a value.{self._faults_of_the_means()}"]
        if failed := found.counts[uq.Status.BEYOND_FAILURE]:
            effect = "They count as worse than any other draw."
            if np.isinf(found.value):
                fix = "a lower load" if isinstance(self.test, models.DrainedTriaxial) else "another result"
                effect = f"So many fail that the fractile has no value. Ask for {fix}."
            messages.append(f"{subject}, {failed:,} of {found.draws:,} draws fail before the load. {effect}")
        if 0 < (in_tail := found.ranked * min(found.level, 1 - found.level)) < _FEWEST_IN_THE_TAIL:
            messages.append(
                f"{subject}, only about {in_tail:.0f} draws lie beyond the fractile, so it is rough. Raise --samples."
            )
        if -np.inf < found.value <= 0:
            messages.append(
                f"{subject}, the fractile is not above zero, which no soil can be. The scatter is too wide for the "
                "distributions that describe it, so do not use this value."
            )
        return messages

    def margins(self, strict: bool = False) -> Margins:
        return margins_at(self.soil.model, self.test.sigma3[0], self.void_ratio, strict)

    def _faults_of_the_means(self) -> str:
        at_means = self.margins()({name: np.array([mean]) for name, mean in self.soil.parameters.means.items()})
        broken = "; ".join(wording for wording, margin in at_means.items() if not margin[0] >= 0)
        fix = "the pressure" + " and the void ratio" * self.soil.model.follows_void_ratio
        return f" With the mean parameters, this condition does not hold: {broken}. Check {fix}." * bool(broken)


def left_out(found: Sequence[Fractile]) -> list[str]:
    """A warning about the draws that had no value, and so were left out of these fractiles."""
    lost = []
    for code in (uq.Status.INADMISSIBLE, uq.Status.NOT_CONVERGED, uq.Status.NOT_FINITE):
        shares = {(each.counts[code] / each.draws, each.counts[code], each.draws) for each in found}
        _, count, draws = max(shares)
        if count:
            lost.append(f"{'up to ' * (len(shares) > 1)}{count:,} of {draws:,} draws {code.phrase}")
    message = f"In the sampling, {' and '.join(lost)}. Those are left out of the fractiles."
    if any(0 < each.ranked < (1 - min(each.level, 1 - each.level)) * each.draws for each in found):
        message += (
            " They outnumber the draws that lie beyond a fractile, so leaving them out may make that fractile less "
            "cautious. Check the distributions, and state the correlations of parameters that vary together."
        )
    return [message] * bool(lost)
