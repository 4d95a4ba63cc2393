"""One step of Dormand and Prince's fifth-order method, with its error, ending on the yield surfaces.

A step that ends a little outside a surface is brought back along the plastic flow, with the constraints kept
(Sloan, Abbo and Sheng 2001). That also gives parameter derivatives their jump where yielding starts.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree
from jax.lax import stop_gradient

from models.solvers.driver.active_set import active_surfaces, multipliers_for
from models.solvers.driver.rates import Control, DrivenModel, Linearised, linearise
from models.solvers.driver.state import State, times

ORDER = 5
ON_SURFACE = 1e-7
_STAGES = 7
_ROUNDING = 1e-12


def _tableau() -> tuple[np.ndarray, np.ndarray]:
    """The weights of each stage, and of the error estimate."""
    from scipy.integrate import RK45  # slow to import, and most commands do without the driver

    weights = np.zeros((_STAGES, _STAGES))
    weights[:-1, :-2], weights[-1, :-1] = RK45.A, RK45.B
    return weights, RK45.E


class Step(NamedTuple):
    end: State
    """The state at the end, after its correction back to the yield surfaces."""
    correction: State
    error: State
    rate: State
    """The rate of the state at the end."""
    first_rate: State
    excess_before: Array
    excess_after: Array
    """The yield functions at the end, before the correction."""
    uncorrected: Array
    """The greatest excess that the correction leaves."""
    loaded_share: Array
    """The share of the step after which a surface stopped flowing. 1 if none did."""
    allowed: Array
    """The surfaces that could flow during the step."""
    can_start: Array
    solved: Array
    last_gaps: tuple[State, State]
    """Between the last two stages, which are both at the end: in the state, and in its change over the step."""


class _Landing(NamedTuple):
    correction: Array
    excess: Array
    uncorrected: Array
    loaded_share: Array


class _Stages(NamedTuple):
    rates: Array
    point: Array
    here: Linearised
    active: Array
    excess_before: Array
    first_multipliers: Array
    allowed: Array
    can_start: Array
    solved: Array


@jax.jit
def take_step(model: DrivenModel, state: State, control: Control, size: Array) -> Step:
    start, unravel = ravel_pytree(state)

    # One loop body serves every stage, so the laws are compiled once.
    def stage(index: Array, so_far: _Stages) -> _Stages:
        point, first = start + size * _combined(jnp.asarray(_tableau()[0])[index], so_far.rates), index == 0
        here = linearise(model, unravel(point), control)
        allowed = jnp.where(first, here.excess > -ON_SURFACE, so_far.allowed)
        active, solved = active_surfaces(here.resistance, here.drive, allowed)
        multipliers = multipliers_for(here.resistance, here.drive, active)
        # A surface that is left at the start must not flow later in the step, from inside.
        allowed &= ~(first & (size * here.excess_rate(multipliers) < -ON_SURFACE))
        initial = stop_gradient(jnp.where(first, multipliers, so_far.first_multipliers))
        return _Stages(
            so_far.rates.at[index].set(ravel_pytree(here.rate(multipliers))[0]),
            point,
            here,
            active,
            jnp.where(first, here.excess, so_far.excess_before),
            initial,
            allowed,
            jnp.where(first, solved, so_far.can_start),
            so_far.solved & solved,
        )

    nothing, true, rates = jnp.zeros_like(state.work), jnp.array(True), jnp.zeros((_STAGES, len(start)))
    blank = jax.tree.map(jnp.zeros_like, jax.eval_shape(linearise, model, unravel(start), control))
    last = jax.lax.fori_loop(
        0, _STAGES, stage, _Stages(rates, start, blank, nothing > 0, nothing, nothing, nothing > 0, true, true)
    )
    landing = _land(last.here, last.first_multipliers, last.active, size)
    end, (weights, error_weights) = unravel(last.point + landing.correction), _tableau()
    return Step(
        end._replace(work=jnp.where(end.work < state.work, state.work, end.work)),
        unravel(landing.correction),
        unravel(size * _combined(error_weights, last.rates)),
        unravel(last.rates[-1]),
        unravel(last.rates[0]),
        last.excess_before,
        landing.excess,
        landing.uncorrected,
        landing.loaded_share,
        last.allowed,
        last.can_start,
        last.solved,
        (
            unravel(size * _combined(weights[-1] - weights[-2], last.rates)),
            unravel(size * (last.rates[-1] - last.rates[-2])),
        ),
    )


def _land(here: Linearised, initial: Array, active: Array, size: Array) -> _Landing:
    if len(active) > 2:
        returning, back = _return_at_corners(here, active, size)
    else:  # flow would take the state further out of a surface that does not resist
        returning = active | ((here.excess > 0) & (jnp.diag(here.resistance) > 0))
        back = multipliers_for(here.resistance, here.excess, returning)
    share, late_work = _unloading(here, initial, active)
    correction = here.change(back + size * late_work)
    return _Landing(ravel_pytree(correction)[0], here.excess, jnp.where(returning, 0.0, here.excess).max(), share)


def _return_at_corners(here: Linearised, active: Array, size: Array) -> tuple[Array, Array]:
    """The surfaces to which the state returns, and the multipliers that take it there.

    Reaching one surface can stop another, which then gives back its flow since that moment, or start a third.
    """
    solve, resistance = partial(multipliers_for, here.resistance), here.resistance
    resists = jnp.diag(resistance) > _ROUNDING * jnp.abs(resistance).max()
    crossed, before = ~active & resists & (here.excess > _ROUNDING), solve(here.drive, active)
    approach = here.excess_rate(before)
    is_timed = crossed & (approach * size > here.excess)
    since = jnp.where(is_timed, here.excess / jnp.where(is_timed, approach, 1.0), 0.0).max()
    after, solved = active_surfaces(resistance, here.drive, active | crossed)
    stopped = active & ~after & solved & is_timed.any()
    given_back = jnp.where(stopped, -since * before, 0.0)
    returning, excess = crossed | (active & ~stopped), here.excess - times(resistance, given_back)
    returning |= resists & ~stopped & (excess - times(resistance, solve(excess, returning)) > _ROUNDING)
    return returning, given_back + solve(excess, returning)


def _unloading(here: Linearised, initial: Array, active: Array) -> tuple[Array, Array]:
    """The share of the step for which every surface went on flowing, and the work that a later stop would add.

    That work is zero, as is its slope. It gives second derivatives the part that comes from the time of the stop.
    """
    kept = multipliers_for(here.resistance, here.drive, active | (initial > 0))
    stopped = (initial > 0) & (kept < 0) & ~active
    fall, shift = stop_gradient(jnp.where(stopped, initial - kept, 1.0)), kept - stop_gradient(kept)
    return jnp.where(stopped, initial / fall, 1.0).min(), jnp.where(stopped, shift**2 / (2 * fall), 0.0)


def _combined(weights: Array | np.ndarray, rates: Array) -> Array:
    return sum((weight * rate for weight, rate in zip(weights, rates, strict=True)), jnp.zeros(()))


def change_gauge(stress_scale: Array, strain_scale: Array) -> Callable[[State], Array]:
    def size(change: State) -> Array:
        largest = jnp.maximum(jnp.abs(change.stress).max() / stress_scale, jnp.abs(change.strain).max() / strain_scale)
        return stop_gradient(largest)

    return size
