"""The working of a classical determination: the values so far, what was assumed, and each regression."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from models.classical.curves.compression import IsotropicCurve
from models.classical.curves.curve_set import Curve, CurveSet, ShearCurve, Specimen
from models.classical.curves.drained import DrainedCurve
from models.core.errors import ModelError
from models.core.model import SoilModel
from models.core.parameter import Parameter

# Cell pressures closer than this ratio count as one.
_SAME_PRESSURE = 1.1
# A value that is brought into its range stays this share clear of the limit.
_CLEAR = 0.04
Sheared = TypeVar("Sheared", bound=Specimen)


class Regression(NamedTuple):
    """A diagnostic plot: for each test its points, and the lines or curves fitted."""

    title: str
    x_label: str
    y_label: str
    points: list[tuple[str, np.ndarray, np.ndarray]]
    lines: list[tuple[np.ndarray, np.ndarray]]
    log: bool = False


class Coefficient(NamedTuple):
    """A parameter as the slope or the intercept of a line."""

    name: str
    to_line: Callable[[float], float] = float
    from_line: Callable[[float], float] = float

    @classmethod
    def logarithmic(cls, name: str) -> "Coefficient":
        return cls(name, lambda value: math.log(max(value, 1e-300)), lambda value: math.exp(min(value, 700)))


def same_pressure(pressures: Sequence[float]) -> bool:
    return max(pressures) <= _SAME_PRESSURE * min(pressures)


def pressure_groups(curves: Sequence[Sheared]) -> list[list[Sheared]]:
    """The tests at each cell pressure."""
    groups: list[list[Sheared]] = []
    for curve in sorted(curves, key=lambda curve: curve.sigma3):
        if not groups or curve.sigma3 > _SAME_PRESSURE * groups[-1][0].sigma3:
            groups.append([])
        groups[-1].append(curve)
    return groups


@dataclass
class Determination:
    """The state of a classical determination. `values` starts with what the user fixed, and each step adds to it."""

    model: type[SoilModel]
    usual: Callable[[str, Mapping[str, float]], float]
    """(name, the values so far) -> the middle of the parameter's usual range."""
    curves: CurveSet
    """The measured curves. At the end, it holds only those that the procedure used."""
    values: dict[str, float]
    options: Mapping[str, object] = field(default_factory=dict)
    assumed: dict[str, str] = field(default_factory=dict)
    """Parameters that the tests do not give, each with the reason."""
    held: dict[str, str] = field(default_factory=dict)
    """Parameters that the procedure sets by convention, with no scatter."""
    regressions: list[Regression] = field(default_factory=list)
    tables: dict[str, list[dict[str, object]]] = field(default_factory=dict)
    """Intermediate results worth showing, by title."""
    customary: dict[str, str] = field(default_factory=dict)
    """Assumed parameters that are a customary multiple of another, each with the test that is lacking."""
    limits: Callable[[str, Mapping[str, float]], tuple[float, ...]] | None = None
    """(name, the values so far) -> the reference of one of the model's `ratios`, and its least and greatest value."""

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        return self.model.parameters()

    @property
    def drained(self) -> tuple[DrainedCurve, ...]:
        return self.curves.drained

    @property
    def isotropic(self) -> tuple[IsotropicCurve, ...]:
        return self.curves.isotropic

    def use(self, curves: Iterable[Curve]) -> None:
        self.curves = CurveSet.of(curves)

    def use_drained(self, *others: Curve) -> None:
        if not self.drained:
            raise ModelError("its classical determination needs a drained triaxial compression test")
        self.use([*self.drained, *others])

    def assume(self, reason: str, *names: str, value: float | None = None) -> None:
        for name in names:
            if name not in self.values:
                self.values[name] = self.usual(name, self.values) if value is None else value
                self.assumed[name] = reason

    def hold(self, reason: str, *names: str) -> None:
        """Hold these parameters at 0 for this reason, unless the user has fixed them."""
        for name in (name for name in names if name not in self.values):
            self.values[name], self.held[name] = 0.0, reason

    def settle(self, name: str, value: float) -> None:
        """Take a value from the tests, or assume the usual one if theirs is not admissible."""
        about = self.parameters[name]
        if about.lower < value < about.upper:
            self.values.setdefault(name, float(value))
        else:
            self.assume(f"the tests give {value:.3g}, outside {about.admissible_range(name)}", name)

    def settle_ratio(self, name: str, value: float | None, lacking: str = "") -> None:
        """Set one of the model's `ratios` to the tests' value, or else the customary one, kept inside its limits.

        `lacking` says why the tests give none.
        """
        if name in self.values:
            return
        assert self.limits
        ratio, (reference, least, greatest) = self.model.ratios()[name], self.limits(name, self.values)
        wanted = ratio.customary * reference if value is None else value
        room = min(_CLEAR, (1 - least / greatest) / 4)
        self.values[name] = min(max(wanted, least * (1 + room)), greatest * (1 - room))
        if value is None:
            self.assumed[name], self.customary[name] = (
                f"{lacking}, so it is taken as {ratio.customary_in_words}, as is customary",
                lacking,
            )
            self.assumed[name] += ", and then brought within what the model accepts" * (self.values[name] != wanted)
        elif self.values[name] != value:
            self.assumed[name] = (
                f"the tests give {value / reference:.3g} times {ratio.of_what}, beyond what the model accepts"
            )

    def across_pressures(self, curves: Sequence[ShearCurve], *slopes: str) -> None:
        """Assume the usual values of these slopes on the cell pressure, if the tests are at only one pressure."""
        if len(pressure_groups(curves)) < 2:
            self.assume("the tests are at one cell pressure", *slopes)

    def fit_line(self, x: ArrayLike, y: ArrayLike, slope: Coefficient, intercept: Coefficient) -> tuple[float, float]:
        """Set whichever of the two coefficients has no value yet, and return the line's slope and intercept."""
        x, y = np.asarray(x), np.asarray(y)
        if slope.name not in self.values:
            fixed = intercept.name in self.values
            pivot = (0.0, intercept.to_line(self.values[intercept.name])) if fixed else (x.mean(), y.mean())
            spread = np.sum((x - pivot[0]) ** 2)
            if spread > 1e-12 * np.sum(x**2):
                self.settle(slope.name, slope.from_line(float((x - pivot[0]) @ (y - pivot[1]) / spread)))
            else:
                self.assume("the tests give only one point on its regression line", slope.name)
        rise = slope.to_line(self.values[slope.name])
        self.settle(intercept.name, intercept.from_line(float(np.mean(y - rise * x))))
        return rise, intercept.to_line(self.values[intercept.name])

    def regress(
        self,
        plot: tuple[str, str, str],
        points: Sequence[tuple[str, ArrayLike, ArrayLike]],
        slope: str | Coefficient,
        intercept: str | Coefficient,
        log: bool = False,
    ) -> None:
        """Fit a line through every test's points, or with `log` the power law y = intercept x^slope.

        `plot` is the title and the labels of the axes.
        """
        series = [(name, np.atleast_1d(x), np.atleast_1d(y)) for name, x, y in points]
        x, y = (np.concatenate([each[axis] for each in series]) for axis in (1, 2))
        slope = Coefficient(slope) if isinstance(slope, str) else slope
        if isinstance(intercept, str):
            intercept = Coefficient.logarithmic(intercept) if log else Coefficient(intercept)
        rise, start = self.fit_line(np.log(x) if log else x, np.log(y) if log else y, slope, intercept)
        ends = np.array([x.min(), x.max()])
        line = np.exp(start) * ends**rise if log else start + rise * ends
        self.regressions.append(Regression(*plot, series, [(ends, line)], log))

    def regress_through_origin(
        self, plot: tuple[str, str, str], points: Sequence[tuple[str, ArrayLike, ArrayLike]], slope: str
    ) -> None:
        series = [(name, np.atleast_1d(x), np.atleast_1d(y)) for name, x, y in points]
        x, y = (np.concatenate([each[axis] for each in series]) for axis in (1, 2))
        self.settle(slope, float(x @ y / (x @ x)))
        self.show_line(plot, series, self.values[slope])

    def show_line(
        self, plot: tuple[str, str, str], series: list[tuple[str, np.ndarray, np.ndarray]], slope: float
    ) -> None:
        """The plot of a line through the origin."""
        x = np.concatenate([each[1] for each in series])
        ends = np.array([min(x.min(), 0), x.max()])
        self.regressions.append(Regression(*plot, series, [(ends, slope * ends)]))
