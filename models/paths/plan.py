"""A test split into code that knows no loads, and the loads as its arguments. The code is then compiled once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from models.core.edits import edition
from models.core.model import SoilModel
from models.solvers.grid import Grid

Solver = Callable[[Any, Any], dict[str, Array]]
"""(model, loads) -> outputs and their `status`, each with an entry for every padded row. It is hashable, and jitted."""
Selection = Callable[[Sequence[str]], Sequence[str]]
"""Of the outputs that a solver gives, those that the test shows, in their order."""


class Plan(NamedTuple):
    solver: Solver
    loads: Any
    entries: np.ndarray
    """The row of each point."""
    select: Selection = list
    batch_size: int | None = None
    vector_size: int | None = None

    def at_void_ratios(self, void_ratios: tuple[float, ...] | None) -> "Plan":
        """The plan with a void ratio for each curve, which takes the place of the model's own."""
        return self if void_ratios is None else self._replace(loads=self.loads.at_void_ratios(void_ratios))

    def run(self, model: SoilModel) -> dict[str, Array]:
        edition(type(model))
        loads = self.loads.of_fixed_extent() if _is_traced(model) and isinstance(self.loads, Grid) else self.loads
        found = self.solver(model, loads)
        shown = {name: found[name] for name in (*self.select([name for name in found if name != "status"]), "status")}
        if _is_traced(found):
            return {name: table[self.entries] for name, table in shown.items()}
        # JAX would compile the picking of rows for each number of them.
        return {name: jax.device_put(np.asarray(table)[self.entries]) for name, table in shown.items()}


def _is_traced(tree: Any) -> bool:
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(tree))


@dataclass(frozen=True)
class Program:
    """A model on a solver, as `uq` compiles it. It serves every soil of the model and every size of load."""

    model: type[SoilModel]
    solver: Solver
    batch_size: int | None
    vector_size: int | None
    edition: int
    """The model's count of edits, so that an edited model makes a different program."""

    @property
    def defaults(self) -> dict[str, float | None]:
        """Every parameter, with its value if a soil may leave it out."""
        return {name: about.default for name, about in self.model.variables().items()}

    def for_draws(self, loads: Any) -> Any:
        """The loads with less padding for vectors of draws, which cost so little that filling it would slow a short
        test.
        """
        return loads.trimmed() if self.vector_size else loads

    def __call__(self, parameters: Mapping[str, ArrayLike], loads: Any) -> dict[str, Array]:
        return self.solver(self.model.from_values(parameters), loads)
