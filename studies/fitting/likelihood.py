"""A model, its targets and their errors: the one posterior that least squares and the Bayesian fit both describe."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from models.solvers.grid import padded, padded_size
from studies.fitting import responses
from studies.fitting.errors.directions import directions_at, named
from studies.fitting.errors.readings import IN_COMPRESSION, Readings, readings_of
from studies.fitting.errors.usual import size_prior, usual_size
from studies.fitting.outcome import Task
from studies.fitting.residuals import evaluate
from studies.fitting.responses import Simulation
from studies.fitting.targets import Target
from studies.soils.error_model import MISFITS, SIZES, ErrorModel, FittedTest, Size
from uq.distributions.ranges import Coordinates
from uq.inference.blocks import Blocks
from uq.inference.least_squares import Evaluation, LeastSquares, NormalPrior

_GREATEST_DOUBT = 1.0


@dataclass(frozen=True, eq=False)
class Likelihood:
    task: Task
    targets: Sequence[Target]
    coordinates: Coordinates
    prior: NormalPrior
    pressures: np.ndarray
    """The cell pressures at which the model must be admissible."""
    across_densities: bool = False
    """Whether the curves are weighed as for a model that follows the void ratio."""

    @cached_property
    def readings(self) -> Readings:
        return readings_of(self.task.model, self.targets, self.across_densities)

    @cached_property
    def limits(self) -> Simulation:
        """The margins of admissibility, at those pressures and at the start of each test."""
        starts = self.task.programme.starts
        # The starts are padded, so that a different number of tests needs no new compilation.
        specimens = (padded(starts, padded_size(len(starts))),) if len(starts) else ()
        return Simulation(responses.margins, (self.pressures, *specimens))

    def without(self, tests: Collection[str]) -> "Likelihood":
        """The likelihood as if these tests had not been run. The model must still be admissible at their pressures."""
        return replace(
            self,
            task=replace(self.task, programme=self.task.programme.without(tests)),
            targets=[target for target in self.targets if target.test.name not in tests],
        )

    def evaluate(self, free: np.ndarray) -> Evaluation:
        return evaluate(self.task.model, self.targets, self.coordinates, self.limits, free)

    @cached_property
    def solver(self) -> LeastSquares:
        calls = count()

        def evaluate_at(free: np.ndarray) -> Evaluation:
            self.task.progress(
                f"fitting the curves, evaluation {done}" if (done := next(calls)) else "compiling the model"
            )
            return self.evaluate(free)

        def shapes(free: np.ndarray, found: Evaluation, sds: np.ndarray) -> np.ndarray:
            return self.freedom_to_differ(sds)[:, None] * found.jacobian @ self.directions(free)

        sizes, is_kinked = size_prior(self.readings.sources), self.task.model.is_fitted_as_by_hand
        return LeastSquares(evaluate_at, self.readings.observations, shapes, self.prior, sizes, is_kinked)

    def freedom_to_differ(self, sds: np.ndarray) -> np.ndarray:
        """For each reading, a factor on the scatter between specimens.

        It is below 1 in compression tests when the model fits the shear tests badly. The fit could otherwise explain
        its error in a compression test as a specimen that happens to differ.
        """
        if self.across_densities:  # each curve then has so little weight that only its overall level matters
            return np.ones(len(self.readings.kinds))
        if self.task.model.is_fitted_as_by_hand:  # compression tests have moduli of their own, which must match them
            return 1.0 * ~np.isin(self.readings.kinds, IN_COMPRESSION)
        in_shear = dict(zip(self.readings.sources, sds, strict=True)).get("deviator_misfit", 0.0)
        against_usual = max(in_shear / usual_size("deviator_misfit")[0], 1)
        return np.where(np.isin(self.readings.kinds, IN_COMPRESSION), against_usual**-2, 1.0)

    def directions(self, free: np.ndarray) -> np.ndarray:
        programme = self.task.programme
        return directions_at(self.task.model, self.coordinates, free, programme.pressures, programme.starts)

    def error_model(
        self, free: np.ndarray, sds: np.ndarray, weights: np.ndarray | None = None, left_out: str | None = None
    ) -> ErrorModel:
        """The error model at these free coordinates, from draws of the errors' sds with the shape (draw, source)."""
        mean, square = (np.average(sds**power, axis=0, weights=weights) for power in (1, 2))
        # The doubt is the log-sd of the lognormal with these two moments, which follows the upper tail of a skewed
        # posterior.
        doubts = np.minimum(np.sqrt(np.maximum(np.log(square / mean**2), 0)), _GREATEST_DOUBT)
        sizes = dict(zip(self.readings.sources, map(Size, np.sqrt(square).tolist(), doubts.tolist()), strict=True))
        tested = (as_tested(target) for target in self.targets if target.specimen != left_out)
        return ErrorModel(
            {name: sizes[name] for name in SIZES if name in sizes},
            named(self.directions(free), self.coordinates.names),
            tuple(dict.fromkeys(filter(None, tested))),
        )

    def misfit(self, blocks: Blocks, sds: np.ndarray) -> dict[str, float]:
        """For each kind of reading, the root mean square of all its errors, for these sds of the sources."""
        present = blocks.worth > 0
        variances, kinds = blocks.variances(sds)[present], self.readings.kinds[blocks.rows[present]]
        return {kind: float(np.sqrt(variances[kinds == kind].mean())) for kind in MISFITS if kind in kinds}


def as_tested(target: Target) -> FittedTest | None:
    test, void_ratio = target.test, float(np.nan_to_num(target.test.void_ratio))
    if target.kind == "peak_angle":
        return FittedTest(test.path, float(target.at[0]))
    if "deviator" not in test.readings:
        return FittedTest(test.path, void_ratio=void_ratio)
    if target.kind != "deviator":
        return None
    return FittedTest(
        test.path,
        float(test.sigma3),
        float(np.abs(target.at).max()),
        float(test.readings["deviator"].scale),
        void_ratio,
    )
