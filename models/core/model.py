"""The base classes of soil models."""

import dataclasses
import functools
import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from models.core.edits import edition
from models.core.errors import ModelError, suggestion
from models.core.parameter import Parameter, parameter

VOID_RATIO = "void_ratio"
_OF_THE_SPECIMEN = parameter(
    "the specimen's void ratio at the start", group="specimen", above=0, default=math.nan
).metadata["parameter"]


StrainParts = dict[str, tuple[Array, Array]]
"""The axial and the volumetric strain of each mechanism."""


class Floor(NamedTuple):
    """A lower bound on a parameter that depends on other parameters, with the condition in words."""

    wording: str
    of: Callable[[Mapping[str, Any]], Array]
    """The bound, from the values of the parameters."""


class Ratio(NamedTuple):
    """A parameter that is customarily stated as a multiple of another quantity. Each function takes the model."""

    of_what: str
    """That quantity, in words."""
    usual: tuple[float, float]
    """The range of the multiple in most soils. A fit uses it as the prior, in place of the parameter's usual range."""
    reference: Callable[[Any], Array]
    limits: Callable[[Any], tuple[Any, Any]]
    """The least and the greatest value that fits and their draws may take."""

    @property
    def customary(self) -> float:
        return math.sqrt(self.usual[0] * self.usual[1])

    @property
    def customary_in_words(self) -> str:
        return self.of_what if math.isclose(self.customary, 1) else f"{self.customary:.2g} times {self.of_what}"


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(parameter,))
class SoilModel:
    """The base class of every constitutive model. The class holds the equations, and an instance is one set of values.

    A subclass declares its parameters with `parameter(...)`, and becomes an immutable dataclass that JAX can
    differentiate (a pytree). To write a model, subclass `ClosedFormModel`, `IncrementalModel`, `WorkHardeningModel` or
    `StateModel`. The class attributes below tell fits and studies what the model can do.
    """

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    name: ClassVar[str]
    """The name by which soil files and commands know the model, such as `cam-clay`."""
    title: ClassVar[str]
    """The model's full name, as reports show it."""
    dilates: ClassVar[bool] = True
    """Whether the model can dilate in shear.

    If not, a fit leaves out the volume readings past the greatest compression.
    """
    predicts_volume: ClassVar[bool] = True
    """Whether the model gives a volumetric strain."""
    has_peak: ClassVar[bool] = False
    """Whether its drained curve has a peak, which a fit can match to the measured one."""
    has_curve_formula: ClassVar[bool] = False
    """Whether a formula gives its drained curve."""
    knows_k0: ClassVar[bool] = False
    """Whether it has an `at_rest_ratio`, the K0 in first loading from which a fit starts an oedometer test."""
    has_explicit_work: ClassVar[bool] = False
    """Whether its plastic work is a function of stress, so that a drained test needs no step-by-step integration."""
    has_peak_formula: ClassVar[bool] = False
    """Whether it has a method `peak`, which gives the strength and dilatancy with no curve."""
    takes_failure_points: ClassVar[bool] = False
    """Whether a fit matches that `peak` to tables of failure points, alone or beside its curves."""
    needs_void_ratio: ClassVar[bool] = False
    """Whether its predictions depend on the specimen's void ratio, which `at_void_ratio` sets."""
    follows_void_ratio: ClassVar[bool] = False
    """Whether the void ratio is a state variable. Every test then needs one, and a fit includes the softening."""
    void_ratio_follows_from_ocr: ClassVar[bool] = False
    """Whether the overconsolidation ratio can be given in place of the void ratio."""
    is_fitted_as_by_hand: ClassVar[bool] = False
    """Whether each of its parameters is read from one kind of test, so that a fit should keep those tests apart."""
    ratchets: ClassVar[bool] = False
    """Whether it accumulates too much strain in cycles, so that a fit uses only an oedometer test's first loading."""
    usually_fitted: ClassVar[tuple[str, ...]] = ()
    """Parameters that least squares fits by default, though they are optional or the classical method holds them at 0.
    """
    unloading_parameters: ClassVar[tuple[str, ...]] = ()
    """Optional parameters without which it cannot unload."""
    assumes_normal_consolidation: ClassVar[bool] = False
    """Whether a fit should warn of specimens that behave as overconsolidated."""
    dilates_only_if_overconsolidated: ClassVar[bool] = False
    """Whether the model dilates only when the specimen is overconsolidated."""
    is_for_clay: ClassVar[bool] = False
    """Whether it is written for soft clay, so that an assessment passes it over for a soil that dilates."""
    close_form_of: ClassVar[str] = ""
    """The name of a model from which it hardly differs. An assessment tries that one in its place."""
    regression_pairs: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of parameters that come from one regression line, and whose correlation is therefore the best founded."""
    measured_by: ClassVar[Mapping[str, str]] = {}
    """For each group of parameters, the laboratory tests that determine it."""
    classical: ClassVar[Any] = None
    """The procedure that finds its parameters by regression. `register` sets it, and subclasses inherit it."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        dataclasses.dataclass(frozen=True, kw_only=True)(cls)
        # The fields are read at each call: a class that is sent to a cluster gets them only after this has run.
        jax.tree_util.register_pytree_node(
            cls,
            lambda model: (tuple(getattr(model, field.name) for field in dataclasses.fields(model)), None),
            lambda _, values: cls(**dict(zip((field.name for field in dataclasses.fields(cls)), values, strict=True))),
        )

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        """Return the description of each parameter: its meaning, unit, admissible range, default and usual range.

        The keys are the names that soil files use, so the field `lambda_` is `lambda`.
        """
        return {name: field.metadata["parameter"] for name, field in _parameter_fields(cls).items()}

    @classmethod
    def variables(cls) -> dict[str, Parameter]:
        """Return the descriptions of `parameters()`, followed by that of the specimen's void ratio if the model uses
        it.
        """
        known = cls.parameters()
        return known | {VOID_RATIO: _OF_THE_SPECIMEN} if cls.needs_void_ratio and VOID_RATIO not in known else known

    @property
    def values(self) -> dict[str, Array]:
        """The value of each parameter, by the name that soil files use."""
        return {name: getattr(self, field.name) for name, field in _parameter_fields(type(self)).items()}

    @classmethod
    def variant(cls, names: Iterable[str]) -> "type[SoilModel]":
        """Return the form of this model that takes parameters of these names. Most models have only one form."""
        return cls

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        """Raise `ModelError` if one of these parameter names is unknown, or if a required name is missing."""
        names, known, variables = list(names), cls.parameters(), cls.variables()
        missing = [name for name, about in known.items() if name not in names and about.default is None]
        for name in names:
            if name not in variables:
                hint = suggestion(name, missing) or suggestion(name, known)
                raise ModelError(f"{cls.name} has no parameter {name!r}.{hint} Its parameters are {', '.join(known)}.")
        if missing:
            wanted = "; ".join(f"{name} ({known[name].meaning})" for name in missing)
            raise ModelError(f"{cls.name} is missing a value for {wanted}. Add it to the parameters.")

    @classmethod
    def from_values(cls, values: Mapping[str, ArrayLike]) -> Self:
        """Return the model with these parameter values, in float64.

        Args:
            values: The value of each parameter, by the name that soil files use, with stresses in kPa and angles in
                degrees. Optional parameters may be left out. It may also hold the specimen's `void_ratio`.
        """
        cls.check_names(values)
        if jnp.result_type(float) != jnp.float64:
            raise ModelError(
                "JAX's 64-bit mode was switched off, and float32 is too coarse for these models. "
                "Call jax.config.update('jax_enable_x64', True)."
            )
        given: dict[str, Any] = {name: values.get(name, about.default) for name, about in cls.parameters().items()}
        model = cls(**{f.name: jnp.asarray(given[name], dtype=float) for name, f in _parameter_fields(cls).items()})
        is_given = VOID_RATIO in values and VOID_RATIO not in given
        return model.at_void_ratio(jnp.asarray(values[VOID_RATIO], dtype=float)) if is_given else model

    @classmethod
    def as_far_as_known(cls, values: Mapping[str, Any]) -> Self:
        """Return the model from an incomplete set of values, in order to evaluate one of its `ratios`.

        A parameter that is missing or NaN takes its default, or else 1, since that ratio does not depend on it.
        """
        every: dict[str, Any] = {}
        for name, about in cls.parameters().items():
            value = values.get(name, math.nan)
            stand_in = 1.0 if about.default is None else about.default
            if isinstance(value, float):
                every[name] = stand_in if math.isnan(value) else value
            else:
                every[name] = jnp.where(jnp.isnan(value), stand_in, value)
        return cls.from_values(every)

    @classmethod
    def floors(cls) -> dict[str, Floor]:
        """Return the lower bounds that depend on parameters declared earlier, such as lambda > kappa.

        The `usual` range of such a parameter is measured from its bound.
        """
        return {}

    @classmethod
    def ratios(cls) -> dict[str, Ratio]:
        """Return the parameters that are customarily stated as a multiple of another quantity, such as Eur of E50.

        Each may depend on the parameters that are not ratios, and on the ratios listed before it.
        """
        return {}

    @classmethod
    def is_built_in(cls) -> bool:
        """Return whether the model's code is all soiluq's own, so that its JAX traces can be cached on disk."""
        return cls.__module__.startswith("models.")

    @classmethod
    def matches_loops(cls) -> bool:
        """Return whether a fit should match the model's elastic moduli to measured unload-reload loops.

        The moduli of a closed-form curve mostly describe first loading instead.
        """
        return not (cls.has_curve_formula or cls.follows_void_ratio)

    @classmethod
    def is_sampled_by_walking(cls) -> bool:
        """Return whether a Bayesian fit should use a random walk, because gradients are too slow or rough for NUTS."""
        return cls.follows_void_ratio or cls.is_fitted_as_by_hand

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        """Return whether the model can simulate this kind of test.

        `kind` is `drained`, `undrained`, `isotropic`, `oedometer`, `peaks` (a table of failure points) or `k0`.
        """
        return False

    @classmethod
    def determine(cls, steps: Any) -> None:
        """Find the parameters by the model's classical regressions.

        `steps` holds the tests, and receives the values.
        """
        if cls.classical is None:
            raise ModelError(f"{cls.name} has no classical determination. Fit it by least squares")
        cls.classical.determine(steps)

    def at_void_ratio(self, void_ratio: Array) -> Self:
        """Return the same soil in a specimen with this void ratio. NaN leaves the model as it is."""
        return self

    def prepared(self) -> Self:
        """Return the same model, with any constants stored that it would otherwise solve for at each step of a test."""
        return self

    @property
    def tension_shift(self) -> Array | float:
        """The stress (kPa) that is added to each normal stress before the equations use it, to allow for cohesion."""
        return 0.0

    def strength(self, sigma3: Array) -> Array:
        """Return the peak deviator stress (kPa) in drained triaxial compression at the cell pressure `sigma3` (kPa).

        A model that has no formula for it raises `ModelError`.
        """
        raise ModelError(
            f"{self.name} has no formula for its drained strength. Give the loads or the strains yourself."
        )

    def cautions(self, sigma3: Array) -> list[str]:
        """Return warnings about these values at these cell pressures (kPa), such as leaving a correlation's range.

        JAX does not trace this method, so it may use ordinary Python.
        """
        return []

    def margins(self, sigma3: Array) -> dict[str, Array]:
        """Return the conditions that the parameters must meet together at the cell pressure `sigma3` (kPa).

        Each key states a condition in words. Its value is above 0 if the condition holds, and is of order one or more
        when the parameters are well clear of breaking it.
        """
        return {}

    def margins_in_a_fit(self, sigma3: Array) -> dict[str, Array]:
        """Return the conditions that a fit keeps clear of, in the form of `margins`. They may be stricter."""
        return self.margins(sigma3)

    @classmethod
    def refusal(cls, values: Mapping[str, float]) -> str | None:
        """Return a message that says why these values cannot go together at any pressure, and how to mend them.

        It returns None if they can. JAX does not trace this method, so it may use ordinary Python.
        """
        return None

    def conditions(self, sigma3: Array) -> dict[str, Array]:
        """Return each condition of admissibility in words, with whether it holds at the cell pressure `sigma3` (kPa).

        The ranges of single parameters come first, then the conditions of `floors` and `margins`.
        """
        values = self.values
        ranges = {
            f"{name} is finite" if about.admissible_range(name) == "any" else about.admissible_range(name): (
                about.admits(values[name])
            )
            for name, about in self.parameters().items()
        }
        floors = {floor.wording: values[name] > floor.of(values) for name, floor in self.floors().items()}
        return ranges | floors | {wording: margin > 0 for wording, margin in self.margins(sigma3).items()}

    def admissible(self, sigma3: Array) -> Array:
        """Return whether the parameters meet all of `conditions` at each cell pressure `sigma3` (kPa)."""
        everywhere = jnp.ones(jnp.shape(sigma3), dtype=bool)
        return functools.reduce(operator.and_, self.conditions(sigma3).values(), everywhere)


