"""The drained path for any model: by its own formula if it has one, and otherwise by quadrature."""

from collections.abc import Sequence
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.model import ClosedFormModel, SoilModel
from models.core.status import Status, with_status
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained import deviator_control, strain_control
from models.solvers.drained.draws import at_each
from models.solvers.drained.point import Points, Strain, peak_deviator


def is_direct(model: type[SoilModel]) -> bool:
    """Whether its drained test can do without the driver."""
    if issubclass(model, WorkHardeningModel):
        return not model.modulus_follows_shear
    return issubclass(model, ClosedFormModel)


def strength(model: SoilModel, sigma3: Array) -> tuple[Array, Array]:
    """The deviator at failure, and whether it was found."""
    if isinstance(model, WorkHardeningModel):
        return peak_deviator(model, sigma3 + model.tension_shift)
    return model.strength(sigma3), jnp.ones_like(sigma3, dtype=bool)


@partial(jax.jit, static_argnums=(0, 1, 2, 3, 4))
def respond(
    sigma3: tuple[float, ...],
    control: str,
    at: tuple[tuple[float, ...], ...],
    refinement: int,
    parts: bool,
    model: SoilModel,
) -> dict[str, Array]:
    """The outputs of all curves, end to end, and their status."""
    solver = at_deviators if control == "deviator" else _curves_at_strains
    points = solver(model, sigma3, at, refinement)
    outputs = {"deviator": points.deviator}
    for index, strain in enumerate(("axial_strain", "volumetric_strain")[: 1 + model.predicts_volume]):
        outputs[strain] = points.strain[index]
        if parts:
            outputs |= {f"{strain}_{name}": part[index] for name, part in points.parts.items()}
    del outputs[control]
    cells = jnp.asarray(np.repeat(sigma3, list(map(len, at))))
    return with_status(outputs, points.status, at_each(type(model).admissible, model, cells))


def _curves_at_strains(
    model: SoilModel, sigma3: Sequence[float], strains: Sequence[Sequence[float]], refinement: int
) -> Points:
    lengths = np.array([len(curve) for curve in strains])
    asked = np.arange(lengths.max()) < lengths[:, None]
    table = np.zeros(asked.shape)
    table[asked] = np.concatenate(strains)
    curves = jax.lax.map(lambda curve: at_strains(model, curve[0], curve[1], refinement), (jnp.array(sigma3), table))
    return jax.tree.map(lambda each: each[asked], curves)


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
        return strain_control.at_strains(model, sigma3 + model.tension_shift, strains, refinement)
    assert isinstance(model, ClosedFormModel)
    deviator = model.deviator(sigma3, strains)
    strain = Strain(strains, model.strains(sigma3, deviator)[1])
    return Points(deviator, {"elastic": strain}, jnp.full(strains.shape, Status.OK))
