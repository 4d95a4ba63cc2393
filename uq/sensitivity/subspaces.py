"""Conditioning on some of the parameters, as a projection in the space of independent standard normals.

Parameters are the rows of a square root of their correlation matrix times those normals. To know some of them is to
know the projection of the normals on the span of their rows. No matrix is inverted, so a singular one needs no special
care.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import comb

from uq.errors import UqError
from uq.sensitivity.players import Players, links

# A row that is closer than this to a span counts as lying in it.
_IN_SPAN = 1e-7
_COALITIONS_AT_ONCE = 4096
_MOST_LINKED_PLAYERS = 22


def widen(projectors: np.ndarray, row: np.ndarray) -> np.ndarray:
    """(..., d, d) projectors on spans, each widened by its (..., d) row."""
    for _ in range(2):  # Gram-Schmidt needs its second pass where the row is nearly in the span
        row = row - np.einsum("...ij,...j->...i", projectors, row)
    length = np.linalg.norm(row, axis=-1, keepdims=True)
    unit = row / np.where(length > _IN_SPAN, length, np.inf)
    return projectors + unit[..., :, None] * unit[..., None, :]


def projector(root: np.ndarray, members: Sequence[int], start: np.ndarray | None = None) -> np.ndarray:
    projectors = np.zeros_like(root) if start is None else start
    for member in members:
        projectors = widen(projectors, root[member])
    return projectors


def explained(direction: np.ndarray, root: np.ndarray, coalitions: Sequence[Sequence[int]]) -> np.ndarray:
    """(row, coalition): the share of a linear output's variance that goes once those parameters are known."""
    return quadratic_forms(direction, np.array([projector(root, members) for members in coalitions]))


def quadratic_forms(direction: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    # The matrices are positive semi-definite and no larger than the identity, so only rounding is cut.
    return np.clip(np.einsum("ri,pij,rj->rp", direction, matrices, direction), 0, 1)


def shapley_matrices(root: np.ndarray, players: Players) -> np.ndarray:
    """(player, d, d): the quadratic forms that give any linear output's Shapley effects, summed over all coalitions."""
    from scipy.sparse.csgraph import connected_components

    members, matrices = list(players.values()), np.zeros((len(players), *root.shape))
    count, labels = connected_components(links(root @ root, players))
    # Sets of players that are independent of one another can be treated separately.
    for linked in (np.flatnonzero(labels == label) for label in range(count)):
        if len(linked) > _MOST_LINKED_PLAYERS:
            raise UqError(
                f"{len(linked)} parameters or groups are linked by correlation, and exact Shapley effects can be "
                f"computed for {_MOST_LINKED_PLAYERS} at most. Put the parameters into fewer groups, or rank by "
                "sampling."
            )
        weights = np.append(1 / (len(linked) * comb(len(linked) - 1, np.arange(len(linked)))), 0.0)
        empty = np.zeros((1, *root.shape)), np.zeros((1, 0), dtype=bool)
        for projectors, inside in _coalitions(root, [members[player] for player in linked], *empty):
            size = inside.sum(axis=1, keepdims=True)
            matrices[linked] += np.tensordot(np.where(inside, weights[size - 1], -weights[size]).T, projectors, 1)
    return matrices


def _coalitions(
    root: np.ndarray, undecided: list[list[int]], projectors: np.ndarray, inside: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """In batches, the projector of every coalition, and which players are inside it."""
    if not undecided:
        yield projectors, inside
        return
    halves = [
        (projectors, np.pad(inside, ((0, 0), (0, 1)), constant_values=False)),
        (projector(root, undecided[0], projectors), np.pad(inside, ((0, 0), (0, 1)), constant_values=True)),
    ]
    if len(projectors) < _COALITIONS_AT_ONCE:
        halves = [(np.concatenate([halves[0][0], halves[1][0]]), np.concatenate([halves[0][1], halves[1][1]]))]
    for half in halves:
        yield from _coalitions(root, undecided[1:], *half)
