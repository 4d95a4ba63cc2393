"""What a model does at one stress of a drained triaxial test: its flow, its elastic strain, its peak."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core.elementary import log
from models.core.newton import newton_root
from models.core.stress import Stress
from models.core.work_hardening import Mechanism, WorkHardeningModel


class Strain(NamedTuple):
    axial: Array
    volumetric: Array


def total(strains: Iterable[Strain]) -> Strain:
    return Strain(*(reduce(jnp.add, component) for component in zip(*strains, strict=True)))


class Points(NamedTuple):
    """The deviator and strains at one point of a curve, or at several. They mean nothing where the status is not OK."""

    deviator: Array
    parts: dict[str, Strain]
    status: Array

    @property
    def strain(self) -> Strain:
        return total(self.parts.values())


def elastic_strain(model: WorkHardeningModel, sigma3: Array, deviator: Array) -> Strain:
    """The elastic strain, for a modulus that depends on the cell pressure alone and so stays constant during shear."""
    modulus, poisson = model.elasticity(Stress.triaxial(sigma3, jnp.zeros_like(sigma3)))
    axial = deviator / modulus
    return Strain(axial, (1 - 2 * poisson) * axial)


def flow(mechanism: Mechanism, stress: Stress, deviator: Array) -> Strain:
    """Plastic strain for a unit of plastic work, at the triaxial `stress` that has this deviator."""
    cell = stress.minor
    slope = jax.linearize(lambda moved: mechanism.potential(moved, stress), stress)[1]
    # The cell pressure is conjugate to volumetric strain, and the deviator to axial strain.
    volumetric = slope(jax.jvp(lambda at: Stress.triaxial(at, deviator), (cell,), (jnp.ones_like(cell),))[1])
    axial = slope(jax.jvp(lambda at: Stress.triaxial(cell, at), (deviator,), (jnp.ones_like(deviator),))[1])
    per_work = 1 / (cell * volumetric + deviator * axial)
    return Strain(axial * per_work, volumetric * per_work)


def peak_deviator(model: WorkHardeningModel, sigma3: Array) -> tuple[Array, Array]:
    """The deviator at failure, and whether it was found."""

    # On logarithmic axes the stress level is nearly straight in the deviator.
    def log_level(log_ratio: Array) -> Array:
        return log(model.stress_level(Stress.triaxial(sigma3, sigma3 * jnp.exp(log_ratio))))

    log_ratio, found = newton_root(log_level, start=jnp.ones_like(sigma3))
    return sigma3 * jnp.exp(log_ratio), found
