"""A footing, loaded in steps up to each pressure or until the ground carries no more."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.core.status import Status
from models.ground.adjoint import slopes_by_point
from models.ground.engine import Engine
from models.ground.equilibrium import Equilibrium, Step
from models.ground.loading import Loading
from models.ground.mesh import Footing, mesh_under
from models.ground.points import Points
from models.ground.profile import Profile
from models.ground.programs import LEAST_STRESS
from models.ground.solution import Solution, load_steps

_OF_THE_LAWS, _OF_THE_FORCES = 1e-5, 3e-5
"""The tolerances of the stress update and of the balance of forces."""


def settle_footing(
    profile: Profile, footing: Footing, pressures: Sequence[float], engine: Engine, fineness: float = 1.0
) -> "LoadedFooting":
    """Load the footing to each of the ascending `pressures` (kPa).

    `fineness` multiplies the number of lines of the mesh in each direction, and the number of steps.
    """
    mesh = mesh_under(footing, profile.breaks, fineness)
    equilibrium = Equilibrium(mesh, Points(profile, mesh.points[:, 0], engine, _OF_THE_LAWS), _OF_THE_FORCES)
    start, steps, status = equilibrium.points.start, list[Step](), Status.INADMISSIBLE
    if not start.stops.any():
        deepest = footing.deepest(profile.breaks)
        steps, status = Loading(equilibrium, pressures, deepest).run(load_steps(pressures, fineness))
    carried, k0 = np.array([step.pressure for step in steps]), start.stress[:, 1] / start.stress[:, 0]
    return LoadedFooting(profile, equilibrium, tuple(steps), carried, start.stops, k0, status)


@dataclass(frozen=True, eq=False)
class LoadedFooting(Solution):
    profile: Profile
    equilibrium: Equilibrium
    steps: tuple[Step, ...]
    pressures: np.ndarray
    starts: np.ndarray
    k0: np.ndarray
    status: Status
    least_stress = LEAST_STRESS

    @property
    def lines(self) -> np.ndarray:
        return self.equilibrium.mesh.depths

    @cached_property
    def sinking(self) -> np.ndarray:
        moved = [self.equilibrium.mesh.axis @ step.moved for step in self.steps]
        return np.cumsum(np.reshape(moved, (len(self.steps), len(self.lines))), axis=0)

    @property
    def depths(self) -> np.ndarray:
        return self.equilibrium.mesh.points[:, 0]

    @property
    def cells(self) -> np.ndarray:
        """The depths between the rows of integration points, of which each row of elements has two."""
        return np.sort(np.append(self.lines, (self.lines[:-1] + self.lines[1:]) / 2))

    @property
    def stops(self) -> np.ndarray:
        return np.reshape([step.points.stops for step in self.steps], (len(self.steps), len(self.depths)))

    @property
    def lags(self) -> np.ndarray:
        return np.array([step.lag for step in self.steps])

    @cached_property
    def confinements(self) -> dict[int, float]:
        """A typical horizontal stress in each layer: a geometric mean, weighted by the work done on each point."""
        mesh, points = self.equilibrium.mesh, self.equilibrium.points
        first, last = points.start.stress, self.steps[-1].points.stress
        strains = self.equilibrium.strains(np.sum([step.moved for step in self.steps], axis=0))
        work = mesh.volumes * np.abs(np.sum((last - first) * strains, axis=1))
        logs = np.log(np.maximum((first[:, 1] + last[:, 1]) / 2, LEAST_STRESS))
        return {
            zone.layer: float(np.exp(np.average(logs[zone.rows], weights=work[zone.rows]))) for zone in points.zones
        }

    def slopes(self, varied: Sequence[Sequence[int]]) -> dict[int, np.ndarray]:
        return slopes_by_point(self.equilibrium, self.steps, varied)
