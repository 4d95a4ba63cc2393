"""What every soil model is."""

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
    wording: str
    of: Callable[[Mapping[str, Any]], Array]
    """The bound, from the values of the parameters."""


class Ratio(NamedTuple):
    """A parameter that is customarily stated as a multiple of another quantity. Each function takes the model."""

    of_what: str
    """That quantity, in words."""
    usual: tuple[float, float]
    """The range of the multiple in most soils. It takes the place of the parameter's own as its prior."""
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
    """A constitutive model. The class holds the laws; an instance is one set of parameter values.

    A subclass declares its parameters with `parameter(...)` and becomes an immutable JAX pytree.
    """

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    name: ClassVar[str]
    title: ClassVar[str]
    dilates: ClassVar[bool] = True
    """Whether it can expand in shear. If not, a fit leaves out the volume readings past their maximum."""
    predicts_volume: ClassVar[bool] = True
    has_peak: ClassVar[bool] = False
    """Whether its drained curve has a peak, which a fit can match to the measured one."""
    has_curve_formula: ClassVar[bool] = False
    """Whether a formula gives its drained curve."""
    knows_k0: ClassVar[bool] = False
    """Whether it has an `at_rest_ratio`: K0 in first loading, from which a fit starts an oedometer test."""
    has_explicit_work: ClassVar[bool] = False
    """Whether its plastic work is a function of stress, so that a quadrature can stand in for the driver."""
    has_peak_formula: ClassVar[bool] = False
    """Whether it has a method `peak`, which gives the strength and dilatancy with no curve."""
    takes_failure_points: ClassVar[bool] = False
    """Whether a fit matches that `peak` to tables of failure points, alone or beside its curves."""
    needs_void_ratio: ClassVar[bool] = False
    """Whether specimens differ by their void ratio, through `at_void_ratio`."""
    follows_void_ratio: ClassVar[bool] = False
    """Whether the void ratio is its state. Every test then needs one, and is fitted through softening."""
    void_ratio_follows_from_ocr: ClassVar[bool] = False
    """Whether the stress that a specimen has borne can stand in for its void ratio."""
    is_fitted_as_by_hand: ClassVar[bool] = False
    """Whether each of its parameters is read from one kind of test, so that a fit should keep those tests apart."""
    ratchets: ClassVar[bool] = False
    """Whether it gains too much strain in cycles, so that a fit takes an oedometer's first loading alone."""
    usually_fitted: ClassVar[tuple[str, ...]] = ()
    """Parameters that least squares fits unless they are fixed, though they are optional or classically held at 0."""
    unloading_parameters: ClassVar[tuple[str, ...]] = ()
    """Optional parameters without which it cannot unload."""
    assumes_normal_consolidation: ClassVar[bool] = False
    """Whether a fit should warn of specimens that behave as overconsolidated."""
    dilates_only_if_overconsolidated: ClassVar[bool] = False
    is_for_clay: ClassVar[bool] = False
    """Whether it is written for soft clay, so that an assessment passes it over for a soil that dilates."""
    close_form_of: ClassVar[str] = ""
    """The name of a model from which it hardly differs. An assessment tries that one in its place."""
    regression_pairs: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Slope and intercept of one regression line, whose correlation is the best founded."""
    measured_by: ClassVar[Mapping[str, str]] = {}
    """For each group of parameters, the laboratory tests that determine it."""
    classical: ClassVar[Any] = None
    """The `Procedure` of its classical determination. Its line in the registry sets it, and subclasses inherit it."""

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
        """By the names that soil files use: the field `lambda_` is `lambda`."""
        return {name: field.metadata["parameter"] for name, field in _parameter_fields(cls).items()}

    @classmethod
    def variables(cls) -> dict[str, Parameter]:
        """All that a prediction can depend on: the soil's parameters, then the specimen's void ratio if that counts."""
        known = cls.parameters()
        return known | {VOID_RATIO: _OF_THE_SPECIMEN} if cls.needs_void_ratio and VOID_RATIO not in known else known

    @property
    def values(self) -> dict[str, Array]:
        return {name: getattr(self, field.name) for name, field in _parameter_fields(type(self)).items()}

    @classmethod
    def variant(cls, names: Iterable[str]) -> "type[SoilModel]":
        """The form of this model that takes these parameters."""
        return cls

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        """Refuse a set of parameter names with one unknown or one missing."""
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
        """The model with these parameter values, in float64. They may include the specimen's `void_ratio`."""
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
        """For a `Ratio`. A parameter that is missing or NaN takes its default, or else 1, as it is not yet needed."""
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
        """Lower bounds that follow from parameters declared earlier. `usual` then counts from the bound."""
        return {}

    @classmethod
    def ratios(cls) -> dict[str, Ratio]:
        """Each may depend on the parameters that are no ratios, and on the ratios before it."""
        return {}

    @classmethod
    def is_built_in(cls) -> bool:
        """Whether its code is all soiluq's own, so that what was traced for it can be kept."""
        return cls.__module__.startswith("models.")

    @classmethod
    def matches_loops(cls) -> bool:
        """Whether its moduli are those of an unload-reload loop. Those of a formula are mostly of first loading."""
        return not (cls.has_curve_formula or cls.follows_void_ratio)

    @classmethod
    def is_sampled_by_walking(cls) -> bool:
        """Whether its gradients are too slow or too kinked for NUTS, so that a Bayesian fit takes a random walk."""
        return cls.follows_void_ratio or cls.is_fitted_as_by_hand

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        """Whether it has a law for this kind of test: drained, undrained, isotropic, oedometer, peaks or k0."""
        return False

    @classmethod
    def determine(cls, steps: Any) -> None:
        """The classical determination: give `steps` a value for every parameter, from its tests."""
        if cls.classical is None:
            raise ModelError(f"{cls.name} has no classical determination. Fit it by least squares")
        cls.classical.determine(steps)

    def at_void_ratio(self, void_ratio: Array) -> Self:
        """The same soil in a specimen with this void ratio, or as it is if that is NaN."""
        return self

    def prepared(self) -> Self:
        """The same model, holding any constants that it would otherwise solve for at each step of a test."""
        return self

    @property
    def tension_shift(self) -> Array | float:
        """What is added to each normal stress before the laws take it, kPa."""
        return 0.0

    def strength(self, sigma3: Array) -> Array:
        """The peak deviator in drained triaxial compression, where a formula gives it."""
        raise ModelError(
            f"{self.name} has no formula for its drained strength. Give the loads or the strains yourself."
        )

    def cautions(self, sigma3: Array) -> list[str]:
        """Where these values, at these cell pressures, leave the range of a correlation. It is not traced."""
        return []

    def margins(self, sigma3: Array) -> dict[str, Array]:
        """Conditions at a cell pressure, each with a value, of order one or more, that is above 0 if it holds."""
        return {}

    def margins_in_a_fit(self, sigma3: Array) -> dict[str, Array]:
        """Those that a fit keeps clear of. They may be stricter."""
        return self.margins(sigma3)

    @classmethod
    def refusal(cls, values: Mapping[str, float]) -> str | None:
        """Why these values do not go together at any pressure, and what would do. It is not traced."""
        return None

    def conditions(self, sigma3: Array) -> dict[str, Array]:
        """Every condition of admissibility: the parameters' ranges, then the joint conditions."""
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
        everywhere = jnp.ones(jnp.shape(sigma3), dtype=bool)
        return functools.reduce(operator.and_, self.conditions(sigma3).values(), everywhere)


