"""First-order (FOSM) bands, from the derivatives that a fit has already compiled. They need no random draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from studies.fitting.bands import Band, curve_in
from studies.fitting.errors.departures import Departures, matrix_of
from studies.fitting.errors.offsets import offsets_of
from studies.fitting.experiment import Experiment
from studies.fitting.least_squares import Mode
from studies.fitting.likelihood import Likelihood
from studies.fitting.running import linearised
from studies.fitting.targets import readings_in
from studies.soils.soil import Soil
from uq.distributions.ranges import Coordinates
from uq.inference.least_squares import Estimate

NINETY = float(ndtri(0.95))
"""The half-width of a 90% band, in sds."""


class Simulated(NamedTuple):
    """Some rows of a test, simulated with the mean parameters."""

    test: Experiment
    mean: dict[str, np.ndarray]
    """Each output, and the control. An output is NaN where the model does not reach."""
    slopes: dict[str, np.ndarray]
    """For each output, its derivatives as a (row, free coordinate) matrix."""


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """A fitted soil, approximated by a normal distribution in its free coordinates."""

    coordinates: Coordinates
    free: np.ndarray
    root: np.ndarray
    """A square root of the covariance of `free`: that covariance is `root @ root.T`."""
    departures: Departures

    @classmethod
    def of(cls, soil: Soil, likelihood: Likelihood, estimate: Estimate) -> Self:
        """From an estimate and its own errors. Only the model is taken from `soil`, which may be a fit to other
        tests.
        """
        errors = likelihood.error_model(estimate.free, estimate.mixture.sds, estimate.mixture.weights)
        return cls(likelihood.coordinates, estimate.free, estimate.covariance_root, Departures(soil, errors))

    @classmethod
    def as_recorded(cls, soil: Soil, mode: Mode) -> Self:
        """From the mode of a fit, with the errors that `soil` records."""
        departures = Departures.of_fitted(soil)
        return cls(mode.likelihood.coordinates, mode.estimate.free, mode.estimate.covariance_root, departures)

    @cached_property
    def _linearised(self) -> tuple[dict[str, float], np.ndarray]:
        """The parameters' values, and the Jacobian of all the model's parameters in the free coordinates."""
        names, (vector, chain) = self.coordinates.names, self.coordinates.linearised(self.free)
        every = np.equal.outer(list(self.departures.soil.model.parameters()), names)
        return self.coordinates.fixed | dict(zip(names, vector.tolist(), strict=True)), every @ chain

    @property
    def values(self) -> Mapping[str, float]:
        return self._linearised[0]

    def simulated(self, test: Experiment, *batches: np.ndarray) -> Simulated:
        """Simulates each batch of rows in turn. A batch of the same length as in the fit needs no new compilation."""
        found = [linearised(self.departures.soil.model, self.values, test.simulation(rows)) for rows in batches]
        tables = {name: np.vstack([each[name] for each in found]) for name in found[0]}
        chain = self._linearised[1]
        felt = chain.any(axis=1)  # the derivative by a fixed parameter need not be finite
        return Simulated(
            test,
            {name: table[:, 0] for name, table in tables.items()} | {test.control: test.at[np.concatenate(batches)]},
            {name: table[:, 1:][:, felt] @ chain[felt] for name, table in tables.items()},
        )

    def sd_of_the_mean(self, simulated: Simulated, output: str) -> np.ndarray:
        return np.linalg.norm(simulated.slopes[output] @ self.root, axis=1)

    def sd_of_a_specimen(self, simulated: Simulated, output: str) -> np.ndarray:
        curve = curve_in(simulated.test)
        shifts = self.departures.of_parameters(curve)
        offsets = offsets_of(self.departures, curve, simulated.mean).get(output, {})
        terms = list(shifts | offsets)
        effects = simulated.slopes[output] @ matrix_of(shifts, self.coordinates.names, terms)
        for term, offset in offsets.items():
            effects[:, terms.index(term)] += offset
        return np.hypot(self.sd_of_the_mean(simulated, output), np.linalg.norm(effects, axis=1))

    def bands(self, test: Experiment) -> list[Band]:
        """The 90% bands of a new specimen, interpolated between the rows that are simulated."""
        batches = _batches(test)
        simulated, rows = self.simulated(test, *batches), np.concatenate(batches)
        grid, first = np.unique(test.progress[rows], return_index=True)
        bands = []
        for output in test.readings:
            mean, width = simulated.mean[output], NINETY * self.sd_of_a_specimen(simulated, output)
            predicted, low, high = (
                np.interp(test.progress, grid, each[first]) for each in (mean, mean - width, mean + width)
            )
            bands.append(Band(test, output, predicted, low, high, 0.0))
        return bands


def _batches(test: Experiment) -> list[np.ndarray]:
    """The rows of the fit up to the peak, those between them, and some after the peak."""
    if test.is_cheap:
        return [np.arange(len(test.at))]
    count = readings_in(test)
    fitted = test.rows(count, test.peak)
    if test.control != "axial_strain":
        return [np.zeros(count, dtype=int), fitted]
    between = np.append(0, test.rows(2 * count, test.peak)[:-2:2])
    return [fitted, between, np.linspace(test.peak, len(test.at) - 1, count).round().astype(int)]
