"""The element-test driver: a model taken through legs of linear constraints on its principal axes.

Legs are in laboratory strains, which refer to the specimen's size at the start.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.solvers.driver.integrate import TOLERANCE, Progress, begin, follow
from models.solvers.driver.rates import Control, DrivenModel, law_of
from models.solvers.driver.state import State, on_three_axes

_ROUNDING = 1e-14


class Legs(NamedTuple):
    """Along the first axis of each array, one leg after another. A leg has a constraint for each axis.

    Each is on a sum, `on_stress` @ stress + `on_strain` @ strain. It changes that sum by `share` times `amount`,
    or, where `is_target`, by `share` times what is lacking to reach `amount`.
    """

    on_stress: Any
    on_strain: Any
    amount: Any
    is_target: Any
    share: Any
    is_measured: Any
    """Whether the sum is one axis's strain or the volume's. Any other sum is of the model's own strains."""
    undrained: Any

    @property
    def is_axisymmetric(self) -> bool:
        """Whether the first constraint of each leg, with the second, keeps the two lateral axes alike."""
        rows = np.concatenate([self.on_stress, self.on_strain], axis=-1)
        equal_stresses = (rows[:, 0] == (0, 1, -1, 0, 0, 0)).all(axis=1)
        confined = (rows[:, :2] == np.eye(6)[4:]).all(axis=(1, 2)) & (self.amount[:, 1] == 0)
        return bool(np.all((equal_stresses | confined) & (self.amount[:, 0] == 0)))

    def axisymmetric(self) -> "Legs":
        """The legs on an axial and one lateral axis, which is the cheaper form and cannot drift from symmetry."""
        folded = (np.stack([each[:, 1:, 0], each[:, 1:, 1:].sum(axis=-1)], axis=-1) for each in self[:2])
        return Legs._make([*folded, *(each[:, 1:] for each in self[2:-1]), self.undrained])


def take_leg(model: DrivenModel, progress: Progress, leg: Legs, tolerance: Array | float) -> Progress:
    now = jnp.sum(leg.on_stress * progress.state.stress + leg.on_strain * progress.state.strain, axis=1)
    change = leg.share * (leg.amount - jnp.where(leg.is_target, now, 0.0))
    if law_of(model).is_logarithmic:
        size = jnp.exp(-jnp.where(leg.is_measured, now, 0.0))
        lost = leg.share * (leg.amount - jnp.where(leg.is_target, 1 - size, 0.0)) / size
        # A target that the last leg has reached must not move the specimen by its rounding error.
        lost = jnp.where(leg.is_measured & (jnp.abs(lost) > _ROUNDING), jnp.minimum(lost, 1 - _ROUNDING), 0.0)
        change = jnp.where(leg.is_measured, -jnp.log1p(-lost), change)
    return follow(model, progress, Control(leg.on_stress, leg.on_strain, change, leg.undrained), tolerance)


def measured_strain(model: DrivenModel, own: Array) -> Array:
    """What a laboratory would measure, from the model's own strain of one axis or of the volume."""
    return -jnp.expm1(-own) if law_of(model).is_logarithmic else own


def with_three_axes(states: State) -> State:
    stress, strain, plastic = map(on_three_axes, states[:3])
    return states._replace(stress=stress, strain=strain, plastic_strain=plastic)


@jax.jit
def drive(
    model: DrivenModel, stress: Array, legs: Legs, ocr: Array | float = 1.0, tolerance: Array | float = TOLERANCE
) -> tuple[State, Array]:
    """The state after each leg and its `Stop` code, from a specimen at `stress` that has borne `ocr` times that.

    From the leg at which the path stops, the state is the last one reached. Its strains are the model's own.
    """

    def one_leg(progress: Progress, leg: Legs) -> tuple[Progress, tuple[State, Array]]:
        progress = take_leg(model, progress, leg, tolerance)
        return progress, (progress.state, progress.stop)

    model = model.prepared()
    start = law_of(model).start(stress[: legs.amount.shape[1]], ocr)
    states, stops = jax.lax.scan(one_leg, begin(model, start), legs)[1]
    return with_three_axes(states), stops
