"""The ground's parameters as functions of independent standard normals."""

import numpy as np

from models.ground.column import POINTS, slices_of
from studies.analyses.settle.first_order import FirstOrder
from studies.analyses.settle.terms import Term
from studies.soils.soil import Soil
from uq.averaging import covariance_of_slices

_LEAST_MODE = 1e-6  # of the variance of the greatest


class _Variables:
    """The first are those of the soils' means. Each term has `sizes[term]` of the rest."""

    def __init__(self, first: FirstOrder, sizes: dict[Term, int]) -> None:
        every: dict[Soil | Term, int] = {soil: len(soil.parameters.names) for soil in first.ground.soils}
        every |= sizes.items()
        ends = np.cumsum([0, *every.values()])
        self._rows = {key: slice(*ends[index : index + 2]) for index, key in enumerate(every)}
        self._first, self.count = first, int(ends[-1])

    def _of_means(self, normals: np.ndarray) -> dict[Soil, np.ndarray]:
        return {soil: soil.parameters.from_normal(normals[self._rows[soil]]) for soil in self._first.ground.soils}


class FootingVariables(_Variables):
    """A layer has one set of values. A term that varies with depth takes the smaller sd that gives its variance."""

    def __init__(self, first: FirstOrder) -> None:
        super().__init__(first, dict.fromkeys(first.effects, 1))
        self._reductions = first.reductions()

    def values(self, normals: np.ndarray) -> list[dict[str, float]]:
        """For each layer, from one vector of normals."""
        of_means, found = self._of_means(normals[:, None]), [dict(s.values) for s in self._first.ground.profile.strata]
        of_terms = {term: normals[self._rows[term]] for term in self._reductions}
        for index, own in self._first.terms.items():
            drawn = own.drawn(of_means[own.soil], of_terms, self._reductions)[0]
            found[index] = dict(zip(own.soil.model.parameters(), drawn, strict=True))
        return found

    def slopes(self) -> np.ndarray:
        """(step, variable): the derivatives of the settlement."""
        first, found = self._first, np.zeros((len(self._first.pressures), self.count))
        for soil, slopes in first.of_means.items():
            found[:, self._rows[soil]] = slopes.sum(axis=1) * soil.parameters.sd @ soil.parameters.mixing
        for term, reduction in self._reductions.items():
            found[:, self._rows[term]] = reduction * first.effects[term].sum(axis=1, keepdims=True)
        return found


class ColumnVariables(_Variables):
    """A term that varies with depth is a random field, of which each slice takes its average."""

    def __init__(self, first: FirstOrder) -> None:
        self.slices = slices_of(first.ground.profile, POINTS // 2)
        self._layers = first.ground.profile.layer_at(self.slices.depths)
        self._modes = {term: np.ones((len(self._layers), 1)) for term in first.effects}
        for term in first.fields:
            acts = np.isin(
                self._layers, [n for n, own in first.terms.items() if term in own.shifts or term in own.covs]
            )
            covariance = covariance_of_slices(self.slices.lines, term.scale or first.scale) * np.outer(acts, acts)
            variances, modes = (each[..., ::-1] for each in np.linalg.eigh(covariance))
            kept = variances > _LEAST_MODE * variances[0]
            self._modes[term] = modes[:, kept] * np.sqrt(variances[kept])
        super().__init__(first, {term: modes.shape[1] for term, modes in self._modes.items()})

    def drawn(self, normals: np.ndarray) -> list[np.ndarray]:
        """For each slice, (draw, parameter) values, from (variable, draw) normals."""
        of_means, count, found = self._of_means(normals), normals.shape[1], list[np.ndarray]()
        for index, own in self._first.terms.items():
            slices, of_terms, sds = np.flatnonzero(self._layers == index), {}, {}
            for term in (*own.shifts, *own.covs):
                modes = self._modes[term][slices]
                sds[term] = np.repeat(np.linalg.norm(modes, axis=1), count)
                of_terms[term] = (modes @ normals[self._rows[term]]).ravel() / sds[term]
            found += np.split(own.drawn(np.tile(of_means[own.soil], len(slices)), of_terms, sds), len(slices))
        return found
