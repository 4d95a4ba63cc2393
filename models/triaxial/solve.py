"""The drained path for any model: by its own formula if it has one, and otherwise by quadrature."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.base import ClosedFormModel, SoilModel, WorkHardeningModel
from models.errors import ModelError
from models.status import Status
from models.triaxial import deviator_control, strain_control
from models.triaxial.point import Points, Strain, peak_deviator


def require_drained(model: type[SoilModel]) -> type[SoilModel]:
    if not (isinstance(model, type) and issubclass(model, WorkHardeningModel | ClosedFormModel)):
        raise ModelError(
            "A drained triaxial test needs a subclass of WorkHardeningModel or ClosedFormModel, such as "
            f"soil.model, and not {model!r}."
        )
    return model


def strength(model: SoilModel, sigma3: Array) -> tuple[Array, Array]:
    """The deviator at failure, and whether it was found."""
    if isinstance(model, WorkHardeningModel):
        return peak_deviator(model, sigma3)
    assert isinstance(model, ClosedFormModel)
    return model.strength(sigma3), jnp.ones_like(sigma3, dtype=bool)


def at_deviators(
    model: SoilModel, sigma3: Sequence[float], deviators: Sequence[Sequence[float]], refinement: int
) -> Points:
    """All curves, end to end."""
    if isinstance(model, WorkHardeningModel):
        return deviator_control.at_deviators(model, deviator_control.plan_panels(sigma3, deviators, refinement))
    assert isinstance(model, ClosedFormModel)
    cells, loads = jnp.asarray(np.repeat(sigma3, list(map(len, deviators)))), jnp.asarray(np.concatenate(deviators))
    carried = loads <= model.strength(cells)
    strain = Strain(*model.strains(cells, jnp.where(carried, loads, 0.0)))
    return Points(loads, {"elastic": strain}, jnp.where(carried, Status.OK, Status.BEYOND_FAILURE))


def at_strains(model: SoilModel, sigma3: Array, strains: Array, refinement: int = 1) -> Points:
    """One curve."""
    if isinstance(model, WorkHardeningModel):
        return strain_control.at_strains(model, sigma3, strains, refinement)
    assert isinstance(model, ClosedFormModel)
    deviator = model.deviator(sigma3, strains)
    strain = Strain(strains, model.strains(sigma3, deviator)[1])
    return Points(deviator, {"elastic": strain}, jnp.full(strains.shape, Status.OK))
