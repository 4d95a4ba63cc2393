"""How far the deviators of a drained test lie below its peak."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.status import Status, with_status
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan
from models.solvers.drained import solve
from models.solvers.grid import Grid


@dataclass(frozen=True)
class StrengthMargin(Loading):
    """Its one output, `margin`, is the peak deviator less each deviator given. It stays smooth through failure."""

    sigma3: tuple[float, ...]
    at: Curves
    control: str = "deviator"

    @classmethod
    def at_no_load(cls, sigma3: Sequence[float]) -> Self:
        """The margin is then the strength."""
        return cls(tuple(map(float, sigma3)), ((0.0,),) * len(sigma3))

    @property
    def title(self) -> str:
        return "the margin of strength in drained triaxial compression"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "drained"}

    @property
    def main_output(self) -> str:
        return "margin"

    def require(self, model: type[SoilModel]) -> None:
        if not model.can_follow("drained"):
            raise ModelError(
                f"{model.name} has no law for drained triaxial compression. It describes its own test alone."
            )

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        grid = Grid.of(np.array(self.sigma3), list(map(np.array, self.at)))
        return Plan(_margins, grid, grid.entries([range(len(curve)) for curve in self.at]))


@jax.jit
def _margins(model: SoilModel, grid: Grid) -> dict[str, Array]:
    def peak_at(sigma3: Array) -> dict[str, Array]:
        peak, found = solve.strength(model, sigma3)
        status = jnp.where(found, Status.OK, Status.NOT_CONVERGED)
        return with_status({"margin": peak}, status, model.admissible(sigma3))

    return grid.run(peak_at, lambda peak, load: (peak, peak | {"margin": peak["margin"] - load}))
