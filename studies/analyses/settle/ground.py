"""The ground and its load, as the user states them. Lengths are in metres, and stresses in kPa."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from models.core.errors import suggestion
from models.ground.profile import WATER, Profile, Stratum
from studies.common.errors import InputError, at_place, require_choice
from studies.common.words import listed
from studies.soils.soil import Soil

SHAPES = ("wide", "circle", "strip", "rectangle")
_LIGHTEST, _HEAVIEST = 3, 35
_LONGEST, _SHORTEST, _MOST_LAYERS = 10_000, 1e-3, 50
_OTHER_UNITS = {
    "kg/m3": (500, 3500, 9.81e-3),
    "Mg/m3": (0.5, 3, 9.81),
    "pcf": (60, 200, 0.1571),
    "N/m3": (5e3, 35e3, 1e-3),
}


def require_number(name: str, value: Any, allowed: str, low: float, high: float = math.inf) -> None:
    """`allowed` completes "Give ...". Both ends are allowed."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} is {value!r}, which is not a number. Give {allowed}, with no quotes or unit.")
    if not low <= float(value) <= high:
        raise InputError(f"{name} is {float(value):g}. Give {allowed}.")


def require_name(name: Any) -> None:
    if not isinstance(name, str) or not name.isprintable():
        raise InputError(f"name is {name!r}. Give one line of text, in double quotes.")


def require_length(name: str, value: Any) -> None:
    require_number(name, value, f"a length in metres above 0, from {_SHORTEST} to {_LONGEST:,}", _SHORTEST, _LONGEST)


@dataclass(frozen=True)
class Load:
    """The shape and position of the load on the ground. The pressures are given to `settle`, and are net.

    Args:
        shape: `wide` (a fill, with no lateral strain), `circle`, `strip` or `rectangle`.
        width: The width in metres, or a circle's diameter. A wide load needs none.
        length: The length of a rectangle, in metres.
        rigid: Whether the footing is rigid. By default the load is flexible.
        rough: Whether the base of a rigid footing is rough. By default it is smooth.
        depth: The depth of the base, in metres. The soil above it acts only as a weight on the soil below.
    """

    shape: str
    width: float | None = None
    length: float | None = None
    _: KW_ONLY
    rigid: bool = False
    rough: bool = False
    depth: float = 0.0

    def __post_init__(self) -> None:
        require_choice("shape", self.shape, SHAPES)
        for name in ("rigid", "rough"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} is {getattr(self, name)!r}. Write true or false.")
        for name, is_needed in (("width", self.shape != "wide"), ("length", self.shape == "rectangle")):
            if getattr(self, name) is not None:
                require_length(name, getattr(self, name))
            elif is_needed:
                raise InputError(f"A {self.shape} needs its {name}, in metres. Add it, such as {name} = 2.")
        if self.length is not None and self.shape != "rectangle":
            raise InputError(f'A {self.shape} load has no length. Remove it, or write shape = "rectangle".')
        if self.rough and not self.rigid:
            raise InputError("Only a rigid footing can be rough. Add rigid = true, or remove rough.")
        require_number("depth", self.depth, "the depth of the footing's base in metres, 0 or more", 0)

    @property
    def title(self) -> str:
        """The load in words, for tables and reports."""
        if self.shape == "wide":
            what = "a wide load"
        else:
            kind = ("rough rigid" if self.rough else "smooth rigid") if self.rigid else "flexible"
            size = f"{self.width:g} by {self.length:g} m" if self.length else f"{self.width:g} m"
            what = f"a {kind} {self.shape}, {size}{ {'circle': ' across', 'strip': ' wide'}.get(self.shape, '') }"
        return f"{what}, at a depth of {self.depth:g} m" if self.depth else what


