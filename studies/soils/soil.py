"""A soil: a model, the joint distribution of its parameters, and how their correlations are treated."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import pandas as pd

import models
import uq
from studies.errors import InputError, at_place, require_choice

TREATMENTS = ("nearest", "keep-pairs", "independent")
Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Soil:
    name: str
    model: type[models.SoilModel]
    parameters: uq.JointDistribution
    _: KW_ONLY
    description: str = ""
    correlation: str = "nearest"
    """The treatment that `parameters` was built under."""
    hold: Pairs = ()
    """Pairs that any repair keeps."""
    stated_correlation: pd.DataFrame | None = None
    """Before any treatment. By default, as given to `parameters`."""
    source: str = ""
    """The path or the built-in name that it was loaded from."""
    text: str = ""
    """The soil file as read."""

    def __post_init__(self) -> None:
        if self.stated_correlation is None:
            object.__setattr__(self, "stated_correlation", self.parameters.stated_correlation)
        with at_place(self.source or self.name):
            self.model.check_names(self.parameters.means)
            for name, mean in self.parameters.means.items():
                about = self.model.parameters()[name]
                if not about.admits(mean):
                    raise InputError(
                        f"{name} ({about.meaning}) is {mean:g}, but {self.model.name} needs "
                        f"{about.admissible_range(name)}. Give a value in that range."
                    )

    def with_correlation(self, treatment: str) -> Self:
        """The same soil under another treatment: `nearest`, `keep-pairs` or `independent`."""
        joint = self.parameters
        given = {name: joint.marginals.get(name, mean) for name, mean in joint.means.items()}
        with at_place(self.source or self.name):
            parameters = treated(self.model, given, self.stated_correlation, treatment, self.hold, strict=False)
        return replace(self, parameters=parameters, correlation=treatment)


def treated(
    model: type[models.SoilModel],
    given: Mapping[str, uq.Marginal | float],
    stated: Any,
    treatment: str,
    hold: Pairs,
    strict: bool,
) -> uq.JointDistribution:
    require_choice("treatment of correlations", treatment, TREATMENTS)
    if treatment == "keep-pairs":
        hold = tuple(dict.fromkeys(hold + model.regression_pairs))
    return uq.JointDistribution(given, None if treatment == "independent" else stated, hold=hold, strict=strict)
