"""What every test is to the methods that use it."""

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
    """Curves of points, one for each starting stress. A subclass is a frozen dataclass."""

    sigma3: tuple[float, ...]
    """The lateral effective stress at the start of each curve, kPa."""
    control: str
    """The quantity that `at` gives."""
    at: Curves
    void_ratio: tuple[float, ...] | None = None
    """Of each curve's specimen, at the start."""
    void_ratio_scatter: Any = None
    """Its distribution, if it has one. A study then takes it as one more parameter."""

    @property
    def points(self) -> dict[str, np.ndarray]:
        """`sigma3` and `at` for each entry of an output, curve after curve."""
        return {"sigma3": np.repeat(self.sigma3, list(map(len, self.at))), "at": np.concatenate(self.at)}

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """`path`, and whatever else is needed besides the points to repeat the test."""

    @property
    def specimen_settings(self) -> dict[str, Any]:
        if self.void_ratio is None:
            return {}
        stated = {VOID_RATIO: list(self.void_ratio) if len(set(self.void_ratio)) > 1 else self.void_ratio[0]}
        return stated | ({"void_ratio_sd": self.void_ratio_scatter.sd} if self.void_ratio_scatter else {})

    def knows_state_for(self, model: type[SoilModel]) -> bool:
        """Whether it says all that this model must know of the specimen."""
        return not model.follows_void_ratio or self.void_ratio is not None

    @property
    @abstractmethod
    def main_output(self) -> str:
        """The one by which soils are compared."""

    @property
    def is_history(self) -> bool:
        """Whether the points are visited in the order given. If not, they lie on one monotonic curve."""
        return False

    @property
    def is_one_curve(self) -> bool:
        """Whether its points belong in one plot, and not in one for each starting stress."""
        return False

    def cautions(self, model: SoilModel) -> list[str]:
        return model.cautions(jnp.array(sorted(set(self.sigma3))))

    @abstractmethod
    def require(self, model: type[SoilModel]) -> None:
        """Refuse a model that cannot run this test."""

    @abstractmethod
    def plan(self, model: type[SoilModel], parts: bool) -> Plan: ...

    def is_driven(self, model: type[SoilModel]) -> bool:
        """Whether it needs the driver, on which a draw costs a hundred times as much."""
        return False

    def batch_size(self, model: type[SoilModel]) -> int | None:
        """The most draws worth running at once, if that is limited."""
        return self.plan(model, False).batch_size

    def vector_size(self, model: type[SoilModel]) -> int | None:
        """If the parameters may be vectors of draws, which then make a last axis of the outputs: their best length."""
        return self.plan(model, False).vector_size

    def up_to(self, point: int) -> tuple[Self, int]:
        """The shortest test that gives this point, and the point's place in it."""
        ends = np.cumsum(list(map(len, self.at)))
        curve = int(ends.searchsorted(point, "right"))
        last = point - int(ends[curve]) + len(self.at[curve])
        at, shorter = self.at[curve][0 if self.is_history else last : last + 1], self.with_curves([curve])
        vars(shorter).update(at=(at,))
        return shorter, len(at) - 1

    def with_curves(self, chosen: Iterable[int]) -> Self:
        """The same test with only these of its curves."""
        fewer, chosen = copy.copy(self), list(chosen)
        for name in ("sigma3", "at", VOID_RATIO):
            if (of_each := getattr(self, name)) is not None:
                vars(fewer)[name] = tuple(of_each[each] for each in chosen)
        return fewer

    def outputs(self, model: SoilModel, parts: bool) -> dict[str, Array]:
        """Named outputs, and their `status`."""
        return self.plan(type(model), parts).at_void_ratios(self.void_ratio).run(model)

    def response(self, model: type[SoilModel], *, parts: bool = False) -> "Response":
        """The function that takes a mapping of parameters to this test's outputs.

        With `parts`, each strain is also split by mechanism: `axial_strain_elastic` and so on.
        """
        self.require(require_model(model))
        return Response(self, model, parts)


@dataclass(frozen=True)
class Response:
    """Parameters to outputs, in JAX. `status` holds a `Status` for each point; a point that is not OK is NaN."""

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
        """For parameters of these names: code that knows no loads, the loads, each point's row, and the outputs."""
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
        """A void ratio among the parameters takes the place of the test's."""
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
