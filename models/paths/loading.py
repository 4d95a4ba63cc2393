"""The base class of every simulated test, and the function of the parameters that a test gives."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from models.core.edits import edition
from models.core.errors import ModelError
from models.core.model import VOID_RATIO, SoilModel, require_model
from models.core.quantities import unit_of
from models.paths.plan import Plan, Program, Selection

Curves = tuple[tuple[float, ...], ...]


class Loading(ABC):
    """A simulated test: a curve of points for each starting stress. A subclass is a frozen dataclass."""

    sigma3: tuple[float, ...]
    """The lateral effective stress at the start of each curve, kPa."""
    control: str
    """The name of the quantity whose values are in `at`, such as `deviator` or `axial_strain`."""
    at: Curves
    """The points at which results are given, for each curve."""
    void_ratio: tuple[float, ...] | None = None
    """The void ratio of each curve's specimen at the start, or None if it is not given."""
    void_ratio_scatter: Any = None
    """The distribution of the void ratio, if it is uncertain. A study then takes it as one more parameter."""

    @property
    def points(self) -> dict[str, np.ndarray]:
        """The labels `sigma3` and `at` for each entry of an output, curve after curve."""
        return {"sigma3": np.repeat(self.sigma3, list(map(len, self.at))), "at": np.concatenate(self.at)}

    @property
    @abstractmethod
    def title(self) -> str:
        """The test in words, for tables and reports."""

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """`path`, and whatever else is needed besides the points to repeat the test."""

    @property
    def specimen_settings(self) -> dict[str, Any]:
        """The void ratio and its sd, where they are given, as they appear in `settings`."""
        if self.void_ratio is None:
            return {}
        stated = {VOID_RATIO: list(self.void_ratio) if len(set(self.void_ratio)) > 1 else self.void_ratio[0]}
        return stated | ({"void_ratio_sd": self.void_ratio_scatter.sd} if self.void_ratio_scatter else {})

    def knows_state_for(self, model: type[SoilModel]) -> bool:
        """Return whether the test gives all that this model must know of the specimen, such as its void ratio."""
        return not model.follows_void_ratio or self.void_ratio is not None

    @property
    @abstractmethod
    def main_output(self) -> str:
        """The name of the output by which soils are compared."""

    @property
    def is_history(self) -> bool:
        """Whether the points are visited in the order given. If not, they lie on one monotonic curve."""
        return False

    @property
    def is_one_curve(self) -> bool:
        """Whether its points belong in one plot, and not in one for each starting stress."""
        return False

    def cautions(self, model: SoilModel) -> list[str]:
        """Return the warnings about running a model with these values on this test."""
        return model.cautions(jnp.array(sorted(set(self.sigma3))))

    @abstractmethod
    def require(self, model: type[SoilModel]) -> None:
        """Raise `ModelError` if the model cannot simulate this test."""

    @abstractmethod
    def plan(self, model: type[SoilModel], parts: bool) -> Plan:
        """Return the solver and the loads that simulate this test for the model. `response` uses it."""

    def is_driven(self, model: type[SoilModel]) -> bool:
        """Return whether this model needs step-by-step integration here, which makes a draw a hundred times as slow."""
        return False

    def batch_size(self, model: type[SoilModel]) -> int | None:
        """Return the most draws that are worth running at once, or None if there is no limit."""
        return self.plan(model, False).batch_size

    def vector_size(self, model: type[SoilModel]) -> int | None:
        """Return the best length for vectors of parameter draws, or None if the test cannot take vectors.

        The draws of such a vector make a last axis of the outputs.
        """
        return self.plan(model, False).vector_size

    def up_to(self, point: int) -> tuple[Self, int]:
        """Return the shortest test that includes the point of this index, and the point's index in that test."""
        ends = np.cumsum(list(map(len, self.at)))
        curve = int(ends.searchsorted(point, "right"))
        last = point - int(ends[curve]) + len(self.at[curve])
        at, shorter = self.at[curve][0 if self.is_history else last : last + 1], self.with_curves([curve])
        vars(shorter).update(at=(at,))
        return shorter, len(at) - 1

    def with_curves(self, chosen: Iterable[int]) -> Self:
        """Return the same test with only the curves of these indices."""
        fewer, chosen = copy.copy(self), list(chosen)
        for name in ("sigma3", "at", VOID_RATIO):
            if (of_each := getattr(self, name)) is not None:
                vars(fewer)[name] = tuple(of_each[each] for each in chosen)
        return fewer

    def outputs(self, model: SoilModel, parts: bool) -> dict[str, Array]:
        """Simulate the test for a model with values, and return its outputs by name, with their `status`.

        With `parts`, each strain is also split by mechanism.
        """
        return self.plan(type(model), parts).at_void_ratios(self.void_ratio).run(model)

    def response(self, model: type[SoilModel], *, parts: bool = False) -> "Response":
        """Return the function that simulates this test, for use with the methods of `uq`.

        Args:
            model: A model's class, such as `CamClay` or `soil.model`.
            parts: Whether also to split each strain by mechanism, as `axial_strain_elastic` and so on.

        Returns:
            A function from a dict of parameter values to a dict of outputs, each with an entry for every point.
            Stresses are in kPa and strains are fractions. The output `status` holds a `Status` code for each point.
        """
        self.require(require_model(model))
        return Response(self, model, parts)


@dataclass(frozen=True)
class Response:
    """A simulated test as a JAX function from parameter values to outputs.

    The output `status` holds a `Status` code for each point, and a point that is not OK is NaN.
    """

    test: Loading
    model: type[SoilModel]
    parts: bool
    only: tuple[str, ...] | None = None
    """The outputs to give, if not all."""

    @property
    def points(self) -> dict[str, np.ndarray]:
        return self.test.points

    @property
    def batch_size(self) -> int | None:
        return self.test.batch_size(self.model)

    @property
    def vector_size(self) -> int | None:
        return self.test.vector_size(self.model)

    def unit(self, output: str) -> str:
        return unit_of(output)

    def __call__(self, parameters: Mapping[str, ArrayLike]) -> dict[str, Array]:
        return self._plan(parameters).run(self.model.from_values(parameters))

    def as_program(self, names: Iterable[str]) -> tuple[Program, Any, np.ndarray, Selection]:
        """Split the response for `uq.traced`: a program free of loads, the loads, each point's row, and the outputs."""
        self.model.check_names(names)
        plan = self._plan(names)
        return (
            Program(self.model, plan.solver, plan.batch_size, plan.vector_size, edition(self.model)),
            plan.loads,
            plan.entries,
            plan.select,
        )

    def at_point(self, point: int) -> tuple[Self, int]:
        """The cheapest response that gives this point, and the point's place in it."""
        test, place = self.test.up_to(point)
        return replace(self, test=test), place

    def _plan(self, names: Iterable[str]) -> Plan:
        """The plan for parameters of these names. A void ratio among them takes the place of the test's."""
        plan, only = self.test.plan(self.model, self.parts), self.only
        if VOID_RATIO not in names:
            require_state(self.test, self.model)
            plan = plan.at_void_ratios(self.test.void_ratio)
        return plan if only is None else plan._replace(select=lambda _: only)


def require_state(test: Loading, model: type[SoilModel]) -> None:
    if not test.knows_state_for(model):
        otherwise = " Or give how overconsolidated it is, such as --ocr 1." * model.void_ratio_follows_from_ocr
        raise ModelError(
            f"{model.name} needs the specimen's void ratio at the start of the test. Give it, such as --void-ratio 0.7 "
            f"(in Python, void_ratio=0.7).{otherwise}"
        )
