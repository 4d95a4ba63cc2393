"""Bolton's peak strength as a model of its own."""

from collections.abc import Iterable

from jax import Array

from models.core.model import SoilModel
from models.core.parameter import parameter
from models.laws.silty.sand import OwnSand, Sand, SiltySand


class _Peak(Sand):
    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind == "peaks"


class Bolton(OwnSand, _Peak):
    name = "bolton"
    title = "Bolton's peak strength and dilatancy"
    regression_pairs = (("Q", "R"),)

    e_min: Array = parameter("least void ratio; only a fit needs it", group="limits", at_least=0, default=0.0)
    e_max: Array = parameter("greatest void ratio; only a fit needs it", group="limits", at_least=0, default=0.0)

    @classmethod
    def variant(cls, names: Iterable[str]) -> type[SoilModel]:
        return BoltonSilt if "silt" in names else cls


class BoltonSilt(SiltySand, _Peak):
    name = "bolton-silt"
    title = "Bolton's peak strength for Jumunjin sand with silt"
