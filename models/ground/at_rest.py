"""The state of an element in level ground, before the load."""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from models.core.incremental import IncrementalModel
from models.solvers.driver.active_set import active_surfaces, multipliers_for
from models.solvers.driver.integrate import begin
from models.solvers.driver.rates import Control, DrivenModel, law_of, linearise
from models.solvers.driver.state import State, Stop
from models.solvers.driver.step import ON_SURFACE

_HALVINGS, _STEP = 44, 1e-5


def model_in_layer(law: Any, values: Array, void_ratio: Array) -> DrivenModel:
    return law.from_values(dict(zip(law.parameters(), values, strict=True))).at_void_ratio(void_ratio).prepared()


def state_at_rest(model: DrivenModel, vertical: Array, k0: Array, ocr: Array, components: int) -> State:
    """The state at this vertical stress, which is its first component. A `k0` of NaN stands for the model's own."""
    ratio = jax.lax.cond(jnp.isnan(k0), lambda: own_k0(model, ocr * vertical), lambda: k0)
    return law_of(model).start(vertical * jnp.array([1.0, ratio, ratio, 0.0, 0.0, 0.0][:components]), ocr)


def stop_at_rest(model: DrivenModel, state: State) -> Array:
    """The `Stop` code of a starting state.

    Some laws can start from any stress. It is beyond failure if stress control could not have reached it.
    """
    model, state = stop_gradient((model, state))
    stop = begin(model, state).stop
    stop = jnp.where(jnp.isnan(state.stress[1]), int(Stop.INADMISSIBLE), stop)
    if law_of(model).has_edges:
        return stop
    model, stress = _first_loaded(model), state.stress[:2]
    here = linearise(model, law_of(model).start(stress, 1.0), Control(jnp.eye(2), jnp.zeros((2, 2)), stress))
    softens = ((here.excess > -ON_SURFACE) & (jnp.diag(here.resistance) < 0)).any()
    return jnp.where((stop == Stop.NONE) & softens, int(Stop.IMPOSSIBLE_START), stop)


def _first_loaded(model: DrivenModel) -> DrivenModel:
    return model.normally_consolidated() if isinstance(model, IncrementalModel) else model


def own_k0(model: Any, vertical: Array) -> Array:
    """The K0 that the model states, or else the stress ratio that stays constant in one-dimensional first loading."""
    if model.knows_k0:
        return jnp.asarray(model.at_rest_ratio, float)
    model = _first_loaded(model)
    held, stress = stop_gradient((model, vertical))

    def halve(_: Array, ends: tuple[Array, Array]) -> tuple[Array, Array]:
        middle = (ends[0] + ends[1]) / 2
        is_high = _drift(held, stress, middle) < 0  # beyond failure it is NaN, and the ratio is too low
        return jnp.where(is_high, ends[0], middle), jnp.where(is_high, middle, ends[1])

    root = jax.lax.fori_loop(0, _HALVINGS, halve, (jnp.zeros(()), jnp.ones(())))[1]
    # The drift is 0 at the root. Its derivative gives that of the root, by the implicit function theorem.
    drift, further = jax.vmap(lambda ratio: _drift(model, vertical, ratio))(root + jnp.array([0.0, _STEP]))
    slope = stop_gradient(further - drift) / _STEP
    return root - (drift - stop_gradient(drift)) / slope


def _drift(model: DrivenModel, vertical: Array, ratio: Array) -> Array:
    """How the ratio of the stresses changes in first loading with no lateral strain."""
    state = law_of(model).start(vertical * jnp.array([1.0, ratio]), 1.0)
    here = linearise(model, state, Control(None, None, jnp.array([1.0, 0.0])))
    active, solved = active_surfaces(here.resistance, here.drive, here.excess > -ON_SURFACE)
    rate = here.rate(multipliers_for(here.resistance, here.drive, active)).stress
    can_stand = solved & (here.excess < ON_SURFACE).all() & (rate[0] > 0)
    return jnp.where(can_stand, rate[1] / rate[0] - ratio, jnp.nan)