def _parameter_fields(model: type[SoilModel]) -> dict[str, dataclasses.Field[Any]]:
    return {each.name.removesuffix("_"): each for each in dataclasses.fields(model) if "parameter" in each.metadata}


class ClosedFormModel(SoilModel, ABC):
    """A model whose drained triaxial curve is a formula, level once it has reached the strength."""

    has_peak = True
    has_curve_formula = True

    @classmethod
    def can_follow(cls, kind: str) -> bool:
        return kind == "drained" or super().can_follow(kind)

    @abstractmethod
    def strength(self, sigma3: Array) -> Array:
        """The deviator at failure."""

    @abstractmethod
    def deviator(self, sigma3: Array, axial_strain: Array) -> Array:
        """At any axial strain."""

    @abstractmethod
    def strains(self, sigma3: Array, deviator: Array) -> tuple[Array, Array]:
        """Axial and volumetric, for a deviator up to the strength."""

    def strain_parts(self, sigma3: Array, deviator: Array) -> StrainParts:
        """The same for each mechanism."""
        return {"elastic": self.strains(sigma3, deviator)}

    def at_strain(self, sigma3: Array, axial_strain: Array) -> tuple[Array, StrainParts]:
        """The deviator, and the strains of each mechanism. By default the volume stays as it is after failure."""
        deviator = self.deviator(sigma3, axial_strain)
        return deviator, {"elastic": (axial_strain, self.strains(sigma3, deviator)[1])}


def require_model(model: Any) -> type[SoilModel]:
    if not (isinstance(model, type) and issubclass(model, SoilModel)):
        raise ModelError(f"The model must be a subclass of SoilModel, such as soil.model, and not {model!r}.")
    edition(model)  # so that nothing compiled for an earlier form of it is used
    return model
