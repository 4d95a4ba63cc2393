"""Strains at given deviators.

Below a point at deviator d, the variable of integration is s, with deviator = d (1 - s^2)^2. It crowds nodes
at zero load, where plastic work grows as a fractional power, and it removes the square-root singularity of
work should d be the peak. Treating each point as a possible peak, and not mapping to each draw's own, keeps
the nodes the same for all draws, so whatever depends on stress alone is computed once for a whole batch.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.status import Status
from models.stress import Stress
from models.triaxial.point import Points, Strain, elastic_strain, flow
from models.triaxial.quadrature import panel_rule
from models.work_hardening import WorkHardeningModel

DEGREE = 5
_WIDEST_PANEL = 0.26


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


def at_deviators(model: WorkHardeningModel, panels: Panels) -> Points:
    mechanisms = model.mechanisms()
    rule, cells = panel_rule(DEGREE).running[-1], jnp.asarray(panels.sigma3) + model.tension_shift

    # The loops have scalar bodies, so that under vmap every operation runs along the draws, in cache.
    def add_panel(totals: list[Strain], panel: tuple[Any, Any]) -> tuple[list[Strain], list[Strain]]:
        cell, deviators = panel

        def at_node(deviator: Array) -> list[tuple[Array, Strain]]:
            stress = Stress.triaxial(cell, deviator)
            return [(each.hardening_work(stress), flow(each, cell, deviator)) for each in mechanisms]

        continues, updated = deviators[0] > 0, []
        for total, (work, direction) in zip(totals, jax.lax.map(at_node, deviators), strict=True):
            weights = rule @ (work - work[0])
            steps = (jnp.sum(weights * component) for component in direction)
            updated.append(Strain(*(jnp.where(continues, t, 0.0) + s for t, s in zip(total, steps, strict=True))))
        return updated, updated

    zero = Strain(jnp.zeros(()), jnp.zeros(()))
    _, running = jax.lax.scan(add_panel, [zero] * len(mechanisms), (cells, panels.deviators))

    sigma3 = cells[panels.last_of_point]
    deviator = jnp.asarray(panels.deviators[panels.last_of_point, -1])
    parts = {"elastic": elastic_strain(model, sigma3, deviator)}
    for mechanism, strain in zip(mechanisms, running, strict=True):
        parts[mechanism.name] = Strain(*(jnp.where(deviator > 0, part[panels.last_of_point], 0.0) for part in strain))
    carried = model.stress_level(Stress.triaxial(sigma3, deviator)) <= 1
    return Points(deviator, parts, jnp.where(carried, Status.OK, Status.BEYOND_FAILURE))
