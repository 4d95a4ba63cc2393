"""From the user's ground to a solved column or footing, or to the reason why it cannot start."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from models.ground.at_rest import model_in_layer, state_at_rest, stop_at_rest
from models.ground.column import settle_column
from models.ground.mesh import Footing
from models.ground.profile import Profile, Stratum
from models.ground.rectangle import stand_in
from models.ground.solution import Solution
from models.solvers.driver.state import Stop
from models.solvers.driver.state_law import void_ratio_range
from studies.analyses.settle.engine import ENGINE
from studies.analyses.settle.ground import Ground
from studies.common.errors import InputError

_TRIED_K0 = np.arange(1, 1001) / 100


class Shape(NamedTuple):
    footing: Footing | None
    """None for a wide load."""
    error: float = 0.0
    """For a rectangle, the share by which this footing would settle more on uniform elastic ground."""


def shape_of(ground: Ground) -> Shape:
    load, error = ground.load, 0.0
    if load.shape == "wide" or load.width is None:
        return Shape(None)
    is_circle, width = load.shape == "circle", load.width
    if load.length:
        is_circle, width, error = stand_in(
            min(width, load.length), max(width, load.length), np.ptp(ground.profile.breaks)
        )
    return Shape(Footing(is_circle, width, load.rigid, load.rough), error)


def solve(ground: Ground, pressures: Sequence[float], fineness: float, profile: Profile | None = None) -> Solution:
    """At the soils' mean parameters, or with those of `profile`."""
    if (footing := shape_of(ground).footing) is None:
        return settle_column(profile or ground.profile, pressures, ENGINE, fineness)
    from models.ground.footing import settle_footing  # a wide load does without the sparse solvers

    return settle_footing(profile or ground.profile, footing, pressures, ENGINE, fineness)


def require_start(ground: Ground, solution: Solution) -> None:
    if not solution.starts.any():
        return
    layers = ground.profile.layer_at(solution.depths)
    index = int(layers[np.flatnonzero(solution.starts)[0]])
    points = np.flatnonzero((layers == index) & (solution.starts != Stop.NONE))
    depths = solution.depths[points]
    worst, stratum = points[depths.argmax()], ground.profile.strata[index]
    vertical = max(float(ground.profile.vertical_stress(solution.depths[worst])), solution.least_stress)
    is_whole = len(points) == np.sum(layers == index)
    where = "Throughout the layer" if is_whole else f"At depths from {depths.min():.3g} to {depths.max():.3g} m"
    fault = _fault(stratum, Stop(solution.starts[worst]), vertical, float(solution.k0[worst]))
    raise InputError(f"{ground.source + ': ' if ground.source else ''}{ground.label(index)}: {where}, {fault}")


def _fault(stratum: Stratum, stop: Stop, vertical: float, k0: float) -> str:
    model: Any = model_in_layer(stratum.model, jnp.array(stratum.vector), jnp.array(stratum.void_ratio))
    if stop == Stop.STARTS_OUT_OF_RANGE:
        span = void_ratio_range(model, vertical * jnp.array([1.0, k0]))
        fix = f"Give a void_ratio from {span[0]:.3g} to {span[1]:.3g}" if span else "Check the soil's parameters"
        return f"the void ratio is outside the range of {model.name}. {fix}."
    if broken := [words for words, holds in model.conditions(jnp.array(vertical * min(1.0, k0))).items() if not holds]:
        return (
            f"the vertical stress is {vertical:.3g} kPa, at which the soil's parameters break a condition of "
            f"{model.name}: {broken[0]}. Fit the soil to tests at such pressures. If this is near the surface, "
            "stating a surcharge or the depth of the load avoids the lowest stresses."
        )
    stress, ocr = jnp.array([vertical, stratum.ocr])
    stops = jax.jit(jax.vmap(lambda ratio: stop_at_rest(model, state_at_rest(model, stress, ratio, ocr, 2))))
    possible = _TRIED_K0[np.asarray(stops(_TRIED_K0)) == Stop.NONE]
    if not len(possible):
        return f"{model.name} cannot start from any K0. Check the soil's parameters, and the layer's ocr."
    fix = f"Give a k0 from {possible[0]:g} to {possible[-1]:g}"
    if np.isnan(stratum.k0):
        return f"{model.name} has no K0 of its own that gives a possible starting stress. {fix}."
    return f"the starting stress is beyond failure with k0 = {k0:g}. {fix}, or leave k0 out for the model's own."
