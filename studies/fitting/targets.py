"""The second step from a test to a residual: the readings that a fit aims at, each beside its simulated value.

Least squares and the Bayesian fit take the same targets, and differ only in what they assume of the errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from models.solvers.driver.integrate import TOLERANCE
from studies.fitting import responses
from studies.fitting.experiment import Experiment
from studies.fitting.responses import Simulation

_ONLY = np.zeros(1, dtype=int)


class Part(NamedTuple):
    """Some simulated values: these rows of one output, over a scale."""

    simulation: Simulation
    output: str
    rows: np.ndarray
    scale: float = 1.0


@dataclass(frozen=True, eq=False)
class Target:
    """Readings of one kind whose errors go together: a curve, a failure point, or what a loop shows."""

    test: Experiment
    specimen: str
    """The test's name, unless each of its readings is of another specimen."""
    kind: str
    part: Part
    rows: np.ndarray
    """Among the test's readings. A sparse test has some of them more than once."""
    at: np.ndarray
    observed: np.ndarray
    """In shares of the part's scale."""
    position: np.ndarray
    """Along the curve, up to 1."""
    is_curve: bool = False
    strength: "Target | None" = None
    """Readings up to the peak do not say that it is the peak, and a model could go on rising. This says it."""
    less: Part | None = None
    """What is taken from `part` before the two are compared."""

    def select(self, chosen: np.ndarray) -> Self:
        return replace(
            self,
            part=self.part._replace(rows=self.part.rows[chosen]),
            rows=self.rows[chosen],
            at=self.at[chosen],
            observed=self.observed[chosen],
            position=self.position[chosen],
        )


def targets_of(test: Experiment, readings: int, softening: bool, tolerance: float = TOLERANCE) -> list[Target]:
    """Each curve is thinned to this many readings. `tolerance` is the driver's."""
    if test.independent:
        return list(_points(test))
    return [*_curves(test, test.rows(readings, test.last_fitted(softening)), tolerance), *_loops(test)]


def _points(test: Experiment) -> Iterator[Target]:
    simulation = test.simulation(np.arange(len(test.at)))
    for output, (values, kind, scale) in test.readings.items():
        for row in np.arange(len(values))[:, None]:
            part = Part(simulation, output, row, scale)
            yield Target(test, f"point {row[0] + 1}", kind, part, row, test.at[row], values[row] / scale, np.ones(1))


def _curves(test: Experiment, rows: np.ndarray, tolerance: float) -> Iterator[Target]:
    simulation, position = test.simulation(rows).within(tolerance), test.progress / test.progress[rows[-1]]

    def target(part: Part, chosen: np.ndarray) -> Target:
        values, kind, scale = test.readings[part.output]
        return Target(test, test.name, kind, part, chosen, test.at[chosen], values[chosen] / scale, position[chosen])

    for output, gauge in test.readings.items():
        curve, strength = target(Part(simulation, output, np.arange(len(rows)), gauge.scale), rows), None
        if output == "deviator" and test.failed and test.strength:
            strength = target(Part(test.strength, output, _ONLY, gauge.scale), np.array([test.peak]))
        yield replace(curve, is_curve=True, strength=strength)


def _loops(test: Experiment) -> Iterator[Target]:
    for loop in test.loops:
        simulation = Simulation(responses.elastic, (loop.sigma3 + np.array([loop.deviator, 0.0, 0.0]),))
        shown = {"log_modulus": (test.kind, np.log(loop.modulus)), "poisson": ("poisson", loop.poisson)}
        for kind, (output, value) in shown.items():
            if value is not None:
                part = Part(simulation, output, _ONLY)
                yield Target(test, test.name, kind, part, _ONLY, np.full(1, np.nan), np.array([value]), np.ones(1))
