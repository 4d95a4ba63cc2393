"""The variance of the settlement to first order, and where it comes from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from models.ground.solution import Solution
from studies.analyses.settle.ground import Ground
from studies.analyses.settle.terms import FACTOR, MEAN, MISFIT, SPECIMEN, LayerTerms, Term, terms_of
from studies.common.errors import InputError
from studies.soils.soil import Soil
from uq.averaging import covariance_of_slices, point_correlation
from uq.distributions.joint import symmetric_root
from uq.sensitivity.players import players_of
from uq.sensitivity.subspaces import shapley_matrices

# Most sites lie within these scales of fluctuation, in m (Phoon and Kulhawy 1999; ISSMGE TC304 2021).
USUAL_SCALES, USUAL_HORIZONTAL_SCALES = (0.2, 2.0, 6.0), (60.0, 20.0, 5.0)
"""The last of each is the cautious end, and serves where a layer states none."""


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """The settlement's derivatives and variance. Each array's first axis is the load step, from a pressure of 0.

    The ground is cut into horizontal slices at the depths in `Solution.cells`.
    """

    ground: Ground
    solution: Solution
    terms: dict[int, LayerTerms]
    slopes: dict[int, np.ndarray]
    """For each layer, (step, slice, parameter): the derivative by each of its `LayerTerms.names`."""
    effects: dict[Term, np.ndarray]
    """(step, slice): the settlement for a unit of the term in that slice."""
    scale: float = USUAL_SCALES[-1]
    horizontal_scale: float = USUAL_HORIZONTAL_SCALES[-1]

    @classmethod
    def of(cls, ground: Ground, solution: Solution) -> Self:
        if not len(solution.pressures):
            return cls(ground, solution, {}, {}, {})
        terms, layers = terms_of(ground, solution), ground.profile.layer_at(solution.depths)
        varied = [
            list(map(list(layer.soil.model.parameters()).index, terms[index].names)) if index in terms else []
            for index, layer in enumerate(ground.layers)
        ]
        in_slice = np.equal.outer(np.arange(1, len(solution.cells)), np.searchsorted(solution.cells, solution.depths))
        slopes, effects = {}, dict[Term, np.ndarray]()
        for index, by_point in solution.slopes(varied).items() if any(varied) else ():
            if not np.isfinite(by_point).all():
                raise InputError(
                    f"{ground.label(index)}: the settlement has no finite derivative by one of "
                    f"{', '.join(terms[index].names)}. Fix any of them that lies on the limit of its range."
                )
            slopes[index] = np.pad(in_slice[:, layers == index] @ by_point, ((1, 0), (0, 0), (0, 0)))
            for term, direction in terms[index].directions().items():
                effects[term] = effects.get(term, 0.0) + slopes[index] @ direction
        return cls(ground, solution, terms, slopes, effects)

    @property
    def pressures(self) -> np.ndarray:
        return np.append(0.0, self.solution.pressures)

    @property
    def factor(self) -> tuple[float, float]:
        return self.ground.model_factor or (1.0, 0.0)

    @property
    def calculated(self) -> np.ndarray:
        """The settlement, before any model factor."""
        return np.append(0.0, self.solution.settlements)

    @property
    def mean(self) -> np.ndarray:
        return self.factor[0] * self.calculated

    @cached_property
    def of_means(self) -> dict[Soil, np.ndarray]:
        """For each soil, (step, slice, parameter): the derivative by each parameter that scatters."""
        found: dict[Soil, np.ndarray] = {}
        for index, slopes in self.slopes.items():
            own = self.terms[index]
            found[own.soil] = (
                found.get(own.soil, 0.0) + slopes[..., list(map(own.names.index, own.soil.parameters.names))]
            )
        return {soil: slopes for soil, slopes in found.items() if soil.parameters.names}

    @cached_property
    def _parts(self) -> dict[Term, np.ndarray]:
        """(step, slice): the covariance of that slice's effect with the whole, for each term and each soil's mean."""
        parts = {}
        for soil, slopes in self.of_means.items():
            with_whole = slopes.sum(axis=1) @ soil.parameters.covariance.to_numpy()
            parts[Term(soil, "", MEAN)] = np.einsum("nsp,np->ns", slopes, with_whole)
        for term, effect in self.effects.items():
            if term.source == SPECIMEN:
                parts[term] = effect * (effect @ covariance_of_slices(self.solution.cells, term.scale or self.scale))
            else:
                parts[term] = effect * effect.sum(axis=1, keepdims=True)
        return {term: self.factor[0] ** 2 * part for term, part in parts.items()}

    @property
    def by_slice(self) -> np.ndarray:
        """(step, slice): the variance, but for the model factor's own."""
        return sum(self._parts.values(), np.zeros((len(self.pressures), len(self.solution.cells) - 1)))

    @cached_property
    def by_source(self) -> dict[str, np.ndarray]:
        found = {source: np.zeros(len(self.pressures)) for source in (MEAN, SPECIMEN, MISFIT)}
        for term, part in self._parts.items():
            found[term.source] += np.maximum(part.sum(axis=1), 0.0)
        return found | {FACTOR: (self.factor[1] * self.calculated) ** 2}

    @property
    def sd(self) -> np.ndarray:
        return np.sqrt(sum(self.by_source.values()))

    @property
    def fields(self) -> list[Term]:
        """The terms that vary from place to place."""
        return [term for term in self.effects if term.source == SPECIMEN]

    def with_scales(self, vertical: float, horizontal: float) -> Self:
        """A copy that takes these scales of fluctuation for the layers that state none."""
        return replace(self, scale=vertical, horizontal_scale=horizontal)

    def reductions(self) -> dict[Term, float]:
        """For each term, the sd that would give the same variance at the last step if it did not vary with depth."""
        found = dict.fromkeys(self.effects, 1.0)
        for term in self.fields:
            averaged, whole = self._parts[term][-1].sum(), (self.factor[0] * self.effects[term][-1].sum()) ** 2
            found[term] = float(np.sqrt(averaged / whole)) if 0 < averaged < whole else 1.0
        return found

    def differential_sd(self, spacing: float) -> np.ndarray:
        """The sd of the differential settlement of two equal loads. What the two have in common cancels."""
        variance = np.zeros(len(self.pressures))
        for term in self.fields:
            unlike = 1 - point_correlation(spacing, term.horizontal_scale or self.horizontal_scale)
            variance += 2 * unlike * self._parts[term].sum(axis=1)
        return np.sqrt(variance * (1 + (self.factor[1] / self.factor[0]) ** 2))

    @cached_property
    def variances(self) -> pd.DataFrame:
        """A column for each step, and a row for each entry of the rankings by source, by layer and by parameter."""
        cells, factor = self.solution.cells, self.by_source[FACTOR]
        layers = self.ground.profile.layer_at((cells[:-1] + cells[1:]) / 2)
        rows = {("source", "", source): each for source, each in self.by_source.items() if source != FACTOR}
        for index in self.ground.loaded:
            key = ("layer", self.ground.layers[index].soil.name, self.ground.label(index))
            rows[key] = self.by_slice[:, layers == index].sum(axis=1)
        for soil, slopes in self.of_means.items():
            joint = soil.parameters
            root = symmetric_root(joint.correlation.to_numpy())
            direction = self.factor[0] * (slopes.sum(axis=1) * joint.sd) @ root
            effects = np.einsum("ri,pij,rj->pr", direction, shapley_matrices(root, players_of(joint, None)), direction)
            rows |= {("parameter", soil.name, name): each for name, each in zip(joint.names, effects, strict=True)}
        for term in self.effects:
            key = ("parameter", term.soil.name, term.name)
            rows[key] = rows.get(key, 0.0) + self._parts[term].sum(axis=1)
        if self.ground.model_factor:
            rows |= {(by, "", FACTOR): factor for by in ("source", "layer", "parameter")}
        return pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["by", "soil", "name"]))
