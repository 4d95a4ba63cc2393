"""The drained triaxial compression test, as a function from parameters to named outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from models.core.errors import ModelError
from models.core.model import SoilModel
from models.paths.element_test import ElementTest
from models.solvers.drained import solve


@dataclass(frozen=True, init=False)
class DrainedTriaxial(ElementTest):
    """Drained compression of a normally and isotropically consolidated specimen. Strains count from shear.

    Args:
        sigma3: one cell pressure or several, kPa.
        deviator: the deviators (kPa) at which to give strains: one list for all pressures, or a list for each.
        strain: instead of `deviator`, the axial strains (fractions) at which to give the deviator.
        refinement: splits every quadrature panel into this many, to check convergence.
    """

    refinement: int

    def __init__(self, sigma3: Any, *, deviator: Any = None, strain: Any = None, refinement: int = 1) -> None:
        if not isinstance(refinement, int) or refinement < 1:
            raise ModelError(f"refinement is {refinement!r}. Give a whole number, 1 or more.")
        super().__init__("drained", sigma3, deviator=deviator, strain=strain)
        vars(self).update(refinement=refinement)

    def outputs(self, model: SoilModel, parts: bool) -> dict[str, Array]:
        if solve.is_direct(type(model)):
            return solve.respond(self.sigma3, self.control, self.at, self.refinement, parts, model)
        return super().outputs(model, parts)

    def strength(self, model: type[SoilModel], parameters: Mapping[str, ArrayLike]) -> Array:
        """The peak deviator (kPa) at each cell pressure: NaN where the parameters are inadmissible."""
        return _strength(self.response(model).model.from_values(parameters), jnp.array(self.sigma3))


@jax.jit
def _strength(model: SoilModel, sigma3: Array) -> Array:
    peak, found = solve.strength(model, sigma3)
    return jnp.where(found & model.admissible(sigma3), peak, jnp.nan)
