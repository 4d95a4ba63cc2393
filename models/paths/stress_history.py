"""The history of vertical stress that a model of earth pressure at rest is taken along."""

from dataclasses import dataclass
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.at_rest import AtRest
from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.status import with_status
from models.paths.cycles import cycle_numbers
from models.paths.loading import Curves, Loading
from models.paths.plan import Plan
from models.paths.points import curves_of
from models.solvers.grid import padded, padded_size

_FEWEST_ROWS = 16  # every row is computed, padding too


@dataclass(frozen=True, init=False)
class StressHistory(Loading):
    """One-dimensional loading from zero stress through a history of vertical stresses, for the K0 models.

    The outputs of `response(model)` are `horizontal_stress` (kPa), `k0`, and `poisson`, which is the Poisson's ratio k0
    / (1 + k0) that an elastic soil would need.

    Args:
        vertical: The vertical effective stresses, in kPa, in the order in which they are applied.
    """

    sigma3: tuple[float, ...]
    control: str
    at: Curves

    def __init__(self, vertical: Any) -> None:
        at = curves_of("stress", vertical, 1)
        if min(at[0]) <= 0:
            raise ModelError(f"A vertical stress is {min(at[0]):g}. Give effective stresses above zero.")
        vars(self).update(sigma3=(0.0,), control="vertical_stress", at=at)

    @property
    def title(self) -> str:
        """The test in words."""
        return "one-dimensional loading"

    @property
    def settings(self) -> dict[str, Any]:
        return {"path": "oedometer"}

    @property
    def main_output(self) -> str:
        return "horizontal_stress"

    @property
    def is_history(self) -> bool:
        return True

    @property
    def is_one_curve(self) -> bool:
        return True

    def require(self, model: type[SoilModel]) -> None:
        if not model.can_follow("k0"):
            raise ModelError(
                f"{model.name} is not a K0 model, so it cannot start from zero stress. Use the oedometer path, and "
                "give a starting stress."
            )

    def up_to(self, point: int) -> tuple[Self, int]:
        """Return the whole test and the same index, since whether a reversal starts a cycle depends on what follows."""
        return self, point

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        vertical = np.array(self.at[0])
        size = padded_size(len(vertical), _FEWEST_ROWS)
        return Plan(_at_rest, (padded(vertical, size), padded(cycle_numbers(vertical), size)), np.arange(len(vertical)))


@jax.jit
def _at_rest(model: AtRest, loads: tuple[Array, Array]) -> dict[str, Array]:
    vertical, cycles = loads
    horizontal = model.horizontal_stress(vertical, cycles)
    outputs = {"horizontal_stress": horizontal, "k0": horizontal / vertical}
    outputs["poisson"] = horizontal / (horizontal + vertical)
    return with_status(outputs, jnp.zeros(len(vertical), dtype=int), model.admissible(vertical))