def _parameter_fields(model: type[SoilModel]) -> dict[str, dataclasses.Field[Any]]:
    return {each.name.removesuffix("_"): each for each in dataclasses.fields(model) if "parameter" in each.metadata}


class ClosedFormModel(SoilModel, ABC):
    """The base class of a model whose drained triaxial curve is a formula, and is level once it reaches the strength.

    A subclass defines `strength`, `deviator` and `strains`. In each, `sigma3` is the effective cell pressure in kPa.
    """

    has_peak = True
    has_curve_formula = True

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind == "drained" or super().can_follow(kind)

    @abstractmethod
    def strength(self, sigma3: Array) -> Array:
        """Return the deviator stress at failure, in kPa."""

    @abstractmethod
    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        """Return the deviator stress (kPa) at any axial strain (a fraction), before or after failure."""

    @abstractmethod
    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        """Return the axial and the volumetric strain (fractions) at a deviator stress (kPa) up to the strength."""

    def strain_parts(self, sigma3: Array, deviator: Array) -> StrainParts:
        """Return the axial and the volumetric strain of each mechanism, by name. By default all of it is `elastic`."""
        return {"elastic": self.strains(sigma3, deviator)}

    def at_strain(self, sigma3: Array, axial_strain: Array) -> tuple[Array, StrainParts]:
        """Return the deviator stress (kPa) and the strains of each mechanism, at an axial strain (a fraction).

        By default the volume does not change after failure.
        """
        deviator = self.deviator(sigma3, axial_strain)
        return deviator, {"elastic": (axial_strain, self.strains(sigma3, deviator)[1])}


def require_model(model: Any) -> type[SoilModel]:
    if not (isinstance(model, type) and issubclass(model, SoilModel)):
        raise ModelError(f"The model must be a subclass of SoilModel, such as soil.model, and not {model!r}.")
    edition(model)  # so that nothing compiled for an earlier form of it is used
    return model
