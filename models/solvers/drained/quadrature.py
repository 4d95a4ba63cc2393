"""The rule for plastic strain, the integral of flow direction with respect to plastic work.

On a panel, flow and work are each replaced by the polynomial through their values at the Lobatto nodes,
and the product is integrated exactly. With polynomials of degree d a whole panel is right to order 2d, as
with d Gauss nodes. The rate of work, which is infinite at the double surface's peak, is never needed, and
the rule is exact for any work where the flow is constant.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre


class PanelRule(NamedTuple):
    nodes: np.ndarray
    """From 0 to 1, ends included."""
    running: np.ndarray
    """The integral up to node k is the sum of running[k, i, j] flow[i] work[j]."""
    to_powers: np.ndarray
    """Takes values at the nodes to the coefficients of their polynomial in 2 node - 1, lowest first."""


@cache
def panel_rule(degree: int) -> PanelRule:
    interior = np.sort(legendre.Legendre.basis(degree).deriv().roots().real)
    nodes = np.concatenate([[-1.0], interior, [1.0]])
    basis = [legendre.Legendre(column) for column in np.linalg.inv(legendre.legvander(nodes, degree)).T]
    running = np.array([[(flow * work.deriv()).integ(lbnd=-1)(nodes) for work in basis] for flow in basis])
    running[..., 0] = 0.0
    return PanelRule((nodes + 1) / 2, np.moveaxis(running, -1, 0), np.linalg.inv(np.vander(nodes, increasing=True)))
