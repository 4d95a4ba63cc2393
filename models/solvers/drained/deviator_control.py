"""Strains at given deviators.

Below a point at deviator d, the variable of integration is s, with deviator = d (1 - s^2)^2. It crowds nodes
at zero load, where plastic work grows as a fractional power, and it removes the square-root singularity of
work should d be the peak. Treating each point as a possible peak, and not mapping to each draw's own, keeps
the nodes the same for all draws, so whatever depends on stress alone is computed once for a whole batch.
"""

from collections.abc import Sequence
from functools import partial
from operator import mul
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.status import Status
from models.core.stress import Stress
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained.draws import at_each
from models.solvers.drained.point import Points, Strain, elastic_strain, flow
from models.solvers.drained.quadrature import panel_rule

DEGREE = 6
_WIDEST_PANEL = 0.4
_VALUES_IN_CACHE = 2**17
_FEWEST_DRAWS = 16


class Panels(NamedTuple):
    """The panels of all curves, end to end."""

    sigma3: np.ndarray
    deviators: np.ndarray
    """(panel, node)."""
    last_of_point: np.ndarray
    """For each point asked for, the panel that ends at it."""


def plan_panels(sigma3: Sequence[float], deviators: Sequence[Sequence[float]], refinement: int) -> Panels:
    cells, nodes, last_of_point = [], [], []
    for cell, curve in zip(sigma3, deviators, strict=True):
        low, last = 0.0, {}
        for high in sorted(set(curve)):
            width = np.sqrt(1 - np.sqrt(low / high)) if high > 0 else 1.0
            count = refinement * max(1, int(np.ceil(width / _WIDEST_PANEL)))
            s = width * (1 - (np.arange(count)[:, None] + panel_rule(DEGREE).nodes) / count)
            nodes += list(high * (1 - s**2) ** 2)
            cells += [cell] * count
            low, last[high] = high, len(cells) - 1
        last_of_point += [last[deviator] for deviator in curve]
    return Panels(np.array(cells), np.array(nodes), np.array(last_of_point))


def draws_at_once(panels: Panels) -> int:
    """A power of two that keeps the values at all the nodes in the processor's cache."""
    return max(_FEWEST_DRAWS, 2 ** (_VALUES_IN_CACHE // panels.deviators.size).bit_length() // 2)


def at_deviators(model: WorkHardeningModel, panels: Panels) -> Points:
    """The parameters may be vectors of draws, which then make a last axis of the results."""
    cells, last = jnp.asarray(panels.sigma3), panels.last_of_point
    level, mechanisms = jax.vmap(partial(at_each, _at_node, model, cells))(jnp.asarray(panels.deviators.T))
    steps = {name: _integral(work, direction) for name, (work, direction) in mechanisms.items()}
    running = _running_totals(steps, starts=panels.deviators[:, 0] == 0)
    deviator, elastic = at_each(_at_point, model, cells[last], jnp.asarray(panels.deviators[last, -1]))
    plastic = jax.tree.map(lambda total: jnp.where(deviator > 0, total[last], 0.0), running)
    status = jnp.where(level[-1, last] <= 1, Status.OK, Status.BEYOND_FAILURE)
    return Points(deviator, {"elastic": elastic, **plastic}, status)


def _at_node(model: WorkHardeningModel, cell: Array, deviator: Array) -> tuple[Array, dict[str, tuple[Array, Strain]]]:
    """The stress level, and each mechanism's work and flow."""
    cell = cell + model.tension_shift
    stress = Stress.triaxial(cell, deviator)
    plastic = {each.name: (each.hardening_work(stress), flow(each, cell, deviator)) for each in model.mechanisms()}
    return model.stress_level(stress), plastic


def _at_point(model: WorkHardeningModel, cell: Array, deviator: Array) -> tuple[Array, Strain]:
    return deviator, elastic_strain(model, cell + model.tension_shift, deviator)


def _integral(work: Array, direction: Strain) -> Strain:
    """From (node, panel) values. Written term by term, it fuses into one pass; a matrix product would not."""
    rises = [work[node] - work[0] for node in range(1, DEGREE + 1)]
    weights = [sum(map(mul, row[1:], rises)) for row in panel_rule(DEGREE).running[-1].tolist()]
    return Strain(*(sum(map(mul, weights, component)) for component in direction))


def _running_totals(steps: dict[str, Strain], starts: np.ndarray) -> dict[str, Strain]:
    """Along each curve. One cumulative sum over all would carry a failed curve's NaN into the next."""

    def add(totals: Any, panel: tuple[Any, Any]) -> tuple[Any, Any]:
        totals = jax.tree.map(lambda total, step: jnp.where(panel[1], 0.0, total) + step, totals, panel[0])
        return totals, totals

    return jax.lax.scan(add, jax.tree.map(lambda step: jnp.zeros(step.shape[1:]), steps), (steps, starts))[1]
