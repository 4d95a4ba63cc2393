"""The state of a soil element.

A stress or strain has an axial and a lateral component, three principal ones on fixed axes, or six in the order xx, yy,
zz, xy, yz, zx. An `IncrementalModel` in a mesh has the first four. Shear strains are engineering strains, twice the
tensor's.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.model import SoilModel
from models.core.status import Status
from models.core.stress import Stress


class State(NamedTuple):
    """The state of a soil element, as `initial_state` and `stress_update` return it.

    Its stresses and strains have the components xx, yy, zz, xy, yz, zx, with compression positive and engineering shear
    strains. Within an element test they are principal components instead.
    """

    stress: Array
    """The effective stress, in kPa."""
    strain: Array
    """The total strain since the start, as fractions."""
    plastic_strain: Array
    """The plastic strain of each yield surface, with the shape (surface, component)."""
    work: Array
    """The accumulated plastic multiplier of each surface. For an `IncrementalModel` it is the plastic work, in kPa."""
    memory: Any
    """The model's internal variables.

    For an `IncrementalModel` they are a vector. A `StateModel` has `memory.void_ratio` and `memory.variables`, and
    Mohr-Coulomb and Hardening Soil have `memory.variables` and the principal axes.
    """


class Specimen(NamedTuple):
    void_ratio: Array
    variables: Any
    """The model's own internal variables."""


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
    STARTS_OUT_OF_RANGE = 9
    LEAVES_ITS_RANGE = 10

    @property
    def phrase(self) -> str:
        return (
            "nothing stops the test",
            "the parameters are inadmissible at that stress",
            "the starting stress, or the stress to which the soil was preconsolidated, is beyond failure",
            "the model has no stiffness there (Duncan-Chang, for example, has none in unloading unless Kur is given)",
            "the soil can carry no more under this loading: it has reached a peak, a snap-back (softening so steep "
            "that the strain would have to reverse) or 100% strain",
            "the least effective stress has fallen to zero, as in liquefaction, and the soil takes no tension",
            "the soil has softened to almost nothing",
            "the test's constraints contradict one another, or do not determine a single response",
            "the step-by-step integration did not converge",
            "the void ratio at the start is outside the model's range",
            "the void ratio has reached a limit of the model's range",
        )[self]


_STOPS = {
    Status.OK: (Stop.NONE,),
    Status.INADMISSIBLE: (Stop.INADMISSIBLE, Stop.IMPOSSIBLE_START, Stop.NO_STIFFNESS, Stop.STARTS_OUT_OF_RANGE),
    Status.BEYOND_FAILURE: (Stop.LIMIT, Stop.TENSION, Stop.SPENT, Stop.LEAVES_ITS_RANGE),
    Status.NOT_CONVERGED: (Stop.CONTRADICTORY, Stop.NOT_CONVERGED),
}
STATUS_OF_STOP = np.array([status for stop in Stop for status in _STOPS if stop in _STOPS[status]], dtype=np.int8)


def status_of(stop: Array) -> Array:
    return jnp.asarray(STATUS_OF_STOP)[stop]


def normal_components(size: int) -> np.ndarray:
    return (np.arange(size) < 3).astype(float)


def multiplicity(size: int) -> np.ndarray:
    """How many of the three axes each component stands for."""
    return np.array([1.0, 2.0]) if size == 2 else np.ones(size)


def on_three_axes(components: Array) -> Array:
    """With the lateral component of an axisymmetric state repeated."""
    return jnp.concatenate([components, components[..., 1:]], axis=-1) if components.shape[-1] == 2 else components


def felt(model: SoilModel, stress: Array) -> Array:
    """The stress that the model's equations take: the true stress plus the model's tension shift."""
    return stress + model.tension_shift * normal_components(len(stress))


def invariants(model: SoilModel, stress: Array) -> Stress:
    shifted = felt(model, stress)
    if len(stress) == 4:
        return Stress.plane(shifted)
    return Stress.tensor(shifted) if len(stress) == 6 else Stress.principal(shifted[0], shifted[1], shifted[-1])


def times(matrix: Any, vector: Any) -> Array:
    """The product of a small matrix and a vector.

    Under vmap XLA fuses this form, whereas `@` calls a library each time.
    """
    return sum((matrix[..., column] * entry for column, entry in enumerate(vector)), jnp.zeros(()))
