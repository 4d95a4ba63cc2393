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
from models.core.state_model import StateModel
from models.core.status import Status, with_status
from models.paths.driven import DRIVEN_AT_ONCE
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan
from models.solvers.drained import solve
from models.solvers.driver.integrate import begin
from models.solvers.driver.rates import law_of
from models.solvers.driver.state import Stop
from models.solvers.grid import Grid


@dataclass(frozen=True)
class StrengthMargin(Loading):
    """A test whose one output, `margin`, is the peak deviator less each deviator given.

    It is smooth through failure.
    """

    sigma3: tuple[float, ...]
    at: Curves
    control: str = "deviator"
    void_ratio: tuple[float, ...] | None = None

    @classmethod
    def at_no_load(cls, sigma3: Sequence[float], void_ratio: tuple[float, ...] | None = None) -> Self:
        """The test at a deviator of 0, whose margin is the strength itself."""
        return cls(tuple(map(float, sigma3)), ((0.0,),) * len(sigma3), void_ratio=void_ratio)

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
                f"{model.name} has no law for drained triaxial compression. It describes only the test that it was "
                "written for. Choose another model."
            )

    def knows_state_for(self, model: type[SoilModel]) -> bool:
        """Whether the state is known. A model that can use an OCR takes no void ratio to mean normally consolidated."""
        return super().knows_state_for(model) or model.void_ratio_follows_from_ocr

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        grid = Grid.of(np.array(self.sigma3), list(map(np.array, self.at)))
        return Plan(
            _margins,
            grid,
            grid.entries([range(len(curve)) for curve in self.at]),
            batch_size=DRIVEN_AT_ONCE if model.follows_void_ratio else None,
        )


@jax.jit
def _margins(model: SoilModel, grid: Grid) -> dict[str, Array]:
    def peak_at(model: SoilModel, sigma3: Array) -> dict[str, Array]:
        peak, found = solve.strength(model, sigma3)
        status = jnp.where(found, Status.OK, Status.NOT_CONVERGED)
        return with_status({"margin": peak}, status, _can_start(model, sigma3))

    return grid.run(model, peak_at, lambda _, peak, load: (peak, peak | {"margin": peak["margin"] - load}))


def _can_start(model: SoilModel, sigma3: Array) -> Array:
    if not isinstance(model, StateModel):
        return model.admissible(sigma3)
    return begin(model, law_of(model).start(jnp.full(2, sigma3), 1.0)).stop == Stop.NONE
