"""Deviator and volume change at given axial strains, through the peak into softening.

The curve is integrated on panels fixed as shares of the peak deviator. Each strain asked for is then
found on its panel's polynomials, so further points cost no further evaluation of the model.
"""

from functools import cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.elementary import polynomial
from models.core.newton import newton_root
from models.core.status import Status
from models.core.stress import Stress
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained.draws import at_each, for_each_draw
from models.solvers.drained.point import Points, Strain, elastic_strain, flow, peak_deviator, total
from models.solvers.drained.quadrature import panel_rule, times

DEGREE = 7
DRAWS_AT_ONCE = 512
# Panel edges as shares of the peak deviator, graded towards zero load and towards both sides of the peak.
_RISING = (0, 0.001, 0.004, 0.016, 0.06, 0.16, 0.33, 0.55, 0.75, 0.88, 0.955, 0.988, 0.998, 1)
_FALLING = (1, 0.998, 0.988, 0.955, 0.88, 0.75, 0.55, 0.33, 0.16, 0.06, 0.02)


@cache
def _shares_of_peak(rounded_peak: bool, refinement: int) -> tuple[np.ndarray, np.ndarray]:
    """(panel, node) before and after the peak, spaced so that strain is a smooth function of node position."""
    order = 2 if rounded_peak else 1
    across = (np.arange(refinement)[:, None] + panel_rule(DEGREE).nodes) / refinement

    def fill(drops: np.ndarray) -> np.ndarray:
        edges = drops[:, None, None] ** (1 / order)
        return ((edges[:-1] * (1 - across) + edges[1:] * across) ** order).reshape(-1, DEGREE + 1)

    return 1 - fill(1 - np.array(_RISING)), np.exp(-fill(-np.log(_FALLING)))


class _End(NamedTuple):
    """Where the integration stands after some panels."""

    plastic: dict[str, Strain]
    followed: Array
    """Whether the axial strain has risen at every node so far."""
    reach: Array


class _Panels(NamedTuple):
    """Each is (panel, node), with a last axis for any draws."""

    parts: dict[str, Strain]
    passed: Array
    """For each panel, the axial strain beyond which a later one takes over. It is infinite from a snap-back on."""


class Curve(NamedTuple):
    peak: Array
    shares: Array
    """The deviator at each (panel, node), as a share of the peak."""
    panels: _Panels
    reach: Array
    """The greatest axial strain that it follows."""
    peak_found: Array


def curve_at(
    model: WorkHardeningModel, sigma3: Array, furthest: Array, refinement: int = 1, split: bool = False
) -> Curve:
    """Integrate the whole curve at one cell pressure. With `split`, the strains are kept apart by mechanism.

    Vectors of draws go panel by panel, and end as soon as every draw has passed the axial strain `furthest`.
    """
    peak, found = for_each_draw(lambda draw: peak_deviator(draw, sigma3 + draw.tension_shift), model)
    zero, (rising, falling) = jnp.zeros_like(peak), _shares_of_peak(model.rounded_peak, refinement)
    names = [each.name for each in model.mechanisms()] if split else ["plastic"]
    end = _End(dict.fromkeys(names, Strain(zero, zero)), zero == 0, zero)
    hardening, softening = (partial(_integrate, model, sigma3, peak, split, after) for after in (False, True))
    every_share = jnp.asarray(np.vstack([rising, falling]))
    if not peak.ndim:
        end, before = hardening(end, rising)
        end, after = softening(end, falling)
        panels = jax.tree.map(lambda *both: jnp.concatenate(both), before, after)
        return Curve(peak, every_share, panels, end.reach, found)

    def march(integrate: Any, shares: np.ndarray, first: int, end: _End, panels: _Panels) -> tuple[_End, _Panels]:
        def is_short(loop: tuple[Array, _End, _Panels]) -> Array:
            index, end, _ = loop
            return (index < len(shares)) & (end.followed & (end.reach <= furthest)).any()

        def one_panel(loop: tuple[Array, _End, _Panels]) -> tuple[Array, _End, _Panels]:
            index, end, panels = loop
            end, new = integrate(end, jax.lax.dynamic_slice_in_dim(shares, index, 1))
            write = partial(jax.lax.dynamic_update_slice_in_dim, start_index=first + index, axis=0)
            return index + 1, end, jax.tree.map(write, panels, new)

        return jax.lax.while_loop(is_short, one_panel, (jnp.array(0), end, panels))[1:]

    blank = jnp.zeros(every_share.shape + peak.shape)
    parts = dict.fromkeys(["elastic", *names] if split else ["total"], Strain(blank, blank))
    end, panels = march(hardening, rising, 0, end, _Panels(parts, jnp.full_like(blank[:, 0], jnp.inf)))
    end, panels = march(softening, falling, len(rising), end, panels)
    return Curve(peak, every_share, panels, end.reach, found)


