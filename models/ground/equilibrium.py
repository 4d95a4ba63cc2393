"""Newton's method for one step of the load.

Soil beside the edge of a load has little confinement. It softens or flows there long before the ground fails, and
Newton's method then has no solution to find. A viscous solid in parallel holds that soil: it resists the strains of one
step, and then lets go. The settlement that it holds back is measured, and kept small.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from models.ground.mesh import COMPONENTS, Mesh
from models.ground.points import Advanced, Points
from models.solvers.driver.law import hooke_matrix

GOOD_ENOUGH = 1e-3
"""The imbalance at which a step is accepted if kinks in the laws keep it from converging. The next step corrects it."""
_MOST_ITERATIONS, _PATIENCE, _UPHILL = 16, 3, 2.5
_SLACK = 1e-7
_UNIT_SOLID = hooke_matrix(np.float64(1), np.float64(0.25), COMPONENTS)  # type: ignore[arg-type]


class Step(NamedTuple):
    pressure: float
    viscosity: float
    """The modulus of the viscous solid at the edge of the load, kPa."""
    moved: np.ndarray
    """The change of the unknowns in this step."""
    points: Advanced
    residual: np.ndarray
    imbalance: float
    """The forces that are out of balance, as a share of the load."""
    lag: float = 0.0
    """As `Equilibrium.lag`, once the step has been accepted."""


def _factorised(matrix: Any) -> Any:
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})


class Equilibrium:
    """Solves for equilibrium. The ground's weight is in balance from the start, so only the changes of stress count."""

    def __init__(self, mesh: Mesh, points: Points, tolerance: float) -> None:
        self.mesh, self.points, self._tolerance = mesh, points, tolerance
        self._viscous_tangents = mesh.nearness[:, None, None] * _UNIT_SOLID
        self._viscous = mesh.stiffness(self._viscous_tangents)
        self._solid = _factorised(mesh.stiffness(np.broadcast_to(_UNIT_SOLID, points.elastic.shape)))
        self._load_size = self._size_of(mesh.load)

    def modulus(self, rate: np.ndarray) -> float:
        """The modulus (kPa) of a uniform elastic solid that would settle as much as `rate` does under 1 kPa."""
        return self._load_size**2 / abs(self.mesh.load @ rate)

    def lag(self, step: Step) -> float:
        """The settlement that the viscous solid holds back, m: what one more step at this load would add."""
        if not step.viscosity:
            return 0.0
        held = step.viscosity * (self._viscous @ step.moved)
        return abs((self.mesh.axis @ self.factorised(step.points.tangents, step.viscosity).solve(held))[0])

    def _size_of(self, forces: np.ndarray) -> float:
        """The size of these forces, by the energy that they would store in a unit solid.

        That depends little on the mesh.
        """
        return float(np.sqrt(forces @ self._solid.solve(forces)))

    def strains(self, moved: np.ndarray) -> np.ndarray:
        return (self.mesh.strains @ moved).reshape(-1, COMPONENTS)

    def factorised(self, tangents: np.ndarray, viscosity: float) -> Any:
        usable = np.where(np.isfinite(tangents).all(axis=(1, 2), keepdims=True), tangents, self.points.elastic)
        return _factorised(
            self.mesh.stiffness(usable + _SLACK * self.points.elastic + viscosity * self._viscous_tangents)
        )

    def step(self, before: Advanced, pressure: float, viscosity: float, guess: np.ndarray, brake: float) -> Step:
        """Iterate towards equilibrium, and return the best trial, in balance or not.

        The modulus `brake` damps the iterations without changing the solution.
        """

        def tried(moved: np.ndarray) -> Step:
            points = self.points.advance(before.states, self.strains(moved))
            carried = self.mesh.forces(points.stress - self.points.start.stress) + viscosity * (self._viscous @ moved)
            residual = pressure * self.mesh.load - carried
            size = self._size_of(residual) / (pressure * self._load_size) if np.isfinite(residual).all() else np.inf
            return Step(pressure, viscosity, moved, points, residual, size)

        best = now = tried(guess)
        damping, idle = 0.0, 0
        for _ in range(_MOST_ITERATIONS):
            patience = _PATIENCE if best.imbalance > GOOD_ENOUGH else 1
            if not self._tolerance < best.imbalance < np.inf or idle > patience:
                break
            change = self.factorised(now.points.tangents, viscosity + damping).solve(now.residual)
            trial = tried(now.moved + change * min(1.0, 2 * np.abs(now.moved).max() / np.abs(change).max()))
            # Across the kinks of plasticity, the imbalance may first rise a little on the way to the solution.
            if trial.imbalance < _UPHILL * best.imbalance:
                now, damping = trial, damping / 4 if trial.imbalance < now.imbalance else max(2 * damping, brake)
            elif viscosity or not damping:
                damping = max(6 * damping, 2 * brake)
            else:
                break
            idle = 0 if trial.imbalance < 0.7 * best.imbalance else idle + 1
            best = min(best, trial, key=lambda each: each.imbalance)
        return best
