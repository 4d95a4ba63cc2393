"""The integration points of a mesh, each with the law and the values of its layer."""

from typing import Any, NamedTuple

import numpy as np

from models.ground.engine import Engine
from models.ground.mesh import COMPONENTS
from models.ground.profile import Profile, Stratum
from models.ground.programs import BATCH, LEAST_STRESS, PointPrograms
from models.solvers.driver.state import Stop


class Advanced(NamedTuple):
    states: list[np.ndarray]
    """For each zone, (point, entry). The first entries are the stresses."""
    slopes: list[np.ndarray]
    """For each zone, (point, entry, strain)."""
    stops: np.ndarray

    @property
    def stress(self) -> np.ndarray:
        return np.concatenate([each[:, :COMPONENTS] for each in self.states])

    @property
    def tangents(self) -> np.ndarray:
        return np.concatenate([each[:, :COMPONENTS] for each in self.slopes])


class Zone:
    """The points of one layer."""

    def __init__(self, engine: Engine, layer: int, stratum: Stratum, rows: np.ndarray, verticals: np.ndarray) -> None:
        self.layer, self.rows, self._verticals = layer, rows, verticals
        self.values, self._history = stratum.vector, stratum.history
        self._start = engine.program(PointPrograms, "start", stratum.model, runs_often=False)
        self._advance = engine.program(PointPrograms, "advance", stratum.model)
        self.effort = np.zeros(len(rows), dtype=int)
        """The steps that each point last took."""

    def batches(self) -> np.ndarray:
        """A batch waits for its slowest point, so points that took about as many steps go together."""
        order = np.argsort(-self.effort, kind="stable")
        return np.pad(order, (0, -len(order) % BATCH), "edge").reshape(-1, BATCH)

    def started(self, direction: np.ndarray) -> list[np.ndarray]:
        """As `PointPrograms.start`. Points at one depth start alike."""
        levels, places = np.unique(self._verticals.round(9), return_inverse=True)
        batches = np.resize(levels, (-(-len(levels) // BATCH), BATCH))
        *tables, marks = zip(
            *(self._start(self.values, self._history, each, direction) for each in batches), strict=True
        )
        return [*(np.concatenate(each)[places] for each in tables), np.asarray(marks[0])]

    def prepared(self) -> list[np.ndarray]:
        """As `started`. It also has the stress update compiled, so that layers can do that side by side."""
        found = self.started(np.zeros_like(self.values))
        states = np.tile(found[0][0], (BATCH, 1))
        if not found[2].any():
            self.advance(states, np.zeros((BATCH, COMPONENTS)), 1.0, self.directions(states, np.arange(COMPONENTS)))
        return found

    def directions(self, states: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.eye(COMPONENTS + states.shape[1] + len(self.values))[columns]

    def advance(self, states: np.ndarray, strains: np.ndarray, tolerance: float, directions: np.ndarray) -> list[Any]:
        found = self._advance(self.values, self._history, states, strains, np.asarray(tolerance), directions)
        return list(map(np.asarray, found))


class Points:
    def __init__(self, profile: Profile, depths: np.ndarray, engine: Engine, tolerance: float) -> None:
        """The depths are sorted by layer."""
        self._engine, self._tolerance, layers = engine, tolerance, profile.layer_at(depths)
        verticals = np.maximum(profile.vertical_stress(depths), LEAST_STRESS)
        rows = {int(layer): np.flatnonzero(layers == layer) for layer in np.unique(layers)}
        self.zones = [Zone(engine, n, profile.strata[n], own, verticals[own]) for n, own in rows.items()]
        begun = engine.map(Zone.prepared, self.zones)
        states, _, stops, elastic, self.remembered = zip(*begun, strict=True)
        self.elastic = np.concatenate(elastic)
        self.start = Advanced(list(states), list(elastic), np.concatenate(stops))

    def advance(self, states: list[np.ndarray], strains: np.ndarray) -> Advanced:
        found = self.differentiate(states, strains, [np.arange(COMPONENTS)] * len(self.zones))
        states, slopes, stops = map(list, zip(*found, strict=True))
        return Advanced(states, slopes, np.concatenate(stops))

    def differentiate(
        self, states: list[np.ndarray], strains: np.ndarray, columns: list[np.ndarray]
    ) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each zone: its states, their (point, entry, column) derivatives, and its `Stop` codes.

        `columns` are, for each zone, the places in a direction of `PointPrograms.advance` by which to differentiate.
        """
        tasks, batches = [], [zone.batches() for zone in self.zones]
        for index, (zone, own) in enumerate(zip(self.zones, columns, strict=True)):
            for part in np.resize(own, (-(-len(own) // COMPONENTS), COMPONENTS)):
                directions = zone.directions(states[index], part)
                tasks += [(index, batch, directions) for batch in batches[index]]

        def work(task: tuple[int, np.ndarray, np.ndarray]) -> list[Any]:
            index, batch, directions = task
            zone = self.zones[index]
            return zone.advance(states[index][batch], strains[zone.rows[batch]], self._tolerance, directions)

        results, found = iter(self._engine.map(work, tasks)), []
        for zone, own, order in zip(self.zones, columns, batches, strict=True):
            places, slopes = np.argsort(order.ravel()[: len(zone.rows)]), []
            for _ in range(0, len(own), COMPONENTS):
                parts, slope, endings = zip(*(next(results) for _ in order), strict=True)
                slopes.append(np.concatenate(slope, axis=1))
            table = np.concatenate(slopes)[: len(own), places].transpose(1, 2, 0)
            reached, (stops, zone.effort) = np.concatenate(parts)[places], np.concatenate(endings)[places].T
            # A point that has stopped short holds its stress, whatever further strain it is given.
            table[stops != Stop.NONE] = np.equal.outer(COMPONENTS + np.arange(reached.shape[1]), own)
            found.append((reached, table, stops))
        return found
