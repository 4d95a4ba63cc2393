"""What a study describes: the soil's mean behaviour, or one new specimen of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

import models
import uq
from models.core.model import VOID_RATIO
from models.paths.loading import Loading, Response
from models.paths.named import PATHS
from models.paths.strength_margin import StrengthMargin
from studies.common.errors import require_choice, warnings_held
from studies.common.scopes import SCOPES
from studies.fitting.errors.departures import COMPRESSION, SPECIMEN_TERMS, TERMS, Curve, Departures, matrix_of, moved_by
from studies.fitting.errors.offsets import offsets_of
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from studies.soils.writer import soil_text
from uq.outputs import ByOutput
from uq.problem import Problem
from uq.shifted import Part, Shifted, with_terms


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scoped:
    """The result of a study for the soil's mean or for a new specimen, which can also compute the other of the two."""

    scope: str = "mean"
    """What the result describes: `mean` for the soil's mean behaviour, or `specimen` for a new specimen."""
    again: Callable[..., Any] | None = None
    """A function that runs the same study for another `scope=`. It is None if the soil records no errors, since the two
    scopes are then the same.
    """

    @cached_property
    def in_both_scopes(self) -> tuple[Self, ...]:
        """The result for the soil's mean, followed by that for a new specimen if the soil records how specimens
        differ.
        """
        if self.again is None:
            return (self,)
        with warnings_held():
            return tuple(self if scope == self.scope else self.again(scope=scope) for scope in SCOPES)


def curves_of(test: Loading) -> list[Curve]:
    path, is_undrained = test.settings["path"], False
    if isinstance(test, models.ElementTest):
        named = isinstance(test.path, str)
        is_undrained = PATHS[path].undrained if named else any(stage["undrained"] for stage in path)
        # A fit starts its oedometer from the model's own K0, so any K0 will do there.
        if not named or (path not in COMPRESSION and (test.k0, test.ocr) != (1, 1)):
            path = "another"
    specimens = zip(test.sigma3, test.void_ratio or repeat(np.nan), strict=False)
    return [Curve(path, test.control, cell, is_undrained, void_ratio) for cell, void_ratio in specimens]


@dataclass(frozen=True, eq=False)
class Subject:
    """A function and the distribution of its arguments, as the methods of `uq` take them."""

    function: Any
    parameters: uq.JointDistribution

    @property
    def has_terms(self) -> bool:
        """Whether the function describes a new specimen, with random terms for its departure from the soil's mean."""
        return isinstance(self.function, Shifted)

    @property
    def sources(self) -> dict[str, list[str]]:
        """The arguments that belong to each source of uncertainty."""
        terms = getattr(self.function, "terms", ())
        return {
            "mean": [name for name in self.parameters.names if name not in (*terms, VOID_RATIO)],
            "specimen": [name for name in self.parameters.names if name in (*SPECIMEN_TERMS, VOID_RATIO)],
            "misfit": [name for name in terms if name not in SPECIMEN_TERMS],
        }

    def with_terms(self, draws: pd.DataFrame, seed: int) -> pd.DataFrame:
        """The given draws of the soil's parameters, with a column of draws added for each random term that they
        lack.
        """
        further = [name for name in self.parameters.names if name in (*getattr(self.function, "terms", ()), VOID_RATIO)]
        if not (further := [name for name in further if name not in draws]):
            return draws
        table = pd.DataFrame(draws).reset_index(drop=True)
        return table.join(self.parameters.sample(max(len(table), 1), seed=seed)[further])

    def alongside(self, response: Response) -> Any:
        """Another function of the same specimens, at the same points, whose outputs have no misfit of their own."""
        if not isinstance(self.function, Shifted):
            return response
        parts = tuple(part._replace(function=_of_points(response, part.points)) for part in self.function.parts)
        return replace(self.function, whole=response, parts=parts, offsets={})


def with_specimen(soil: Soil, test: Loading) -> Soil:
    """Where the test's void ratio scatters and the model uses it, the soil with that as one more parameter."""
    if not (test.void_ratio_scatter and soil.model.needs_void_ratio) or VOID_RATIO in soil.parameters.means:
        return soil
    joint = with_terms(soil.parameters, {VOID_RATIO: test.void_ratio_scatter})
    stated = pd.DataFrame(block_diag(soil.stated_correlation, 1.0), joint.names, joint.names)
    return replace(soil, parameters=joint, stated_correlation=stated, text=soil.text or soil_text(soil))