def _integrate(
    model: WorkHardeningModel, sigma3: Array, peak: Array, split: bool, softening: bool, end: _End, shares: Any
) -> tuple[_End, _Panels]:
    """Integrate over the next panels, whose nodes are at these (panel, node) shares of the peak."""
    rule = panel_rule(DEGREE)
    found = at_each(partial(_at_node, sigma3, softening), (model, peak), jnp.ravel(shares.T))
    elastic, mechanisms = jax.tree.map(lambda each: each.reshape(shares.T.shape + peak.shape), found)

    rates = {}
    for name, (work, direction) in mechanisms.items():
        work_rate = times(rule.work_rate_at, work)
        rates[name] = Strain(*(times(rule.flow_at, component) * work_rate for component in direction))
    rates = rates if split else {"plastic": total(rates.values())}

    def running(rate: Array, start: Array) -> Array:
        within = times(rule.integral, rate)
        return within + jnp.cumsum(jnp.concatenate([start[None], within[-1, :-1]]), axis=0)

    plastic = jax.tree.map(running, rates, end.plastic)
    parts = {"elastic": elastic, **plastic}
    strain = total(parts.values())
    rises, furthest = strain.axial[1] > strain.axial[0], jnp.zeros_like(strain.axial[0])
    for node in range(1, DEGREE + 1):
        rises &= strain.axial[node] > strain.axial[node - 1]
        furthest = jnp.where(rises, strain.axial[node], furthest)
    entered = jnp.cumsum(~jnp.concatenate([end.followed[None], rises[:-1]]), axis=0) == 0
    reach = jnp.maximum(end.reach, jnp.where(entered, furthest, 0.0).max(axis=0))
    parts = jax.tree.map(lambda table: table.swapaxes(0, 1), parts if split else {"total": strain})
    return (
        _End(jax.tree.map(lambda table: table[-1, -1], plastic), (entered & rises)[-1], reach),
        _Panels(parts, jnp.where(entered & rises, furthest, jnp.inf)),
    )


def _at_node(
    sigma3: Array, softening: bool, drawn: tuple[WorkHardeningModel, Array], share: Array
) -> tuple[Strain, dict[str, tuple[Array, Strain]]]:
    """The elastic strain, and each mechanism's work and flow."""
    model, peak = drawn
    cell, deviator = sigma3 + model.tension_shift, share * peak
    stress, mechanisms = Stress.triaxial(cell, deviator), {}
    for each in model.mechanisms():
        if not softening:
            work = each.hardening_work(stress)
        elif each.softening_work:
            work = each.softening_work(stress, Stress.triaxial(cell, peak))
        else:
            work = jnp.zeros_like(deviator)
        mechanisms[each.name] = work, flow(each, stress, deviator)
    return elastic_strain(model, cell, deviator), mechanisms


def at_strain(curve: Curve, strain: Array) -> Points:
    """The point at this axial strain. It is beyond failure past a snap-back, or once under 2% of the peak is left."""
    target = jnp.minimum(strain, curve.reach)  # a fit needs a value even where the status is not OK
    panel = jnp.sum(curve.panels.passed[:-1] < target, axis=0)
    deviator = curve.peak * curve.shares.T.at[:, panel].get(mode="promise_in_bounds")
    parts = jax.tree.map(
        lambda table: jnp.take_along_axis(table, panel[None, None], axis=0, mode="promise_in_bounds")[0],
        curve.panels.parts,
    )

    def change(nodes: Array) -> list[Array]:
        """From the start of the panel, as the coefficients of a polynomial in the position, lowest first."""
        return list(times(panel_rule(DEGREE).to_powers, nodes - nodes[:1]))

    axial = total(parts.values()).axial
    span, of_axial = axial[-1] - axial[0], change(axial)
    rise = (target - axial[0]) / span
    position, found = newton_root(lambda at: polynomial(of_axial, at) / span - rise, 2 * jnp.clip(rise, 0, 1) - 1)

    def value(nodes: Array) -> Array:
        inside = jnp.where(jnp.abs(position) < 1.01, position, 1.0)
        return jnp.where(target > 0, nodes[0] + polynomial(change(nodes), inside), 0.0)

    solved = jnp.where(found & (jnp.abs(position) < 1 + 1e-6), Status.OK, Status.NOT_CONVERGED)
    status = jnp.where(strain <= curve.reach, solved, Status.BEYOND_FAILURE)
    return Points(
        value(deviator), jax.tree.map(value, parts), jnp.where(curve.peak_found, status, Status.NOT_CONVERGED)
    )
