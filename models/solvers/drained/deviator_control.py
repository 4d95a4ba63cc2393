"""Strains at given deviators.

Below a point at deviator d, the variable of integration is s, with deviator = d (1 - s^2)^2. It crowds nodes
at zero load, where plastic work grows as a fractional power, and it removes the square-root singularity of
work should d be the peak. Treating each point as a possible peak, and not mapping to each draw's own, keeps
the nodes the same for all draws, so whatever depends on stress alone is computed once for a whole batch.
"""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.status import Status
from models.core.stress import Stress
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained.draws import at_each, draws_of, for_each_draw
from models.solvers.drained.point import Points, Strain, elastic_strain, flow
from models.solvers.drained.quadrature import panel_rule, times

DEGREE = 6
_WIDEST_PANEL = 0.4
DRAWS_AT_ONCE = 2048


def plan_panels(deviators: Sequence[float], refinement: int) -> tuple[np.ndarray, list[int]]:
    """For one curve: the deviator at each (panel, node), and the panel that ends at each point asked for."""
    nodes, low, last = list[np.ndarray](), 0.0, {}
    for high in sorted(set(deviators)):
        width = np.sqrt(1 - np.sqrt(low / high)) if high > 0 else 1.0
        count = refinement * max(1, int(np.ceil(width / _WIDEST_PANEL)))
        s = width * (1 - (np.arange(count)[:, None] + panel_rule(DEGREE).nodes) / count)
        nodes += list(high * (1 - s**2) ** 2)
        low, last[high] = high, len(nodes) - 1
    return np.array(nodes), [last[deviator] for deviator in deviators]


def at_rest(model: WorkHardeningModel) -> dict[str, Strain]:
    """The plastic strains at no load."""
    zero = jnp.zeros(draws_of(model))
    return {each.name: Strain(zero, zero) for each in model.mechanisms()}


def over_panel(
    model: WorkHardeningModel, sigma3: Array, before: dict[str, Strain], nodes: Array
) -> tuple[dict[str, Strain], Points]:
    """Integrate over one panel. Returns the plastic strains at its end, and the point of the curve there."""

    def at_node(draw: WorkHardeningModel, deviator: Array) -> dict[str, tuple[Array, Strain]]:
        stress = Stress.triaxial(sigma3 + draw.tension_shift, deviator)
        return {each.name: (each.hardening_work(stress), flow(each, stress, deviator)) for each in draw.mechanisms()}

    def at_end(draw: WorkHardeningModel, deviator: Array) -> tuple[Array, Array, Strain]:
        cell = sigma3 + draw.tension_shift
        return deviator, draw.stress_level(Stress.triaxial(cell, deviator)), elastic_strain(draw, cell, deviator)

    steps = {name: _integral(*each) for name, each in at_each(at_node, model, nodes).items()}
    plastic = jax.tree.map(lambda total, step: jnp.where(nodes[-1] > 0, total + step, 0.0), before, steps)
    deviator, level, elastic = for_each_draw(at_end, model, nodes[-1])
    status = jnp.where(level <= 1, Status.OK, Status.BEYOND_FAILURE)
    return plastic, Points(deviator, {"elastic": elastic, **plastic}, status)


def _integral(work: Array, direction: Strain) -> Strain:
    """The plastic strain over a panel, from values at its nodes. Matrix products make XLA compute those only once."""
    weights = times(panel_rule(DEGREE).running[-1], work)
    return Strain(*(times(np.ones((1, DEGREE + 1)), weights * component)[0] for component in direction))
