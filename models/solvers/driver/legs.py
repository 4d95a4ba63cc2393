"""The element-test driver: a model taken through legs of linear constraints on three principal axes."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core.incremental import IncrementalModel
from models.solvers.driver.integrate import TOLERANCE, Progress, begin, follow
from models.solvers.driver.rates import Control
from models.solvers.driver.state import State, consolidated_state


class Legs(NamedTuple):
    """Along the first axis of each array, one leg after another. A leg has three constraints.

    Each is on a sum, `on_stress` @ stress + `on_strain` @ strain. It changes that sum by `share` times `amount`,
    or, where `is_target`, by `share` times what is lacking to reach `amount`.
    """

    on_stress: Array
    on_strain: Array
    amount: Array
    is_target: Array
    share: Array


def take_leg(model: IncrementalModel, progress: Progress, leg: Legs, tolerance: Array | float) -> Progress:
    now = jnp.sum(leg.on_stress * progress.state.stress + leg.on_strain * progress.state.strain, axis=1)
    change = leg.share * (leg.amount - jnp.where(leg.is_target, now, 0.0))
    return follow(model, progress, Control(leg.on_stress, leg.on_strain, change), tolerance)


@jax.jit
def drive(
    model: IncrementalModel, stress: Array, legs: Legs, ocr: Array | float = 1.0, tolerance: Array | float = TOLERANCE
) -> tuple[State, Array]:
    """The state after each leg and its `Stop` code, from a specimen at `stress` that has borne `ocr` times that.

    From the leg at which the path stops, the state is the last one reached.
    """

    def one_leg(progress: Progress, leg: Legs) -> tuple[Progress, tuple[State, Array]]:
        progress = take_leg(model, progress, leg, tolerance)
        return progress, (progress.state, progress.stop)

    return jax.lax.scan(one_leg, begin(model, consolidated_state(model, stress, ocr)), legs)[1]