@dataclass(frozen=True, eq=False)
class Layer:
    """One horizontal layer of the ground.

    Args:
        soil: The layer's soil. Layers that share a soil also share the uncertainty of its mean.
        thickness: The thickness, in metres.
        unit_weight: The total unit weight, in kN/m3.
        k0: The ratio of horizontal to vertical effective stress at rest. By default, the model's own.
        ocr: The overconsolidation ratio.
        void_ratio: The void ratio before the load, for a model that uses it.
        scale_of_fluctuation: The vertical distance, in metres, over which the soil's properties stay alike. By default,
            the cautious end of the usual range.
        horizontal_scale_of_fluctuation: The same distance horizontally, which matters to differential settlement.
        scatter: For each parameter named, its coefficient of variation from place to place.
        name: The layer's name in tables. By default, the soil's.
    """

    soil: Soil
    thickness: float
    unit_weight: float
    _: KW_ONLY
    k0: float | None = None
    ocr: float = 1.0
    void_ratio: float | None = None
    scale_of_fluctuation: float | None = None
    horizontal_scale_of_fluctuation: float | None = None
    scatter: Mapping[str, float] = field(default_factory=dict)
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.soil, Soil):
            raise InputError(f"soil is {self.soil!r}. Give a soil, as from studies.load_soil.")
        model = self.soil.model
        if not model.can_follow("oedometer"):
            raise InputError(
                f"{model.name} describes one kind of test, and cannot follow the ground's stresses. Fit one of the "
                "models that `soiluq list` shows for any element test."
            )
        require_name(self.name)
        require_length("thickness", self.thickness)
        _require_unit_weight(self.unit_weight)
        require_number("ocr", self.ocr, "an overconsolidation ratio from 1 to 1,000", 1, 1000)
        if self.k0 is not None:
            require_number("k0", self.k0, "a ratio of horizontal to vertical stress above 0, such as 0.5", 1e-6, 100)
        if self.void_ratio is not None:
            require_number("void_ratio", self.void_ratio, "a void ratio above 0, such as 0.7", 1e-3, 30)
        elif model.follows_void_ratio and not model.void_ratio_follows_from_ocr:
            raise InputError(f"{model.name} needs the layer's void ratio. Add it, such as void_ratio = 0.7.")
        for name in ("scale_of_fluctuation", "horizontal_scale_of_fluctuation"):
            if (scale := getattr(self, name)) is not None:
                require_number(name, scale, "a length in metres above 0, such as 2", 1e-6, 1e12)
        with at_place("scatter"):
            _require_scatter(self.scatter, self.soil)

    @property
    def stratum(self) -> Stratum:
        """The layer with its mean parameters, in the form that the solvers take."""
        k0, void_ratio = (math.nan if each is None else each for each in (self.k0, self.void_ratio))
        means = self.soil.parameters.means
        return Stratum(self.soil.model, means, self.thickness, self.unit_weight, k0, self.ocr, void_ratio)


def _require_unit_weight(value: Any) -> None:
    allowed = f"the total unit weight in kN/m3, from {_LIGHTEST} to {_HEAVIEST}"
    require_number("unit_weight", value, allowed, -math.inf)
    for unit, (low, high, factor) in _OTHER_UNITS.items():
        if low <= value < high:
            raise InputError(
                f"unit_weight is {value:g}. Give {allowed}. If that is in {unit}, write {value * factor:.2f}."
            )
    require_number("unit_weight", value, allowed, _LIGHTEST, _HEAVIEST)


def _require_scatter(scatter: Any, soil: Soil) -> None:
    known = soil.parameters.means
    if not isinstance(scatter, Mapping):
        raise InputError(f"It is {scatter!r}. Give a COV for each parameter, such as {{ {next(iter(known))} = 0.3 }}.")
    for name, cov in scatter.items():
        if name not in known:
            raise InputError(f"The soil has no {name!r}.{suggestion(name, known)} Use one of {', '.join(known)}.")
        require_number(name, cov, "a COV from 0 to 1. For 30%, write 0.3", 0, 1)


