"""Hardening Soil's internal constants, and the range of oedometer moduli for which they exist.

The cap's two constants follow from Eoed_ref and K0_nc on the K0 line, at sigma1 = p_ref. Ei_ref is then the value for
which a drained test from sigma3 = p_ref, with the cap yielding, has the secant modulus E50_ref.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from models.core.faceted import Principal
from models.core.newton import newton_root
from models.laws.mohr_coulomb.drained import cap_strains, shear_strains
from models.laws.mohr_coulomb.hardening import Hardening, Internal

_ALL_BUT = 1.001
STIFFEST_START = 0.94
"""The greatest Ei_ref / Eur_ref of a fit. A low Eoed_ref raises it, and PLAXIS has refused a set with 0.95."""


class _CapRates(NamedTuple):
    """The strains that the cap must give on the K0 line, for each kPa of vertical stress."""

    volumetric: Array
    shear: Array


def _with(model: Any, compliance: Array, shape: Any = 0.0, hardening: Any = 1.0) -> Hardening:
    """The model with these trial constants. `compliance` is E50_ref / Ei_ref."""
    return replace(model, solved=Internal(model.E50_ref / compliance, shape, hardening))


def _at_rest(model: Hardening, vertical: Array) -> Principal:
    return Principal(vertical, model.at_rest_ratio * vertical, model.at_rest_ratio * vertical)


@jax.jit
def _cap_rates(model: Hardening, compliance: Array, oedometer: Array) -> _CapRates:
    """`oedometer` is E50_ref / Eoed_ref."""
    stress, trial, ratio = _at_rest(model, model.p_ref), _with(model, compliance), model.at_rest_ratio
    ones = jnp.ones_like(model.p_ref)
    strain, rate = jax.jvp(lambda at: trial.shear_strain(_at_rest(model, at)), (model.p_ref,), (ones,))
    rate, dilatancy = jnp.where(strain > 0, jnp.maximum(rate, 0), 0.0), model.mobilised_dilatancy(stress)
    whole, (modulus, poisson) = oedometer / model.E50_ref, model.elasticity(stress)
    volumetric = whole - (1 - 2 * poisson) * (1 + 2 * ratio) / modulus + rate * dilatancy
    axial = whole - (1 - 2 * poisson * ratio) / modulus - rate * (1 - dilatancy) / 2
    return _CapRates(volumetric, axial - volumetric / 3)


def _most_concave(model: Hardening) -> Array:
    """The 1/alpha^2 at which a drained test from p_ref leaves the cap just as it fails."""
    strength = model.strength(model.p_ref)
    return -(model.p_ref + strength / 3) / (3 * strength)


def _trial(model: Hardening, compliance: Array, oedometer: Array) -> Hardening:
    """The model with the cap that these values imply. It stays finite if there is none, so an iteration can recover."""
    stress, (volumetric, shear) = _at_rest(model, model.p_ref), _cap_rates(model, compliance, oedometer)
    volumetric = jnp.maximum(volumetric, 1e-9 / model.E50_ref)
    shape = jnp.maximum(stress.mean * shear / (stress.deviator * volumetric), _most_concave(model))
    size = jnp.sqrt(_with(model, compliance, shape).cap_size_squared(stress))
    return _with(model, compliance, shape, size / (model.p_ref * volumetric * model.stress_factor(stress.minor)))


@jax.jit
def _surplus(given: Hardening, compliance: Array, oedometer: Array) -> Array:
    """By what share the strain at half the strength exceeds that which E50_ref gives."""
    model = _trial(given, compliance, oedometer)
    sigma3, half = model.p_ref, model.strength(model.p_ref) / 2
    shear = shear_strains(model, sigma3, half, lambda strain, _: strain)[0]
    rest = model.elastic_strains(sigma3, half)[0] + cap_strains(model, sigma3, half)[0]
    return (shear + rest) * model.E50_ref / half - 1


def _compliance_for(model: Hardening, share: Any) -> Array:
    """The E50_ref / Ei_ref at which shear hardening gives about this share of the strain, shaped like the draws."""
    return (1 - model.Rf / 2) * (share + model.E50_ref / model.Eur_ref) + 0 * sum(model.values.values())


@jax.jit
def internal_constants(model: Hardening) -> Internal:
    oedometer = model.E50_ref / model.Eoed_ref
    compliance, found = newton_root(lambda at: _surplus(model, at, oedometer), _compliance_for(model, 0.1))
    solved = _trial(model, compliance, oedometer)
    exists = (
        found & (_cap_rates(model, compliance, oedometer).volumetric > 0) & (compliance > _compliance_for(model, 0))
    )
    exists &= solved.internal.inverse_alpha_squared > _most_concave(model)
    return Internal(*(jnp.where(exists, each, jnp.nan) for each in solved.internal))


def _with_flat_cap(model: Hardening, compliance: Array) -> Array:
    """E50_ref / Eoed_ref for which the cap adds no shear strain on the K0 line."""
    return -1.5 * model.E50_ref * _cap_rates(model, compliance, 0.0 * compliance).shear


def _with_idle_cap(model: Hardening) -> Array:
    """E50_ref / Eoed_ref for which the cap adds almost no volumetric strain on the K0 line."""
    compliance = _compliance_for(model, 0.0)
    return -_ALL_BUT * model.E50_ref * _cap_rates(model, compliance, 0.0 * compliance).volumetric


def _stiffest_start(model: Hardening) -> Array:
    return model.E50_ref / (STIFFEST_START * model.Eur_ref) + 0 * _compliance_for(model, 0.0)


@jax.jit
def oedometer_limits(model: Any) -> tuple[Array, Array]:
    """The least Eoed_ref for which shear yields from the start, and the greatest for which the cap is convex."""
    model = replace(model, Eoed_ref=model.E50_ref, solved=None)
    least = _stiffest_start(model)

    def residuals(both: Array) -> Array:
        """The two limits are sought together, so that the laws are traced once."""
        compliance = jnp.stack([least, both[1]])
        oedometer = jnp.stack([both[0], _with_flat_cap(model, both[1])])
        return jax.vmap(partial(_surplus, model))(compliance, oedometer)

    softest, flat = newton_root(residuals, jnp.stack([3 + 0 * least, _compliance_for(model, 0.5)]))[0]
    return model.E50_ref / softest, model.E50_ref / jnp.maximum(_with_flat_cap(model, flat), _with_idle_cap(model))


@jax.jit
def unloading_limit(model: Any) -> Array:
    """The Eur_ref at which the two `oedometer_limits` meet. Every strain is then in inverse proportion to it."""
    model = replace(model, Eoed_ref=model.E50_ref, Eur_ref=model.E50_ref, solved=None)
    least = _stiffest_start(model)
    oedometer = jnp.maximum(_with_flat_cap(model, least), _with_idle_cap(model))
    return model.E50_ref * (1 + _surplus(model, least, oedometer))
