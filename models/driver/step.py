"""One step of Dormand and Prince's fifth-order method, with its error, ending on the yield surfaces.

A step that ends a little outside a surface is brought back along the plastic flow, with the constraints kept
(Sloan, Abbo and Sheng 2001). That also gives parameter derivatives their jump where yielding starts.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree
from scipy.integrate import RK45

from models.driver.rates import Control, active_surfaces, linearise, multipliers_for
from models.driver.state import State
from models.incremental import IncrementalModel

ORDER = 5
ON_SURFACE = 1e-7
_STAGES = 7
_WEIGHTS = np.zeros((_STAGES, _STAGES))
_WEIGHTS[:-1, :-2], _WEIGHTS[-1, :-1] = RK45.A, RK45.B


class Step(NamedTuple):
    end: State
    """With the correction."""
    correction: State
    error: State
    rate: State
    """At the end."""
    first_rate: State
    excess_before: Array
    excess_after: Array
    """Before the correction."""
    allowed: Array
    """The surfaces that could flow during the step."""
    can_start: Array
    solved: Array


class _Stages(NamedTuple):
    rates: Array
    point: Array
    correction: Array
    excess_before: Array
    excess: Array
    allowed: Array
    can_start: Array
    solved: Array


def take_step(model: IncrementalModel, state: State, control: Control, size: Array) -> Step:
    start, unravel = ravel_pytree(state)

    # One loop body serves every stage and the correction, so the laws are compiled once.
    def stage(index: Array, so_far: _Stages) -> _Stages:
        point, first = start + size * _combined(jnp.asarray(_WEIGHTS)[index], so_far.rates), index == 0
        here = linearise(model, unravel(point), control)
        allowed = jnp.where(first, here.excess > -ON_SURFACE, so_far.allowed)
        active, solved = active_surfaces(here.resistance, here.drive, allowed)
        multipliers = multipliers_for(here.resistance, here.drive, active)
        # A surface that is left at the start must not flow later in the step, from inside.
        allowed &= ~(first & (size * here.excess_rate(multipliers) < -ON_SURFACE))
        returning = active | (here.excess > 0)
        correction = here.change(multipliers_for(here.resistance, here.excess, returning))
        return _Stages(
            so_far.rates.at[index].set(ravel_pytree(here.rate(multipliers))[0]),
            point,
            ravel_pytree(correction)[0],
            jnp.where(first, here.excess, so_far.excess_before),
            here.excess,
            allowed,
            jnp.where(first, solved, so_far.can_start),
            so_far.solved & solved,
        )

    nothing, true = jnp.zeros_like(state.work), jnp.array(True)
    empty = _Stages(jnp.zeros((_STAGES, len(start))), start, start, nothing, nothing, nothing > 0, true, true)
    last = jax.lax.fori_loop(0, _STAGES, stage, empty)
    end = unravel(last.point + last.correction)
    return Step(
        end._replace(work=jnp.where(end.work < state.work, state.work, end.work)),
        unravel(last.correction),
        unravel(size * _combined(RK45.E, last.rates)),
        unravel(last.rates[-1]),
        unravel(last.rates[0]),
        last.excess_before,
        last.excess,
        last.allowed,
        last.can_start,
        last.solved,
    )


def _combined(weights: Array | np.ndarray, rates: Array) -> Array:
    return sum((weight * rate for weight, rate in zip(weights, rates, strict=True)), jnp.zeros(()))


def change_gauge(stress_scale: Array, strain_scale: Array) -> Callable[[State], Array]:
    def size(change: State) -> Array:
        largest = jnp.maximum(jnp.abs(change.stress).max() / stress_scale, jnp.abs(change.strain).max() / strain_scale)
        return jax.lax.stop_gradient(largest)

    return size
