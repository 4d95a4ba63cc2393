"""The rule for plastic strain, the integral of flow direction with respect to plastic work.

On a panel, flow and work are each replaced by the polynomial through their values at the Lobatto nodes,
and the product is integrated exactly. With polynomials of degree d a whole panel is right to order 2d, as
with d Gauss nodes. The rate of work, which is infinite at the double surface's peak, is never needed, and
the rule is exact for any work where the flow is constant.
"""

from functools import cache
from typing import NamedTuple

import jax
import numpy as np
from jax import Array
from numpy.polynomial import legendre


class PanelRule(NamedTuple):
    nodes: np.ndarray
    """From 0 to 1, ends included."""
    running: np.ndarray
    """The integral up to node k is the sum of running[k, i, j] flow[i] work[j]."""
    to_powers: np.ndarray
    """Takes values at the nodes to the coefficients of their polynomial in 2 node - 1, lowest first."""
    flow_at: np.ndarray
    work_rate_at: np.ndarray
    integral: np.ndarray
    """`running` in three cheaper factors: it is integral @ ((flow_at @ flow) * (work_rate_at @ work))."""


@cache
def panel_rule(degree: int) -> PanelRule:
    interior = np.sort(legendre.Legendre.basis(degree).deriv().roots().real)
    nodes = np.concatenate([[-1.0], interior, [1.0]])
    basis = _lagrange_basis(nodes)
    running = np.array([[(flow * work.deriv()).integ(lbnd=-1)(nodes) for work in basis] for flow in basis])
    running[..., 0] = 0.0
    # The product of flow and the rate of work is fixed by its values at twice as many points.
    points = legendre.leggauss(2 * degree)[0]
    integral = np.array([each.integ(lbnd=-1)(nodes) for each in _lagrange_basis(points)]).T
    integral[0] = 0.0
    return PanelRule(
        nodes=(nodes + 1) / 2,
        running=_blind_to_constants(np.moveaxis(running, -1, 0)),
        to_powers=np.linalg.inv(np.vander(nodes, increasing=True)),
        flow_at=np.array([each(points) for each in basis]).T,
        work_rate_at=_blind_to_constants(np.array([each.deriv()(points) for each in basis]).T),
        integral=integral,
    )


def _blind_to_constants(weights: np.ndarray) -> np.ndarray:
    """The weights, made to sum to exactly 0 along the last axis, so that work done before a panel adds no error."""
    return np.concatenate([-weights[..., 1:].sum(axis=-1, keepdims=True), weights[..., 1:]], axis=-1)


def _lagrange_basis(nodes: np.ndarray) -> list[legendre.Legendre]:
    return [legendre.Legendre(column) for column in np.linalg.inv(legendre.legvander(nodes, len(nodes) - 1)).T]


def times(matrix: np.ndarray, table: Array) -> Array:
    """The matrix product along the first axis of the table."""
    return jax.lax.dot_general(matrix, table, (((1,), (0,)), ((), ())))