@dataclass(frozen=True, eq=False)
class Ground:
    """Layered ground on a rigid base, with its load. `read_ground` makes one from a ground file.

    Args:
        layers: The layers, from the top down.
        load: The shape and position of the load.
        water_table: The depth of the water table, in metres. By default the ground is dry.
        surcharge: The pressure already on the surface, in kPa.
        model_factor: The mean and the sd of the ratio of the true settlement to the calculated one.
        name: The name in tables and reports.
        source: The path of the ground file, if there is one.
        text: The text of that file.
    """

    layers: Sequence[Layer]
    load: Load
    _: KW_ONLY
    water_table: float | None = None
    surcharge: float = 0.0
    model_factor: tuple[float, float] | None = None
    name: str = "ground"
    source: str = ""
    text: str = ""
    """The ground file as read."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        if not 0 < len(self.layers) <= _MOST_LAYERS or not all(isinstance(each, Layer) for each in self.layers):
            raise InputError(f"The ground needs from 1 to {_MOST_LAYERS} layers. Give a [[layer]] table for each.")
        if not isinstance(self.load, Load):
            raise InputError(f'load is {self.load!r}. Give one such as studies.Load("circle", 2).')
        if self.water_table is not None:
            require_number("water_table", self.water_table, "its depth below the surface in metres", -math.inf)
        require_number("surcharge", self.surcharge, "the pressure already in place, in kPa: 0 or more", 0, 1e6)
        if self.model_factor is not None:
            with at_place("model_factor"):
                require_number("mean", self.model_factor[0], "a mean near 1, from 0.1 to 10", 0.1, 10)
                require_number("sd", self.model_factor[1], "an sd from 0 to 2. For 25%, write 0.25", 0, 2)
        bottoms = self.profile.boundaries[1:]
        if self.load.depth > bottoms[-1] - _SHORTEST:
            raise InputError(
                f"[load]: depth is {self.load.depth:g} m, but the layers end at {bottoms[-1]:g} m. Add the layers "
                "below the load."
            )
        for index, layer in enumerate(self.layers):
            with at_place(self.label(index)):
                self._require_suitable(layer, bottoms[index])

    def _require_suitable(self, layer: Layer, bottom: float) -> None:
        if bottom > self.profile.water_table and layer.unit_weight <= WATER:
            raise InputError(
                f"unit_weight is {layer.unit_weight:g}, so the soil would float below the water table. Give the total "
                f"unit weight. If that is the submerged one, write {layer.unit_weight + WATER:.2f}."
            )
        model, means = layer.soil.model, layer.soil.parameters.means
        lacking = [name for name in model.unloading_parameters if not means.get(name)]
        if lacking and self.load.shape != "wide" and bottom > self.load.depth:
            raise InputError(
                f"{model.name} does not converge under a footing without {listed(lacking)}, because some of the soil "
                f"there unloads. Add {listed(lacking)} to the soil file, or use another model or a wide load."
            )

    def label(self, index: int) -> str:
        """The number and name of the layer at this position, for messages."""
        layer = self.layers[index]
        return f"layer {index + 1} ({layer.name or layer.soil.name})"

    @cached_property
    def profile(self) -> Profile:
        """The ground with its mean parameters, in the form that the solvers take."""
        water = math.inf if self.water_table is None else self.water_table
        return Profile(tuple(layer.stratum for layer in self.layers), water, self.surcharge, self.load.depth)

    @cached_property
    def loaded(self) -> list[int]:
        """The positions of the layers that lie below the base of the load."""
        breaks = self.profile.breaks
        return np.unique(self.profile.layer_at((breaks[:-1] + breaks[1:]) / 2)).tolist()

    @property
    def soils(self) -> list[Soil]:
        """The soils of the layers below the load, each once."""
        return list(dict.fromkeys(self.layers[index].soil for index in self.loaded))
