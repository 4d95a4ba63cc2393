"""Following one set of constraints to its end, in steps whose error is controlled.

Step sizes are constants to differentiation, so a derivative is that of the solution, to about its own accuracy.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from models.solvers.driver.law import Law
from models.solvers.driver.rates import Control, DrivenModel, elastic_maps, law_of
from models.solvers.driver.state import State, Stop, felt, invariants, on_three_axes
from models.solvers.driver.steering import steered
from models.solvers.driver.step import ON_SURFACE, ORDER, Step, change_gauge, take_step

TOLERANCE = 1e-6
_MOST_STEPS, _MOST_STIFF_STEPS = 3000, 30_000
_STABLE, _ROUNDING = 2.8, 1e-14
_FIRST_STRIDE, _LEAST_STRIDE = 0.02, 1e-9
_NO_STRESS = 1e-4
_INDETERMINATE = 1e-9
_LONGEST_LOGARITHMIC = 5  # a strain of 99.3%
# A response this many times the elastic one is that of a limit state, if the steps then stall.
_RUNNING_AWAY = 30


class Progress(NamedTuple):
    state: State
    stop: Array
    stride: Array
    """The size of the next step, as the relative change of stress that it would make if it were elastic."""
    was_refused: Array
    least_stress: Array
    """A minor stress below this counts as zero."""


def begin(model: DrivenModel, state: State) -> Progress:
    law, stress = law_of(model), invariants(model, state.stress)
    excess = jnp.array([law.excess(state, index) for index in range(len(law.surface_names(len(state.stress))))])
    stop = _first_of(
        (~(stress.minor > 0), Stop.TENSION),
        (~model.admissible(stress.minor), Stop.INADMISSIBLE),
        (~law.is_in_range(state), Stop.STARTS_OUT_OF_RANGE),
        (~(excess < 1e-3).all(), Stop.IMPOSSIBLE_START),
    )
    least_stress = stop_gradient(_NO_STRESS * stress.minor)
    anchor = excess[0] if len(excess) else law.stiffness(state)[0]
    return Progress(_tied(state, anchor), stop, jnp.array(_FIRST_STRIDE), jnp.array(False), least_stress)


def _tied(state: State, anchor: Array) -> State:
    """The same state, made to depend formally on the parameters, as later states will.

    JAX would otherwise trace the derivative of each nested loop again on finding that dependence.
    """
    never = (anchor < 0) & (anchor > 0)
    return jax.tree.map(lambda each: jnp.where(never, anchor, each), state)


def _first_of(*reasons: tuple[Array, Stop]) -> Array:
    stop = jnp.array(Stop.NONE, dtype=int)
    for holds, reason in reversed(reasons):
        stop = jnp.where(holds, int(reason), stop)
    return stop


def follow(model: DrivenModel, progress: Progress, control: Control, tolerance: Array | float) -> Progress:
    """Follow the constraints to their end. If the path stops short, the state is the last one reached."""
    # Off the axis of symmetry, a small yield surface turns quickly, and that takes many short steps.
    most = _MOST_STIFF_STEPS if law_of(model).can_be_stiff and len(control.change) > 2 else _MOST_STEPS
    return follow_for(most, model, progress, control, tolerance)[0]


def follow_for(
    most: int, model: DrivenModel, progress: Progress, control: Control, tolerance: Array | float
) -> tuple[Progress, Array]:
    """As `follow`, in `most` steps or fewer. It also returns the number of steps taken."""

    def unfinished(loop: tuple[Progress, Array, Array]) -> Array:
        return (loop[0].stop == Stop.NONE) & (loop[1] > 0)

    def attempt(loop: tuple[Progress, Array, Array]) -> tuple[Progress, Array, Array]:
        now, left = _attempt(model, loop[0], control, loop[1], tolerance)
        tired = (loop[2] >= most) & (now.stop == Stop.NONE)
        return now._replace(stop=jnp.where(tired, int(Stop.NOT_CONVERGED), now.stop)), left, loop[2] + 1

    return jax.lax.while_loop(unfinished, attempt, (progress, jnp.ones(()), jnp.zeros((), dtype=int)))[::2]


@jax.jit
def _attempt(
    model: DrivenModel, progress: Progress, control: Control, left: Array, tolerance: Array | float
) -> tuple[Progress, Array]:
    """One step, taken or refused. `left` is the share of the change that is still to come."""
    law, state = law_of(model), steered(model, progress.state, control)
    elastic, scale = elastic_maps(law, state, control), on_three_axes(felt(model, state.stress))[:3].mean()
    gauge = change_gauge(scale, jnp.abs(state.strain).max() + scale / elastic.modulus)
    speed = stop_gradient(jnp.abs(elastic.trial[0]).max() / scale)
    is_last = progress.stride >= speed * left
    size = jnp.where(is_last, left, progress.stride / speed)
    step = take_step(model, state, control, size)

    allowance = 0.1 * jnp.sqrt(tolerance)  # an overshoot leaves an error of its square
    end, taken, event_factor = _to_event(law, state, step, size, allowance)
    error, correction, *last_gaps = (
        jnp.maximum(gauge(each), stop_gradient(law.memory_size(state, each)))
        for each in (step.error, step.correction, *step.last_gaps)
    )
    error /= tolerance
    minor = invariants(model, end.stress).minor
    sound = step.solved & (minor > 0) & jnp.isfinite(error + correction)
    landing = jnp.minimum(_landing_factor(step, correction, allowance), event_factor)
    landing = jnp.minimum(landing, _unloading_factor(step, size * gauge(step.rate), allowance))
    accepted = sound & (error <= 1) & (landing >= 1)
    # A refusal means that a kink or a limit is near, and a long step would only be refused again.
    growth = jnp.clip(0.9 * error ** (-1 / ORDER), 0.2, jnp.where(progress.was_refused, 1, 10))
    growth = jnp.minimum(growth, _stable_growth(*last_gaps)) if law.can_be_stiff else growth
    factor = jnp.where(sound, jnp.where(landing < 1, jnp.minimum(landing, growth), growth), 0.25)
    stride = stop_gradient(speed * size * factor)
    stride = jnp.where(accepted & is_last, jnp.maximum(stride, progress.stride), stride)

    before = invariants(model, state.stress).minor
    trial = state._replace(stress=elastic.trial[0], strain=elastic.trial[1])
    running_away = gauge(step.first_rate) > _RUNNING_AWAY * gauge(trial)
    stalled = stride < jnp.maximum(_LEAST_STRIDE, jnp.where(running_away, tolerance**1.5, 0.0))
    stop = _first_of(
        (~(elastic.modulus > 0), Stop.NO_STIFFNESS),
        (~(elastic.determinacy > _INDETERMINATE), Stop.CONTRADICTORY),
        (accepted & (minor < progress.least_stress), Stop.TENSION),
        (accepted & ~model.admissible(minor), Stop.INADMISSIBLE),
        (accepted & (end.work > state.work).any() & law.is_spent(end), Stop.SPENT),
        (accepted & ~law.is_in_range(end), Stop.LEAVES_ITS_RANGE),
        (accepted & (jnp.abs(end.strain).max() >= (_LONGEST_LOGARITHMIC if law.is_logarithmic else 1)), Stop.LIMIT),
        (~step.can_start | (stalled & running_away), Stop.LIMIT),
        (stalled & (before < 100 * progress.least_stress), Stop.TENSION),
        (stalled & ~step.solved, Stop.LIMIT),
        (stalled, Stop.NOT_CONVERGED),
    )
    reached = jax.tree.map(lambda new, old: jnp.where(accepted, new, old), end, state)
    return Progress(reached, stop, stride, ~accepted, progress.least_stress), jnp.where(accepted, left - taken, left)


def _stable_growth(of_states: Array, of_changes: Array) -> Array:
    """The most that the step may grow and stay stable, by Hairer and Wanner's estimate of stiffness.

    A state that has settled shows no error in a step that is too long, but its derivatives would grow without bound.
    """
    return jnp.maximum(_STABLE * (of_states + _ROUNDING) / (of_changes + _ROUNDING / 10), 0.5)


def _landing_factor(step: Step, correction: Array, allowance: Array) -> Array:
    """1 if the step ends close enough to the yield surfaces. Otherwise the fraction of the step that would."""
    overshoot = jnp.maximum(correction / allowance, step.uncorrected / (10 * ON_SURFACE))
    crossed = ~step.allowed & (step.excess_after > 0)
    shares = _secant(step.excess_before, step.excess_after, overshoot)
    return jnp.where(overshoot > 1, jnp.where(crossed.any(), jnp.where(crossed, shares, 1).min(), 0.5), 1.0)


def _unloading_factor(step: Step, length: Array, allowance: Array) -> Array:
    """As `_landing_factor`, for where a surface stops flowing. The error estimate misses that kink in the rates."""
    overshoot = (1 - step.loaded_share) * length / allowance
    return stop_gradient(jnp.where(overshoot > 1, step.loaded_share + allowance / (3 * length), 1.0))


def _secant(before: Array, after: Array, overshoot: Array) -> Array:
    """The share of a step that should overshoot by a third of what is allowed."""
    return stop_gradient(jnp.clip((after / (3 * overshoot) - before) / (after - before), 1e-3, 0.999))


def _to_event(law: Law, state: State, step: Step, size: Array, allowance: Array) -> tuple[State, Array, Array]:
    """The end of the step and its size, both taken back to an event that it has just passed, and a landing factor."""
    before = law.event(state.stress, state.memory)
    if before is None:
        return step.end, size, jnp.ones(())
    after, slope = jax.jvp(lambda stress: law.event(stress, state.memory), (step.end.stress,), (step.rate.stress,))
    passed = after > 0
    # The time of the event depends on the parameters, and so this shift must be differentiated.
    back = jnp.where(passed & (slope * size > after), after / jnp.where(slope > 0, slope, 1.0), 0.0)
    end = jax.tree.map(lambda value, rate: value - back * rate, step.end, step.rate)
    memory = jax.tree.map(partial(jnp.where, passed), law.after_event(end), end.memory)
    factor = jnp.where(after > allowance, _secant(jnp.minimum(before, -ON_SURFACE), after, after / allowance), 1.0)
    return end._replace(memory=memory), size - back, factor
