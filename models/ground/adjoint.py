"""Derivatives of the settlement, from the converged steps, by the adjoint method.

Automatic differentiation gives each point's stress update in its strain, its last state and its parameters. One pass
back through the steps, with one linear solve for each, then gives the effect of every parameter at every point.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.ground.equilibrium import Equilibrium, Step
from models.ground.mesh import COMPONENTS
from models.ground.points import Zone


class _Update(NamedTuple):
    """The derivatives of one zone's new state, on the entries that can carry an effect forward."""

    entries: np.ndarray
    by_strain: np.ndarray
    by_state: np.ndarray
    by_value: np.ndarray


def slopes_by_point(
    equilibrium: Equilibrium, steps: Sequence[Step], varied: Sequence[Sequence[int]]
) -> dict[int, np.ndarray]:
    """The settlement's derivatives with respect to the parameters at each point, in the form of `Solution.slopes`."""
    mesh, zones, count = equilibrium.mesh, equilibrium.points.zones, len(steps)
    wanted = [np.array(varied[zone.layer], dtype=int) for zone in zones]
    first = [_starting_slopes(zone, own) for zone, own in zip(zones, wanted, strict=True)]
    entries = [_moved(each, marks) for each, marks in zip(first, equilibrium.points.remembered, strict=True)]
    updates = _updates(equilibrium, steps, wanted, entries)

    # For each zone, (point, entry, settlement): the effect of its state on the settlement after each step.
    effects = [
        np.zeros((len(zone.rows), len(own.entries), count)) for zone, own in zip(zones, updates[-1], strict=True)
    ]
    slopes = [np.zeros((len(zone.rows), len(own), count)) for zone, own in zip(zones, wanted, strict=True)]
    of_stress, centre = np.zeros((len(mesh.volumes), COMPONENTS, count)), mesh.axis[[0]].toarray()[0]
    for index in reversed(range(count)):
        through_states = np.concatenate([u.by_strain.mT @ e for u, e in zip(updates[index], effects, strict=True)])
        forces = np.outer(centre, np.arange(count) >= index) + mesh.strains.T @ through_states.reshape(-1, count)
        factors = equilibrium.factorised(steps[index].points.tangents, steps[index].viscosity)
        strains = (mesh.strains @ factors.solve(forces, "T")).reshape(of_stress.shape) * mesh.volumes[:, None, None]
        of_stress += strains
        for place, (zone, update) in enumerate(zip(zones, updates[index], strict=True)):
            effects[place][:, :COMPONENTS] -= strains[zone.rows]
            slopes[place] += update.by_value.mT @ effects[place]
            effects[place] = update.by_state.mT @ effects[place]

    found = {}
    for place, zone in enumerate(zones):
        effects[place][:, :COMPONENTS] += of_stress[zone.rows]  # the starting stress is in balance, whatever it is
        total = slopes[place] + first[place][:, entries[place]].mT @ effects[place]
        found[zone.layer] = total.transpose(2, 0, 1)
    return found


def _starting_slopes(zone: Zone, wanted: np.ndarray) -> np.ndarray:
    """The (point, entry, parameter) derivatives of the starting states."""
    if not len(wanted):
        return zone.started(np.zeros_like(zone.values))[1][..., None][..., :0]
    return np.stack([zone.started(direction)[1] for direction in np.eye(len(zone.values))[wanted]], axis=-1)


def _moved(slopes: np.ndarray, remembered: np.ndarray) -> np.ndarray:
    """The stresses, and the other entries of the state that these (point, entry, column) derivatives move."""
    return np.flatnonzero((slopes.any(axis=(0, 2)) & remembered) | (np.arange(len(remembered)) < COMPONENTS))


def _updates(
    equilibrium: Equilibrium, steps: Sequence[Step], wanted: list[np.ndarray], entries: list[np.ndarray]
) -> list[list[_Update]]:
    """For each step, and for each zone."""
    points, found = equilibrium.points, []
    states = points.start.states
    for step in steps:
        columns = [COMPONENTS + np.append(e, s.shape[1] + w) for e, s, w in zip(entries, states, wanted, strict=True)]
        tables = points.differentiate(states, equilibrium.strains(step.moved), columns)
        updates = []
        for (_, table, _), by_strain, before, marks in zip(
            tables, step.points.slopes, entries, points.remembered, strict=True
        ):
            after = _moved(np.concatenate([table, by_strain], axis=-1), marks)
            updates.append(_Update(after, by_strain[:, after], *np.split(table[:, after], [len(before)], axis=-1)))
        found.append(updates)
        states, entries = step.points.states, [each.entries for each in updates]
    return found
