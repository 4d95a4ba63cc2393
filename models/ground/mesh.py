"""A mesh of eight-node elements under half a strip or under a circle, finest at the edge of the load.

Its first coordinate is the depth, because the first axis of a law is the vertical one. The second is the distance from
the centre. Each element has four integration points, with which it does not lock when the soil keeps its volume.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

COMPONENTS = 4
"""Vertical, horizontal, out of the plane, and shear."""
_GROWTH, _FINEST, _FINEST_IF_RIGID = 1.7, 0.12, 0.04
_REACH = 3.0  # beyond the edge of the load, in thicknesses of the ground


class Footing(NamedTuple):
    is_circle: bool
    width: float
    """A circle's diameter, m."""
    rigid: bool = False
    rough: bool = False
    """Whether the soil cannot slide along a rigid footing."""

    def deepest(self, breaks: np.ndarray) -> float:
        """The settlement that counts as failure: half the width, or half the thickness of the ground."""
        return min(self.width, breaks[-1] - breaks[0]) / 2


@dataclass(frozen=True, eq=False)
class Mesh:
    """The unknowns are the displacements that the boundaries leave free. A rigid footing's are one unknown."""

    depths: np.ndarray
    distances: np.ndarray
    """The lines between the elements, m."""
    points: np.ndarray
    """(integration point, depth or distance)."""
    volumes: np.ndarray
    nearness: np.ndarray
    """How near each point is to the edge of the load: 1 there, and a half at a quarter of the width from it."""
    strains: sparse.csr_array
    """From the unknowns to each point's strains, with compression positive."""
    load: np.ndarray
    """The forces of a pressure of 1 kPa."""
    axis: sparse.csr_array
    """From the unknowns to the settlement under the centre, at each of `depths`."""

    @property
    def elements(self) -> int:
        return (len(self.depths) - 1) * (len(self.distances) - 1)

    def forces(self, stress: np.ndarray) -> np.ndarray:
        """The nodal forces that balance these (point, component) stresses."""
        return self.strains.T @ (self.volumes[:, None] * stress).ravel()

    def stiffness(self, tangents: np.ndarray) -> sparse.csc_array:
        """The stiffness matrix, from the (point, stress, strain) tangents."""
        places = np.arange(len(tangents) + 1)
        blocks = sparse.bsr_array((self.volumes[:, None, None] * tangents, places[:-1], places))
        return (self.strains.T @ blocks.tocsr() @ self.strains).tocsc()


def mesh_under(footing: Footing, breaks: np.ndarray, fineness: float = 1.0) -> Mesh:
    """`breaks` are the depths that must be lines of the mesh. `fineness` multiplies the number of lines."""
    import skfem

    edge, thickness = footing.width / 2, breaks[-1] - breaks[0]
    finest = (_FINEST_IF_RIGID if footing.rigid else _FINEST) * min(edge, thickness)
    depths = breaks[0] + _graded(breaks - breaks[0], finest, fineness)
    inside, outside = (_graded(np.array([0.0, span]), finest, fineness) for span in (edge, _REACH * thickness))
    distances = np.concatenate([edge - inside[:0:-1], edge + outside])
    grid = skfem.MeshQuad.init_tensor(depths, distances)
    basis = skfem.Basis(grid, skfem.ElementVector(skfem.ElementQuadS2()), intorder=3)
    close = 1e-6 * min(np.diff(depths).min(), np.diff(distances).min())

    def is_loaded(at: np.ndarray) -> np.ndarray:
        return (at[0] < depths[0] + close) & (at[1] < edge + close)

    def girth(distance: np.ndarray) -> np.ndarray:
        return distance if footing.is_circle else np.ones_like(distance)

    under = skfem.FacetBasis(grid, basis.elem, facets=grid.facets_satisfying(is_loaded), intorder=5)
    load = skfem.LinearForm(lambda test, at: test[0] * girth(at.x[1])).assemble(under)

    (depth, distance), is_vertical = basis.doflocs, np.isin(np.arange(basis.N), basis.split_indices()[0])
    on_footing = is_loaded(basis.doflocs) & footing.rigid
    at_a_side = (distance < close) | (distance > distances[-1] - close)
    held = (depth > depths[-1] - close) | (~is_vertical & (at_a_side | (on_footing & footing.rough)))
    unknowns = _unknowns(held, on_footing & is_vertical)
    on_axis = np.flatnonzero(is_vertical & (distance < close))
    on_axis = on_axis[np.abs(depth[on_axis] - depths[:, None]).argmin(axis=1)]

    points = np.asarray(basis.global_coordinates()).reshape(2, -1).T
    strains = _strain_operator(basis, points[:, 1] if footing.is_circle else np.full(len(points), np.inf))
    volumes = basis.dx.ravel() * girth(points[:, 1])
    # Points of one layer come together. Those that are as far from the edge take about as many steps.
    from_edge = np.hypot(points[:, 0] - depths[0], points[:, 1] - edge) / min(edge, thickness)
    order = np.lexsort((from_edge, np.searchsorted(breaks, points[:, 0])))
    strains = strains[(COMPONENTS * order[:, None] + np.arange(COMPONENTS)).ravel()] @ unknowns
    return Mesh(
        depths,
        distances,
        points[order],
        volumes[order],
        1 / (1 + 4 * from_edge[order] ** 2),
        strains,
        unknowns.T @ load,
        unknowns[on_axis],
    )


def _graded(breaks: np.ndarray, finest: float, fineness: float) -> np.ndarray:
    """Lines from 0 through each break, with elements that grow in proportion to their distance from 0."""
    origin = finest / (_GROWTH - 1)
    lines = [np.zeros(1)]
    for near, far in pairwise(breaks + origin):
        count = max(math.ceil(fineness * math.log(far / near, _GROWTH) - 0.25), 1)
        lines.append(np.geomspace(near, far, count + 1)[1:] - origin)
    return np.concatenate(lines)


def _unknowns(held: np.ndarray, together: np.ndarray) -> sparse.csr_array:
    """From the unknowns to every displacement."""
    free = np.flatnonzero(~held)
    columns = np.unique(np.where(together[free], -1, free), return_inverse=True)[1]
    return sparse.csr_array((np.ones(len(free)), (free, columns)), shape=(len(held), columns.max() + 1))


def _strain_operator(basis: Any, radii: np.ndarray) -> sparse.csr_array:
    values, columns = [], []
    for (shape,), dofs in zip(basis.basis, basis.element_dofs, strict=True):
        slope, hoop = shape.grad.reshape(2, 2, -1), np.asarray(shape)[1].ravel() / radii
        values.append(-np.column_stack([slope[0, 0], slope[1, 1], hoop, slope[0, 1] + slope[1, 0]]).ravel())
        columns.append(np.repeat(dofs, COMPONENTS * basis.dx.shape[1]))
    rows = np.tile(np.arange(COMPONENTS * len(radii)), len(values))
    matrix = sparse.csr_array((np.concatenate(values), (rows, np.concatenate(columns))), (rows[-1] + 1, basis.N))
    matrix.eliminate_zeros()
    return matrix
