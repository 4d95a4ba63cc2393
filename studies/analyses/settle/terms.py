"""What is uncertain in the ground, besides each soil's mean parameters.

A term is a random variable with a mean of 0 and an sd of 1, which shifts the parameters of some layers. One for the
scatter between specimens varies with depth. One for the model's misfit is the same in every layer of its soil.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import uq
from models.ground.solution import Solution
from studies.analyses.settle.ground import Ground
from studies.fitting.errors.departures import SPECIMEN_TERMS, Curve, Departures, matrix_of, moved_by
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.distributions.ranges import Coordinates
from uq.shifted import moved_draws

MEAN, SPECIMEN, MISFIT, FACTOR = "mean", "specimen", "misfit", "model factor"


class Term(NamedTuple):
    soil: Soil
    name: str
    source: str
    scale: float | None = None
    """Of fluctuation with depth, m."""
    horizontal_scale: float | None = None


def curve_in(solution: Solution, layer: int) -> Curve:
    """The test that is most like the loading of a layer, which sets the allowance for going beyond the soil's tests."""
    if confinements := solution.confinements:
        return Curve("another", "deviator", confinements[layer], void_ratio=solution.profile.strata[layer].void_ratio)
    return Curve("oedometer", "axial_strain", 0.0)


@dataclass(frozen=True, eq=False)
class LayerTerms:
    soil: Soil
    shifts: dict[Term, dict[str, float]] = field(default_factory=dict)
    """From the soil's fit, of the parameters' free coordinates."""
    covs: dict[Term, tuple[str, float]] = field(default_factory=dict)
    """That the user states for a parameter, which the term multiplies by a lognormal factor."""
    marginals: dict[Term, uq.Marginal] = field(default_factory=dict)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters that scatter, or that a term moves."""
        moved = {name for each in self.shifts.values() for name in each} | {name for name, _ in self.covs.values()}
        return tuple(name for name in self.soil.parameters.means if name in moved or name in self.soil.parameters.names)

    @cached_property
    def _shifted(self) -> tuple[list[int], Coordinates, np.ndarray]:
        """The places of the parameters that have free coordinates, those, and their (parameter, term) shifts."""
        by_name = {term.name: shifts for term, shifts in self.shifts.items()}
        joint, moved = self.soil.parameters, moved_by(self.soil, [by_name])
        names = tuple(name for name in self.names if name in moved or name in joint.names)
        table = matrix_of(by_name, names, list(by_name))
        return list(map(self.names.index, names)), Coordinates(ranges_of(self.soil.model), names, joint.fixed), table

    def directions(self) -> dict[Term, np.ndarray]:
        """The change of those parameters for a unit of each term, to first order."""
        means, found = np.array([self.soil.parameters.means[name] for name in self.names]), {}
        if self.shifts:
            places, coordinates, table = self._shifted
            changes = np.zeros((len(means), len(self.shifts)))
            changes[places] = coordinates.linearised(coordinates.to_free(means[places]))[1] @ table
            found = dict(zip(self.shifts, changes.T, strict=True))
        return found | {term: cov * means * np.equal(self.names, name) for term, (name, cov) in self.covs.items()}

    def drawn(self, of_mean: np.ndarray, normals: dict[Term, np.ndarray], reductions: dict[Term, Any]) -> np.ndarray:
        """(draw, every parameter of the model), from (parameter, draw) values of the soil's mean.

        Each term's sd is multiplied by its reduction, which is a number or has an entry for each draw.
        """
        joint, about = self.soil.parameters, self.soil.model.parameters()
        values: dict[str, Any] = {name: joint.means.get(name, each.default) for name, each in about.items()}
        values |= dict(zip(joint.names, of_mean, strict=True))
        table = np.array([np.broadcast_to(each, of_mean.shape[1:]) for each in values.values()], dtype=float)
        if self.shifts:
            _, coordinates, shifts = self._shifted
            terms = [reductions[term] * self.marginals[term].from_normal(normals[term]) for term in self.shifts]
            rows = list(map(list(about).index, coordinates.names))
            table[rows] = moved_draws(coordinates, table[rows], shifts @ np.array(terms))
        for term, (name, cov) in self.covs.items():
            variance = np.log1p((reductions[term] * cov) ** 2)
            table[list(about).index(name)] *= np.exp(np.sqrt(variance) * normals[term] - variance / 2)
        return table.T


def terms_of(ground: Ground, solution: Solution) -> dict[int, LayerTerms]:
    """For each layer that is loaded."""
    found = {}
    for index in ground.loaded:
        layer = ground.layers[index]
        found[index] = own = LayerTerms(layer.soil)
        scales = layer.scale_of_fluctuation, layer.horizontal_scale_of_fluctuation
        if departures := Departures.of(layer.soil):
            for name, shifts in departures.of_parameters(curve_in(solution, index)).items():
                term = (
                    Term(layer.soil, name, SPECIMEN, *scales)
                    if name in SPECIMEN_TERMS
                    else Term(layer.soil, name, MISFIT)
                )
                own.shifts[term], own.marginals[term] = shifts, departures.marginal(name)
        for name, cov in layer.scatter.items():
            if cov:
                own.covs[Term(layer.soil, f"specimen_{name}", SPECIMEN, *scales)] = (name, cov)
    return found
