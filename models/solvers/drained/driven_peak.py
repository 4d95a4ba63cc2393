"""The drained strength of a model that has no formula for it, as the top of its curve on the driver."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.state_model import StateModel
from models.solvers.driver.legs import Legs, drive
from models.solvers.driver.state import Stop

# Evenly spaced in their logarithm. The last is far enough for a loose specimen to have all but reached its strength.
_STRAINS = np.geomspace(0.001, 0.9, 80)


def _legs() -> Legs:
    def each(*entries: object) -> np.ndarray:
        return np.repeat([entries], len(_STRAINS), axis=0)

    targets, drained = np.outer(_STRAINS, [0, 1]), np.zeros(len(_STRAINS))
    on_stress, on_strain = each((0.0, 1.0), (0.0, 0.0)), each((0.0, 0.0), (1.0, 0.0))
    return Legs(on_stress, on_strain, targets, each(False, True), each(1.0, 1.0), each(False, True), drained)


def driven_peak(model: StateModel, sigma3: Array) -> tuple[Array, Array]:
    """The greatest deviator, by a parabola through the three highest points, and whether the test could start."""
    states, stops = drive(model, jnp.full(3, sigma3), _legs())
    deviator = states.stress[:, 0] - states.stress[:, 2]
    top = jnp.argmax(deviator)
    before, at, after = (deviator[jnp.clip(top + shift, 0, len(_STRAINS) - 1)] for shift in (-1, 0, 1))
    bend = 2 * at - before - after
    is_summit = (top > 0) & (top < len(_STRAINS) - 1) & (bend > 0) & (stops[top + 1] == Stop.NONE)
    rise = jnp.where(is_summit, (after - before) ** 2 / (8 * jnp.where(is_summit, bend, 1.0)), 0.0)
    return at + rise, (at > 0) & (stops[top] != Stop.NOT_CONVERGED)
