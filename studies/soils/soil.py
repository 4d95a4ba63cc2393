"""A soil: a model, the joint distribution of its parameters, and how their correlations are treated."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

import models
import uq
from models.core.model import VOID_RATIO
from studies.common.errors import InputError, at_place, require_choice
from studies.soils.origin import FitRecord
from studies.soils.ranges import ranges_of
from uq.distributions.copula import Pairs

TREATMENTS = ("nearest", "keep-pairs", "independent")


@dataclass(frozen=True, eq=False)
class Soil:
    """A soil model together with the joint probability distribution of its parameters.

    `load_soil` reads one from a file, and `fit` and `assess` make one from laboratory tests. Parameters that are
    stresses are in kPa.

    Raises:
        InputError: if a parameter is unknown or missing, or if the mean values are not admissible for the model.
    """

    name: str
    """The name that tables and reports show."""
    model: type[models.SoilModel]
    """The class of the soil model, such as the one that `models.get_model("lade-single")` returns."""
    parameters: uq.JointDistribution
    """The joint distribution of the model's parameters, including those that are fixed."""
    _: KW_ONLY
    description: str = ""
    """Free text about the soil."""
    correlation: str = "nearest"
    """The treatment of the stated correlations (`nearest`, `keep-pairs` or `independent`) under which `parameters` was
    built. `load_soil` describes each.
    """
    hold: Pairs = ()
    """The pairs of parameters whose correlations stay unchanged if an invalid correlation matrix is repaired."""
    stated_correlation: pd.DataFrame | None = None
    """The Pearson correlations as stated, before any repair. By default they are those given to `parameters`."""
    source: str = ""
    """The path or the built-in name that the soil was loaded from."""
    text: str = ""
    """The text of the soil file. For a soil read from a spreadsheet, it is the equivalent soil file."""
    fit: FitRecord | None = None
    """The method, tests and errors of the fit that gave this soil. It is None if the soil was not fitted."""
    stay_in_range: bool = False
    """Whether random draws are transformed so that each parameter stays within its admissible range. It is set to True
    if `parameters` was built with such ranges.
    """
    stated_cov: Mapping[str, float] = field(default_factory=dict)
    """The coefficients of variation that were given, through `cov=` or `--cov`, to parameters which the file fixes."""
    stated_spearman: pd.DataFrame | None = None
    """Spearman's rank correlations, if the file gives those. `stated_correlation` then holds the Pearson correlations
    that they imply.
    """
    warnings: tuple[str, ...] = ()
    """The warnings that were given while the soil's file was read."""

    def __post_init__(self) -> None:
        if self.stated_correlation is None:
            object.__setattr__(self, "stated_correlation", self.parameters.stated_correlation)
        if self.parameters.bend:
            object.__setattr__(self, "stay_in_range", True)
        with at_place(self.source or self.name):
            self.model.check_names(self.parameters.means)
            check_values(self.model, self.parameters.means)
            # Building the transform that keeps draws in range has already checked each ratio against its limits, and
            # checking again would take a second to trace.
            is_checked = self.parameters.bend and self.model.ratios().keys() <= set(self.parameters.names)
            if refusal := not is_checked and self.model.refusal(self.parameters.means):
                raise InputError(refusal)

    @property
    def is_correlated(self) -> bool:
        """Whether any two parameters are correlated."""
        return bool(np.count_nonzero(self.parameters.correlation) > len(self.parameters.names))

    def require_scatter(self) -> None:
        """Raise an `InputError` if every parameter is fixed, so that there is no uncertainty to study."""
        if not self.parameters.names:
            raise InputError(
                f"{self.name} states no scatter: all its parameters are fixed, so they need a coefficient of "
                "variation. State one with --cov, such as --cov 0.1."
            )

    def with_correlation(self, treatment: str) -> Self:
        """Return the same soil with its stated correlations treated in another way.

        Args:
            treatment: `nearest`, `keep-pairs` or `independent`, as for the `correlation` argument of `load_soil`.
        """
        joint = self.parameters
        given = {name: joint.marginals.get(name, mean) for name, mean in joint.means.items()}
        with at_place(self.source or self.name):
            of_ranks = self.stated_spearman is not None
            stated = self.stated_spearman if of_ranks else self.stated_correlation
            parameters = treated(
                self.model, given, stated, treatment, self.hold, False, self.stay_in_range, of_ranks, self.fit
            )
        return replace(self, parameters=parameters, correlation=treatment)


def treated(
    model: type[models.SoilModel],
    given: Mapping[str, uq.Marginal | float],
    stated: Any,
    treatment: str,
    hold: Pairs,
    strict: bool,
    stay_in_range: bool,
    of_ranks: bool = False,
    fit: FitRecord | None = None,
) -> uq.JointDistribution:
    """The joint distribution of the `given` parameters, with the `stated` correlations under one of `TREATMENTS`."""
    require_choice("treatment of correlations", treatment, TREATMENTS)
    if treatment == "keep-pairs":
        hold = tuple(dict.fromkeys(hold + model.regression_pairs))
    # the transform that keeps draws in range depends on the correlations, so it goes too
    if treatment == "independent":
        return uq.JointDistribution(given, hold=hold)
    return uq.JointDistribution(
        given,
        None if of_ranks else stated,
        spearman=stated if of_ranks else None,
        hold=hold,
        strict=strict,
        ranges=ranges_of(model) if stay_in_range else None,
        ridge=fit.ridge if fit else None,
    )


def require_soil_parameters(model: type[models.SoilModel], names: Collection[str]) -> None:
    if VOID_RATIO in names and VOID_RATIO in model.variables().keys() - model.parameters().keys():
        raise InputError(
            "The void ratio belongs to the specimen, not to the soil. Remove it here, and give it with --void-ratio."
        )


def check_values(model: type[models.SoilModel], values: Mapping[str, float]) -> None:
    for name, value in values.items():
        about = model.variables()[name]
        if not about.admits(value):
            raise InputError(
                f"{name} ({about.meaning}) is {value:g}, but {model.name} needs {about.admissible_range(name)}. "
                "Give a value in that range."
            )


def distinctly_named(soils: Sequence[Soil]) -> tuple[Soil, ...]:
    """Soils that share a name are told apart by model, or else by file, or else by position."""
    shared = {name for name, count in Counter(soil.name for soil in soils).items() if count > 1}
    positions = [str(index + 1) for index in range(len(soils))]
    for tags in ([soil.model.name for soil in soils], [soil.source for soil in soils], positions):
        names = [f"{s.name} ({tag})" if s.name in shared else s.name for s, tag in zip(soils, tags, strict=True)]
        if len(set(names)) == len(names):
            break
    return tuple(replace(soil, name=name) for soil, name in zip(soils, names, strict=True))