def repeat_of(soil: Soil, study: Callable[..., Any], *arguments: Any, **options: Any) -> Callable[..., Any] | None:
    """The function for `Scoped.again`, or None if the soil records no errors."""
    return partial(study, soil, *arguments, **options) if Departures.of(soil) else None


def subject_of(soil: Soil, response: Response, scope: str, *, many_draws: bool = False) -> Subject:
    """The function and distribution that a study analyses in this scope.

    For a soil that records no errors, both scopes are the same. `many_draws` says whether the study will use the
    program compiled for many draws, so that no second one is compiled here.
    """
    require_choice("scope", scope, SCOPES)
    departures = Departures.of(soil)
    if scope == "mean" or departures is None:
        return Subject(response, soil.parameters)
    test, curves = response.test, curves_of(response.test)
    points = np.split(np.arange(len(test.points["at"])), np.cumsum(list(map(len, test.at)))[:-1])
    mean = _at_means(replace(response, only=None), soil, many_draws) | {test.control: test.points["at"]}
    strengths = _strengths(soil, departures, curves, test.void_ratio)
    effects = [
        offsets_of(departures, curve, {name: values[own] for name, values in mean.items()}, strength)
        for curve, own, strength in zip(curves, points, strengths, strict=True)
    ]
    shifts = [departures.of_parameters(curve) for curve in curves]

    outputs = [name for name in response.only or mean if name != test.control and name in effects[0]]
    acting = {term for each in effects for name in outputs for term, effect in each[name].items() if effect.any()}
    terms = tuple(term for term in TERMS if term in acting.union(*shifts))
    moved = moved_by(soil, shifts)
    offsets = {
        name: np.vstack(
            [
                np.reshape([each[name].get(term, np.zeros(len(own))) for term in terms], (len(terms), len(own))).T
                for each, own in zip(effects, points, strict=True)
            ]
        )
        for name in outputs
    }
    alike: dict[bytes, tuple[np.ndarray, list[int]]] = {}
    for each, own in zip(shifts, points, strict=True):
        moves = matrix_of(each, moved, terms)
        alike.setdefault(moves.tobytes(), (moves, []))[1].extend(own)
    parts = tuple(Part(_of_points(response, own), np.array(own), moves) for moves, own in alike.values())
    return Subject(
        Shifted(response, parts, ranges_of(soil.model), moved, terms, offsets),
        with_terms(soil.parameters, {term: departures.marginal(term) for term in terms}),
    )


def _at_means(response: Response, soil: Soil, many_draws: bool) -> dict[str, np.ndarray]:
    problem = Problem(response, soil.parameters)
    return dict(ByOutput(problem.layout, problem.evaluate(soil.parameters.mean[:, None], few=not many_draws)[0][:, 0]))


def _strengths(
    soil: Soil, departures: Departures, curves: Sequence[Curve], void_ratios: tuple[float, ...] | None
) -> list[float | None]:
    """The model's own drained strengths, where the soil does not record those of its tests."""
    first = curves[0]
    if (
        first.path != "drained"
        or first.control != "axial_strain"
        or not soil.model.has_peak
        or departures.strength(first)
    ):
        return [None] * len(curves)
    response = StrengthMargin.at_no_load([curve.sigma3 for curve in curves], void_ratios).response(soil.model)
    return np.nan_to_num(_at_means(response, soil, False)["margin"]).tolist()


def _of_points(response: Response, points: Sequence[int] | np.ndarray) -> Response:
    """The response restricted to the curves that hold these points."""
    starts = np.cumsum([0, *map(len, response.test.at)])[:-1]
    return replace(response, test=response.test.with_curves(np.flatnonzero(np.isin(starts, points))))


def new_specimens(soil: Soil, samples: int, seed: int = 0, sampler: str = "plain") -> pd.DataFrame:
    """Random sets of parameters for new specimens.

    They include the scatter between specimens and the deviator's model error, but no allowance for extrapolation.
    """
    if (departures := Departures.of(soil)) is None:
        return soil.parameters.sample(samples, seed=seed, sampler=sampler)
    curve = departures.as_tested()
    terms = {term: departures.marginal(term) for term in departures.of_parameters(curve)}
    table = with_terms(soil.parameters, terms).sample(samples, seed=seed, sampler=sampler)
    columns = {name: column.to_numpy() for name, column in table.items()}
    return pd.DataFrame(
        departures.specimens(curve, {n: columns[n] for n in soil.parameters.means}, columns), table.index
    )
