"""The drained triaxial compression test, as a function from parameters to named outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jax import Array
from jax.typing import ArrayLike

from models.core.errors import ModelError
from models.core.model import SoilModel, require_model
from models.paths.element_test import ElementTest
from models.paths.plan import Plan
from models.paths.strength_margin import StrengthMargin


@dataclass(frozen=True, init=False)
class DrainedTriaxial(ElementTest):
    """Drained compression of a normally and isotropically consolidated specimen. Strains count from shear.

    Args:
        sigma3: one cell pressure or several, kPa.
        deviator: the deviators (kPa) at which to give strains: one list for all pressures, or a list for each.
        strain: instead of `deviator`, the axial strains (fractions) at which to give the deviator.
        void_ratio: the specimen's at the start, as for `ElementTest`.
        refinement: splits every quadrature panel into this many, to check convergence.
    """

    refinement: int

    def __init__(
        self, sigma3: Any, *, deviator: Any = None, strain: Any = None, void_ratio: Any = None, refinement: int = 1
    ) -> None:
        if not isinstance(refinement, int) or refinement < 1:
            raise ModelError(f"refinement is {refinement!r}. Give a whole number, 1 or more.")
        super().__init__("drained", sigma3, deviator=deviator, strain=strain, void_ratio=void_ratio)
        vars(self).update(refinement=refinement)

    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        return self._direct_plan(model, parts, self.refinement) if self.is_direct(model) else self.driven_plan(parts)

    def strength(self, model: type[SoilModel], parameters: Mapping[str, ArrayLike]) -> Array:
        """The peak deviator (kPa) at each cell pressure: NaN where the parameters are inadmissible."""
        self.require(require_model(model))
        return StrengthMargin.at_no_load(self.sigma3, self.void_ratio).response(model)(parameters)["margin"]
