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
    """A drained triaxial compression test on a normally and isotropically consolidated specimen.

    Strains count from the start of shear. `response(model)` gives the function that the methods of `uq` take. Give
    either `deviator` or `strain`.

    Args:
        sigma3: One effective cell pressure or several, in kPa.
        deviator: The deviator stresses (kPa) at which to give the strains: one list for all cell pressures, or a list
            for each.
        strain: The axial strains (fractions) at which to give the deviator stress and the volumetric strain, in the
            same form.
        void_ratio: The specimen's void ratio at the start: one value for all cell pressures, or one for each. A
            distribution, such as `uq.Normal(0.7, 0.02)`, makes it uncertain in a study. A model that has no use for it
            ignores it.
        refinement: The number of parts into which each interval of the numerical integration is split. Raise it to
            check convergence.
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
        """Return the peak deviator stress (kPa) at each cell pressure, for this model and these parameter values.

        It is NaN where the parameters are inadmissible.
        """
        self.require(require_model(model))
        return StrengthMargin.at_no_load(self.sigma3, self.void_ratio).response(model)(parameters)["margin"]
