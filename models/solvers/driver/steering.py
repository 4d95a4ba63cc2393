"""Preparing the state for a step: the parts of a law's memory that depend on the direction of loading."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from models.core.stress import Stress
from models.solvers.driver.active_set import active_surfaces, multipliers_for
from models.solvers.driver.facet_law import FacetLaw
from models.solvers.driver.principal_axes import (
    NEAR_AN_EDGE,
    ON_AN_EDGE,
    Frame,
    as_tensor_components,
    axes_at,
    blended,
    frame_at,
)
from models.solvers.driver.rates import Control, DrivenModel, Elastic, elastic_maps, law_of, linearise
from models.solvers.driver.state import State, invariants
from models.solvers.driver.step import ON_SURFACE

_ROUNDING, _TURNED = 1e-10, 1e-5


def steered(model: DrivenModel, state: State, control: Control) -> State:
    law = law_of(model)

    def heading(memory: Any) -> Stress:
        rate = elastic_maps(law, state._replace(memory=memory), control).trial[0]
        return jax.jvp(lambda stress: invariants(model, stress), (state.stress,), (rate,))[1]

    state = state._replace(memory=law.steered(state, heading))
    return _with_its_axes(law, state, control) if isinstance(law, FacetLaw) else state


def _with_its_axes(law: FacetLaw, state: State, control: Control) -> State:
    """The state with its principal axes. Equal principal stresses take the order of the strains along them."""
    model, held, constraints = stop_gradient((law.model, state, control))
    scale = law.scale(held.stress)
    if len(state.stress) == 6:
        frame = _in_six_components(model, held, constraints, scale)
        # This takes away next to nothing, but it keeps the derivatives on the edge.
        stress = axes_at(frame, state.stress, as_tensor_components(control.change)).without_slack(state.stress)
        return _in_frame(state._replace(stress=stress), frame)
    elastic = elastic_maps(FacetLaw(model), held, constraints)

    def ordered_by(strain: Array) -> Frame:
        frame = frame_at(held.stress, strain, ON_AN_EDGE * scale)
        return blended(frame, _prescribed(frame, elastic)) if len(strain) == 3 else frame

    frame = ordered_by(elastic.trial[1])
    if len(state.stress) == 3:  # where a stress is controlled, plastic flow can reverse the elastic order
        _, rate, solved = _response(model, _in_frame(held, frame), constraints)
        frame = ordered_by(jnp.where(solved, rate.strain, elastic.trial[1]))
    return _in_frame(state, frame)


def _in_six_components(model: DrivenModel, state: State, control: Control, scale: Array) -> Frame:
    """Where flow keeps a stress near an edge, its axes follow those of the strain almost at once.

    That would take very short steps, so such a stress counts as on the edge once its axes have turned.
    """
    heading = as_tensor_components(control.change)
    on, near = (frame_at(state.stress, heading, each * scale) for each in (ON_AN_EDGE, NEAR_AN_EDGE))
    axes = axes_at(near._replace(flowing=near.tied), state.stress, heading)
    astray = jnp.maximum(jnp.abs(axes.without_slack(state.stress) - state.stress).max(), -near.gaps.min())
    frame = _either(astray < _TURNED * scale, near, on)
    trial, rate, _ = _response(model, _in_frame(state, frame), control)
    opening, if_elastic = (-jnp.diff(axes.weights @ each.stress) for each in (rate, trial))
    is_kept = ((opening < if_elastic / 2) | (frame.tied == on.tied)).all()
    frame = _either(is_kept, frame, on)
    return frame._replace(flowing=frame.tied * (rate.work > 0).any())


def _either(condition: Array, first: Frame, second: Frame) -> Frame:
    return jax.tree.map(partial(jnp.where, condition), first, second)


def _response(model: DrivenModel, state: State, control: Control) -> tuple[State, State, Array]:
    """The elastic rate, the true one, and whether there is one."""
    here = linearise(model, state, control)
    active, solved = active_surfaces(here.resistance, here.drive, here.excess > -ON_SURFACE)
    return here.free, here.rate(multipliers_for(here.resistance, here.drive, active)), solved


def _in_frame(state: State, frame: Frame) -> State:
    return state._replace(memory=state.memory._replace(frame=frame))


def _prescribed(frame: Frame, elastic: Elastic) -> Array:
    """The edges on which the test itself holds the stress.

    The two strains are indeterminate, and are taken as equal.
    """
    trial, found = elastic.trial[0], []
    for across in frame.axes[:-1] - frame.axes[1:]:
        by_flow = across @ elastic.response(jnp.zeros(3), across)[0]
        is_held = jnp.abs(across @ trial) <= _ROUNDING * jnp.abs(trial).max()
        found.append(is_held & (jnp.abs(by_flow) <= _ROUNDING * elastic.modulus))
    return (frame.tied > 0) & jnp.array(found)
