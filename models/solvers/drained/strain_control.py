"""Deviator and volume change at given axial strains, through the peak into softening.

The whole curve is integrated on panels fixed as shares of the peak deviator. Each strain asked for is then
found on its panel's polynomials, so further points cost no further evaluation of the model.
"""

from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from models.core.newton import newton_root
from models.core.status import Status
from models.core.stress import Stress
from models.core.work_hardening import WorkHardeningModel
from models.solvers.drained.point import Points, Strain, elastic_strain, flow, peak_deviator
from models.solvers.drained.quadrature import panel_rule

DEGREE = 7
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


def _whole_curve(
    model: WorkHardeningModel, sigma3: Array, peak: Array, refinement: int
) -> tuple[Array, dict[str, Strain]]:
    """The deviator and each part of the strain at every (panel, node)."""
    rising, falling = (peak * shares for shares in _shares_of_peak(model.rounded_peak, refinement))
    deviator = jnp.concatenate([rising, falling])
    parts = {"elastic": elastic_strain(model, sigma3, deviator)}
    for mechanism in model.mechanisms():
        before = mechanism.hardening_work(Stress.triaxial(sigma3, rising))
        if mechanism.softening_work is None:
            after = jnp.zeros_like(falling)
        else:
            after = mechanism.softening_work(Stress.triaxial(sigma3, falling), Stress.triaxial(sigma3, peak))
        work = jnp.concatenate([before, after])
        weights = jnp.einsum("kij,pj->pki", panel_rule(DEGREE).running, work - work[:, :1])
        within = jnp.einsum("pki,cpi->cpk", weights, jnp.stack(flow(mechanism, sigma3, deviator)))
        earlier = jnp.pad(jnp.cumsum(within[:, :-1, -1:], axis=1), ((0, 0), (1, 0), (0, 0)))
        parts[mechanism.name] = Strain(*(earlier + within))
    return deviator, parts


def at_strains(model: WorkHardeningModel, sigma3: Array, strains: Array, refinement: int) -> Points:
    """One curve. Past a snap-back, or once under 2% of the peak deviator is left, a point is beyond failure."""
    peak, peak_found = peak_deviator(model, sigma3)
    deviator, parts = _whole_curve(model, sigma3, peak, refinement)
    axial = jnp.stack([part.axial for part in parts.values()]).sum(axis=0)

    followed = jnp.cumprod((jnp.diff(axial, axis=1) > 0).ravel()).reshape(-1, DEGREE) > 0
    reach = jnp.max(jnp.where(followed, axial[:, 1:], 0.0))
    target = jnp.minimum(strains, reach)  # a fit needs a value even where the status is not OK
    panel = jnp.sum(followed[:-1, -1] & (axial[:-1, -1] < target[:, None]), axis=1)

    def polynomial(table: Array) -> Array:
        """(power, point), highest first, of the change from the start of each point's panel."""
        return ((table - table[:, :1]) @ panel_rule(DEGREE).to_powers.T)[panel].T[::-1]

    def value(table: Array, position: Array) -> Array:
        return table[panel, 0] + jnp.polyval(polynomial(table), jnp.where(jnp.abs(position) < 1.01, position, 1.0))

    span = axial[panel, -1] - axial[panel, 0]
    rise = (target - axial[panel, 0]) / span
    scaled = polynomial(axial) / span
    position, point_found = newton_root(lambda at: jnp.polyval(scaled, at) - rise, 2 * jnp.clip(rise, 0, 1) - 1)
    deviator, parts = jax.tree.map(lambda table: jnp.where(target > 0, value(table, position), 0.0), (deviator, parts))
    solved = jnp.where(point_found & (jnp.abs(position) < 1 + 1e-6), Status.OK, Status.NOT_CONVERGED)
    status = jnp.where(peak_found, jnp.where(strains <= reach, solved, Status.BEYOND_FAILURE), Status.NOT_CONVERGED)
    return Points(deviator, parts, status)
