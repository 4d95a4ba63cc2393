"""The state of a soil element.

A stress or strain is three principal components on fixed axes, or six in the order xx, yy, zz, xy, yz, zx. Shear
strains are engineering strains, twice the tensor's.
"""

from enum import IntEnum
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.incremental import IncrementalModel
from models.core.status import Status
from models.core.stress import Stress


class State(NamedTuple):
    stress: Array
    strain: Array
    plastic_strain: Array
    """(surface, component)."""
    work: Array
    """The plastic work of each surface, kPa."""
    memory: Array


class Stop(IntEnum):
    """Why a path could be followed no further."""

    NONE = 0
    INADMISSIBLE = 1
    IMPOSSIBLE_START = 2
    NO_STIFFNESS = 3
    LIMIT = 4
    TENSION = 5
    SPENT = 6
    CONTRADICTORY = 7
    NOT_CONVERGED = 8

    @property
    def phrase(self) -> str:
        return (
            "nothing stops it",
            "the parameters are inadmissible at that stress",
            "the starting stress, or the one before it, is beyond failure",
            "the model has no stiffness there, as Duncan-Chang has none in unloading without Kur",
            "the soil can carry no more under this control: it has reached a peak, a snap-back or 100% strain",
            "the least effective stress has fallen to zero, and the soil takes no tension",
            "the soil has softened to almost nothing",
            "the constraints contradict one another, or leave the response open",
            "the integration did not converge",
        )[self]


_STATUS_OF_STOP = np.array(
    [Status.OK, *[Status.INADMISSIBLE] * 3, *[Status.BEYOND_FAILURE] * 3, *[Status.NOT_CONVERGED] * 2], dtype=np.int8
)


def status_of(stop: Array) -> Array:
    return jnp.asarray(_STATUS_OF_STOP)[stop]


def normal_components(size: int) -> np.ndarray:
    return (np.arange(size) < 3).astype(float)


def felt(model: IncrementalModel, stress: Array) -> Array:
    """The stress that the model's laws take."""
    return stress + model.tension_shift * normal_components(len(stress))


def invariants(model: IncrementalModel, stress: Array) -> Stress:
    shifted = felt(model, stress)
    return Stress.principal(*shifted) if len(stress) == 3 else Stress.tensor(shifted)


def consolidated_state(model: IncrementalModel, stress: Array, ocr: Array | float = 1.0) -> State:
    """At `stress`, after it has borne `ocr` times that stress. Strains count from here."""
    work, memory = model.consolidated(invariants(model, ocr * stress))
    return State(stress, jnp.zeros_like(stress), jnp.zeros((len(work), len(stress))), work, memory)
