"""The stress update and the tangent for six components, as a finite-element code needs them.

Components are in the order xx, yy, zz, xy, yz, zx, with engineering shear strains. Map them over integration points
with `jax.vmap`.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from models.core.edits import edition
from models.core.errors import ModelError
from models.core.state_model import StateModel
from models.solvers.driver.active_set import active_surfaces, multipliers_for
from models.solvers.driver.integrate import TOLERANCE, begin, follow
from models.solvers.driver.rates import Control, DrivenModel, law_of, linearise
from models.solvers.driver.state import State, status_of
from models.solvers.driver.steering import steered
from models.solvers.driver.step import ON_SURFACE


def initial_state(model: DrivenModel, stress: ArrayLike, ocr: float = 1.0, void_ratio: Any = None) -> State:
    """Return the state of a soil element at a given stress, from which `stress_update` can start.

    Args:
        model: A model with values, as from `from_values`.
        stress: The effective stress in kPa, in the order xx, yy, zz, xy, yz, zx, with compression positive.
        ocr: The overconsolidation ratio: the element was once loaded to this many times `stress`, and no further.
        void_ratio: The element's void ratio. A model that has no use for it ignores it.

    Returns:
        A `State` with zero strain.
    """
    if not isinstance(model, DrivenModel):
        raise ModelError(f"The stress update needs a model with values, as from model.from_values(...), not {model!r}.")
    if void_ratio is not None:
        model = model.at_void_ratio(jnp.asarray(void_ratio, dtype=float))
    elif isinstance(model, StateModel) and not model.void_ratio_follows_from_ocr and _is_missing(model.void_ratio):
        raise ModelError(f"{model.name} needs the element's void ratio. Give it, such as void_ratio=0.7.")
    return law_of(model.prepared()).start(_six("stress", stress), ocr)


def _is_missing(void_ratio: Any) -> bool:
    return not isinstance(void_ratio, jax.core.Tracer) and bool(np.isnan(void_ratio).all())


def stress_update(
    model: DrivenModel, state: State, strain_increment: ArrayLike, tolerance: float = TOLERANCE, undrained: bool = False
) -> tuple[State, Array]:
    """Apply a strain increment of any size to a soil element, as a finite-element program does at each point.

    The increment is integrated in steps whose error is controlled. `jax.jacfwd` of this function gives the consistent
    tangent, and `jax.vmap` maps it over integration points.

    Args:
        model: A model with values, as from `from_values`.
        state: The state before the increment, from `initial_state` or an earlier update.
        strain_increment: Fractions in the order xx, yy, zz, xy, yz, zx, with compression positive and engineering shear
            strains. For a `StateModel` it is in the model's own `strain_measure`.
        tolerance: The greatest relative error of each step.
        undrained: Whether the loading is undrained, for a model whose equations depend on that, such as NorSand's
            softening. It does not hold the volume constant.

    Returns:
        The new `State` and a `Status` code. If the status is not OK, the state is the last one that was reached.
    """
    edition(type(model))
    return _update(
        model, state, Control(None, None, _six("strain_increment", strain_increment), 1.0 * undrained), tolerance
    )


def tangent_stiffness(model: DrivenModel, state: State, direction: ArrayLike, undrained: bool = False) -> Array:
    """Return the tangent stiffness matrix of a soil element, for loading in a given direction.

    For a model with yield surfaces, this is the elastoplastic matrix of eq. 33 of Lee, Lee and Oh.

    Args:
        model: A model with values, as from `from_values`.
        state: The element's state, from `initial_state` or `stress_update`.
        direction: A strain increment of six components, as for `stress_update`. It decides whether the soil yields or
            unloads.
        undrained: Whether the loading is undrained, for a model whose equations depend on that, such as NorSand's
            softening. It does not hold the volume constant.

    Returns:
        A 6 by 6 matrix, in kPa. It is NaN where no stress rate corresponds to that direction, as past a snap-back.
    """
    edition(type(model))
    return _tangent(model, state, Control(None, None, _six("direction", direction), 1.0 * undrained))


@jax.jit
def _update(model: DrivenModel, state: State, control: Control, tolerance: float) -> tuple[State, Array]:
    model = model.prepared()
    reached = follow(model, begin(model, state), control, tolerance)
    return reached.state, status_of(reached.stop)


@jax.jit
def _tangent(model: DrivenModel, state: State, control: Control) -> Array:
    model = model.prepared()
    state = steered(model, state, control)

    def stress_rate(strain_rate: Array) -> Array:
        here = linearise(model, state, control._replace(change=strain_rate))
        active, solved = active_surfaces(here.resistance, here.drive, here.excess > -ON_SURFACE)
        return here.rate(multipliers_for(here.resistance, here.drive, active)).stress * jnp.where(solved, 1, jnp.nan)

    return jax.jacfwd(stress_rate)(control.change)


def _six(name: str, given: ArrayLike) -> Array:
    vector = jnp.asarray(given, dtype=float)
    if vector.shape != (6,):
        raise ModelError(f"{name} has the shape {vector.shape}. Give six components: xx, yy, zz, xy, yz, zx.")
    return vector
