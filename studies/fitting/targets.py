"""The second step from a test to a residual: the readings that a fit aims at, each beside its simulated value.

Least squares and the Bayesian fit take the same targets, and assume the same of their errors.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from studies.fitting import responses
from studies.fitting.experiment import Experiment
from studies.fitting.responses import Simulation

READINGS = 20
PLACES = (np.arange(1, READINGS + 1) / READINGS) ** 1.5
"""Where those readings lie in shear, as shares of the last strain."""
EXTRAS = ("strength", "loops")
"""What a fit can match besides the curves."""
_ONLY = np.zeros(1, dtype=int)


class Part(NamedTuple):
    """Some simulated values: these rows of one output, divided by `scale`."""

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
    parts: tuple[Part, ...]
    rows: np.ndarray
    """The positions of these readings among all the readings of the test."""
    at: np.ndarray
    observed: np.ndarray
    """The measured values, divided by the parts' scale."""
    is_curve: bool = False


def targets_of(tests: Sequence[Experiment], softening: bool, extras: Collection[str] = EXTRAS) -> list[Target]:
    """Each curve is thinned to a fixed number of readings, so that denser logging adds nothing."""
    targets: list[Target] = []
    for test in tests:
        if test.independent:
            targets += _points(test)
            continue
        targets += _curves(test, test.rows(readings_in(test), test.last_fitted(softening)), "strength" in extras)
        targets += _loops(test) if "loops" in extras else ()
    return targets


def readings_in(test: Experiment) -> int:
    return READINGS if len(test.turns) < READINGS // 2 else 2 * READINGS


def _points(test: Experiment) -> Iterator[Target]:
    simulation = test.simulation(np.arange(len(test.at)))
    for output, (values, kind, scale) in test.readings.items():
        for row in np.arange(len(values))[:, None]:
            parts = (Part(simulation, output, row, scale),)
            yield Target(test, f"point {row[0] + 1}", kind, parts, row, test.at[row], values[row] / scale)


def _curves(test: Experiment, rows: np.ndarray, with_strength: bool) -> Iterator[Target]:
    simulation = test.simulation(rows)
    distinct, places = np.unique(rows, return_index=True)
    for output, (values, kind, scale) in test.readings.items():
        parts, chosen = [Part(simulation, output, places, scale)], distinct
        if output == "deviator" and with_strength and test.failed and test.strength:
            # Readings up to the peak would also fit a curve that goes on rising, so the model's strength is matched
            # too.
            parts.append(Part(test.strength, output, _ONLY, scale))
            chosen = np.append(distinct, test.peak)
        observed = values[chosen] / scale
        yield Target(test, test.name, kind, tuple(parts), chosen, test.at[chosen], observed, True)


def _loops(test: Experiment) -> Iterator[Target]:
    for loop in test.loops:
        simulation = Simulation(responses.elastic, (loop.sigma3 + np.array([loop.deviator, 0.0, 0.0]),))
        shown = {"log_modulus": (test.kind, np.log(loop.modulus)), "poisson": ("poisson", loop.poisson)}
        for kind, (output, value) in shown.items():
            if value is not None:
                parts = (Part(simulation, output, _ONLY),)
                yield Target(test, test.name, kind, parts, _ONLY, np.full(1, np.nan), np.array([value]))
