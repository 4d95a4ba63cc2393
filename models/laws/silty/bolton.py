"""Bolton's peak strength as a model of its own, and the test that gives it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
from jax import Array

from models.classical.determination import Determination
from models.classical.silty import determine_strength
from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.parameter import parameter
from models.laws.silty.relations import GREATEST_INDEX, deviator_at, dilatancy_per_index, peak_angle
from models.laws.silty.sand import OwnSand, Sand, SiltySand
from models.paths.loading import Curves, Loading, with_status
from models.paths.points import cell_pressures


class _Peak(Sand):
    @classmethod
    def determine(cls, steps: Determination) -> None:
        steps.use(steps.curves.peaks)
        determine_strength(cls, steps, steps.curves.peaks)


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


@dataclass(frozen=True, init=False)
class PeakStrength(Loading):
    """The peak of a drained test at each cell pressure (kPa), in triaxial compression or in plane strain."""

    sigma3: tuple[float, ...]
    control: str
    at: Curves
    plane_strain: bool

    def __init__(self, sigma3: Any, *, plane_strain: bool = False) -> None:
        cells = cell_pressures(sigma3)
        vars(self).update(sigma3=cells, control="sigma3", at=tuple(zip(cells)), plane_strain=plane_strain)

    @property
    def title(self) -> str:
        return f"drained {'plane strain' if self.plane_strain else 'triaxial compression'}, at the peak"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "plane-strain" if self.plane_strain else "drained"}

    @property
    def main_output(self) -> str:
        return "deviator"

    @property
    def is_one_curve(self) -> bool:
        return True

    def require(self, model: type[SoilModel]) -> None:
        if not issubclass(model, Sand):
            raise ModelError(f"{model.name} has no formula for its peak. Give it strains that pass the peak.")

    def cautions(self, model: Any) -> list[str]:
        return model.cautions(jnp.array(self.sigma3), self.plane_strain)

    def outputs(self, model: Any, parts: bool) -> dict[str, Array]:
        sigma3 = jnp.array(self.sigma3)
        index = model.index(sigma3, self.plane_strain)
        angle = peak_angle(model.phi_crit, index, self.plane_strain)
        outputs = {
            "deviator": deviator_at(angle, sigma3),
            "peak_angle": angle,
            "dilatancy_angle": dilatancy_per_index(self.plane_strain) * jnp.clip(index, 0, GREATEST_INDEX),
        }
        return with_status(outputs, jnp.zeros(len(sigma3), dtype=int), model.admissible(sigma3))
