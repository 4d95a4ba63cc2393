"""Hardening Soil's drained compression test from an isotropic, normally consolidated state, by quadrature."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from numpy.polynomial import legendre

from models.core.elementary import log, log1p
from models.core.faceted import Principal
from models.core.model import StrainParts
from models.core.newton import newton_root
from models.laws.mohr_coulomb.hardening import DILATES_FROM, Hardening

_SHEAR_POINTS, _CAP_POINTS = 8, 12
# Below this share of the strain at failure the curve is taken as straight: rounding would swamp the deviator.
_STRAIGHT = 1e-5


def _mean(function: Callable[[Any], Array], points: int, zero: Array) -> Array:
    """The integral from 0 to 1, by Gauss's rule.

    It goes point by point, so that the processor vectorises over draws.
    """
    nodes, weights = legendre.leggauss(points)
    return jax.lax.scan(
        lambda total, point: (total + point[1] * function(point[0]), None), zero, ((nodes + 1) / 2, weights / 2)
    )[0]


def strain_parts(model: Hardening, sigma3: Array, deviator: Array) -> StrainParts:
    return {
        "elastic": model.elastic_strains(sigma3, deviator),
        "shear": shear_strains(model, sigma3, deviator, jnp.maximum),
        "cap": cap_strains(model, sigma3, deviator),
    }


def shear_strains(
    model: Hardening, sigma3: Array, deviator: Array, floor: Callable[[Array, float], Array]
) -> tuple[Array, Array]:
    """The axial and volumetric strain of shear hardening. `floor(gamma_p, 0)` gives the shear strain that counts."""
    asymptote, friction = model.strength(sigma3) / model.Rf, model.friction
    share = jnp.maximum(model.constant_volume_friction / jnp.where(friction > 0, friction, 1.0), DILATES_FROM)
    dilating = 2 * share * model.shear_strength(sigma3) / (1 - share * friction)
    yielding = asymptote * (1 - model.Eur_ref / model.internal.Ei_ref)
    dilated = jnp.maximum(deviator - jnp.maximum(dilating, yielding), 0)
    room, span = asymptote - deviator + dilated, -log1p(dilated / (asymptote - deviator))

    def dilation(place: Array) -> Array:
        """The points are evenly spaced in the logarithm of the distance from the asymptote."""
        distance = room * jnp.exp(place * span)
        load, stress = asymptote - distance, partial(Principal.triaxial, sigma3)
        rate = jax.jvp(lambda at: model.shear_strain(stress(at)), (load,), (-span * distance,))[1]
        return model.rowe_dilatancy(stress(load)) * rate

    volumetric = -_mean(dilation, _SHEAR_POINTS, 0 * span)
    return (floor(model.shear_strain(Principal.triaxial(sigma3, deviator)), 0.0) + volumetric) / 2, volumetric


def cap_strains(model: Hardening, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
    shape, modulus = model.internal.inverse_alpha_squared, model.internal.H * model.stress_factor(sigma3)
    # The stress path leaves a concave cap where this expression falls to 0.
    is_left = 3 * shape * deviator + sigma3 + deviator / 3 < 0
    deviator = jnp.where(is_left, -sigma3 / jnp.where(is_left, 3 * shape + 1 / 3, 1.0), deviator)

    def size(load: Array) -> Array:
        return jnp.sqrt(model.cap_size_squared(Principal.triaxial(sigma3, load)))

    def shear(place: Array) -> Array:
        """The points are closer at the start, where a slender cap turns quickly."""
        load = deviator * place**2
        return shape * load / (sigma3 + load / 3) * jax.jvp(size, (load,), (2 * deviator * place,))[1]

    growth = deviator * (shape * deviator + (2 * sigma3 + deviator / 3) / 3) / (size(deviator) + sigma3)
    return (growth / 3 + _mean(shear, _CAP_POINTS, 0 * growth)) / modulus, growth / modulus


def deviator_at(model: Hardening, sigma3: Array, axial_strain: Array) -> Array:
    strength, ratio = model.strength(sigma3), model.Rf
    at_failure = model.strains(sigma3, strength)[0]
    target = jnp.clip(axial_strain, _STRAIGHT * at_failure, at_failure)

    def load(along: Array) -> Array:
        """`along` is the logarithm of the strain on a hyperbola, over that at failure."""
        return strength / (ratio + (1 - ratio) * jnp.exp(-along))

    def residual(along: Array) -> Array:
        return log(model.strains(sigma3, load(along))[0] / target)

    along, found = newton_root(residual, log(target / at_failure))
    rising = jnp.where(found, load(along) * jnp.minimum(axial_strain / (_STRAIGHT * at_failure), 1), jnp.nan)
    return jnp.where(axial_strain >= at_failure, strength, rising)
