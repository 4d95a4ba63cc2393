"""How a new specimen departs from the mean curve in one test.

Each departure is a random term with a mean of 0 and an sd of 1, times an effect: here on the parameters, and in
`offsets.py` on the outputs.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from models.core.model import VOID_RATIO
from models.core.quantities import is_strain
from studies.fitting.errors.directions import directions_at, named
from studies.fitting.errors.usual import LEARNT, ON_OTHER_PATHS, usual_size
from studies.soils.error_model import DIRECTIONS, EVERY_DIRECTION, ErrorModel, FittedTest, Size
from studies.soils.ranges import ranges_of
from studies.soils.soil import Soil
from uq.distributions.heavy_tailed import HeavyTailed
from uq.distributions.ranges import Coordinates
from uq.sampling.design import keyed_generator
from uq.shifted import moved_draws

SPECIMEN_TERMS = tuple(f"specimen_{direction}" for direction in EVERY_DIRECTION)
_MISSED = ("deviator", "volumetric_strain", "pore_pressure", "compression", "lateral_stress", "peak_angle")
_OTHER_TERMS = (*(f"misfit_{each}" for each in _MISSED), *(f"untested_{each}" for each in DIRECTIONS))
# The void ratio's term comes last, so that the other terms get the same draws whether or not a model uses it.
TERMS = (*SPECIMEN_TERMS[:-1], *_OTHER_TERMS, SPECIMEN_TERMS[-1])
_STREAM = 12
COMPRESSION = ("isotropic", "oedometer")
# On the upper two thirds of a hyperbolic curve, these changes of strength and stiffness together have about the same
# effect as the deviator's model error.
_AS_THE_MISFIT = {"strength": 0.5, "stiffness": 3.0}
_AS_AN_EVEN_MISFIT = {"strength": 1.0, "stiffness": 1.5}
_ALLOWANCE_DOUBT, _PARAMETERS_TO_A_TEST = 0.4, 5
_LIKE_A_FACTOR_OF_E = 0.05  # a difference in void ratio that counts as much as a factor of 2.718 in pressure
_USUAL_PRESSURES = (100.0, 100.0)
_PATH_OF_MISFIT = {
    "volumetric_strain": "drained",
    "peak_angle": "drained",
    "pore_pressure": "undrained",
    "isotropic": "isotropic",
    "oedometer": "oedometer",
    "lateral_stress": "oedometer",
}

Shifts = dict[str, dict[str, float]]
"""For each term, the shift of each parameter's free coordinate."""


class Curve(NamedTuple):
    """The path and the starting state of the test for which a band is wanted."""

    path: str
    """One of `FittedTest.path`, or any other word for a path that no fit can have followed."""
    control: str
    sigma3: float
    is_undrained: bool = False
    void_ratio: float = math.nan

    @property
    def may_give_the_deviator(self) -> bool:
        return self.control in ("deviator", "stage")


@dataclass(frozen=True, eq=False)
class Departures:
    """The scatter between specimens, the model error and the allowances for extrapolation of one fitted soil."""

    soil: Soil
    errors: ErrorModel

    @classmethod
    def of(cls, soil: Soil) -> "Departures | None":
        """None if the soil records no errors. A misfit that is not split by source counts wholly as model error."""
        record = soil.fit
        if not record or not (record.errors or record.misfit):
            return None
        if record.errors:
            return cls(soil, record.errors)
        sizes = {f"{kind}_misfit": Size(sd) for kind, sd in record.misfit.items()}
        paths = dict.fromkeys(_PATH_OF_MISFIT[kind] for kind in record.misfit if kind in _PATH_OF_MISFIT)
        if "deviator" in record.misfit and "undrained" not in paths:
            paths["drained"] = None
        tested = [
            FittedTest(path, cell) for path in paths for cell in (path not in COMPRESSION and record.sigma3) or [0.0]
        ]
        return cls(soil, ErrorModel(sizes, {}, tuple(tested)))

    @classmethod
    def of_fitted(cls, soil: Soil) -> "Departures":
        """For a soil from least squares or Bayes, which always records its errors."""
        departures = cls.of(soil)
        assert departures is not None
        return departures

    @property
    def is_split(self) -> bool:
        """Whether the soil records its errors by source. If not, its misfit is one figure for a whole curve."""
        return bool(self.soil.fit and self.soil.fit.errors)

    def marginal(self, term: str) -> HeavyTailed:
        source, _, subject = term.partition("_")
        names = {"specimen": [subject], "misfit": [f"{subject}_misfit"], "untested": []}[source]
        names = [f"{kind}_misfit" for kind in COMPRESSION] if subject == "compression" else names
        doubts = [self.errors.sizes[name].doubt for name in names if name in self.errors.sizes]
        return HeavyTailed(max(doubts, default=_ALLOWANCE_DOUBT * (source == "untested")))

    @cached_property
    def pressures(self) -> tuple[float, float] | None:
        cells = [test.sigma3 for test in self.errors.tested if test.sigma3]
        return (min(cells), max(cells)) if cells else None

    @cached_property
    def _directions(self) -> Mapping[str, Mapping[str, float]]:
        joint = self.soil.parameters
        if self.errors.directions or not joint.names or joint.names == (VOID_RATIO,):
            # A parameter that has since been set on its bound cannot move from it.
            about = self.soil.model.variables()
            inside = [name for name, mean in joint.means.items() if about[name].lower < mean < about[name].upper]
            return {
                direction: {name: change for name, change in changes.items() if name in inside}
                for direction, changes in self.errors.directions.items()
            }
        names = tuple(name for name in joint.names if name in self.soil.model.parameters())
        coordinates = Coordinates(ranges_of(self.soil.model), names, joint.fixed)
        free = coordinates.to_free([joint.means[name] for name in names])
        return named(directions_at(self.soil.model, coordinates, free, self.pressures or _USUAL_PRESSURES), names)

    def as_tested(self) -> Curve:
        """A test like those fitted, so that it needs no allowance. The parameters carry the deviator's model error in
        it.
        """
        path = self.errors.tested[0].path if self.errors.tested else ""
        return Curve(path, "deviator" if "deviator_misfit" in self.errors.sizes else "", 0.0)

    def has_followed(self, path: str) -> bool:
        return any(test.path == path for test in self.errors.tested)

    def distance(self, curve: Curve) -> float:
        """How far the cell pressure lies outside those of the triaxial tests, as the logarithm of a ratio."""
        if not self.pressures or not curve.sigma3 > 0 or curve.path in COMPRESSION:
            return 0.0
        return max(math.log(self.pressures[0] / curve.sigma3), math.log(curve.sigma3 / self.pressures[1]), 0.0)

    @property
    def _freedom(self) -> float:
        """How much room the fit had to overfit its tests. It is 1 when there are five fitted parameters for each
        test.
        """
        fitted = max(map(len, self.errors.directions.values()), default=0)
        return fitted / _PARAMETERS_TO_A_TEST / max(len(self.errors.tested), 2)

    def misfit(self, kind: str) -> float:
        """The sd of the model error in a test that was not fitted. A kind of reading that no test had gets the usual
        sd.
        """
        if (name := f"{kind}_misfit") not in self.errors.sizes:
            return usual_size(name)[0]
        unseen = LEARNT.get(f"{kind} unseen", LEARNT["deviator unseen"]) * self._freedom
        return self.errors.sd(name) * math.hypot(1, unseen)

    def allowance_for_path(self, curve: Curve) -> Mapping[str, float]:
        if self.has_followed(curve.path):
            return {}
        if curve.path in COMPRESSION and not any(map(self.has_followed, COMPRESSION)):
            return ON_OTHER_PATHS | {"stiffness": LEARNT["stiffness in compression"]}
        if curve.is_undrained and not any(test.path.startswith("undrained") for test in self.errors.tested):
            return ON_OTHER_PATHS | {"strength": LEARNT["strength undrained"]}
        return ON_OTHER_PATHS

    def of_parameters(self, curve: Curve) -> Shifts:
        sd, by_path = self.errors.sd, self.allowance_for_path(curve)
        along = {f"specimen_{each}": {each: sd(each)} for each in EVERY_DIRECTION}
        # Model error cannot be added to the quantity that the test prescribes, so it shifts the parameters instead.
        if curve.may_give_the_deviator:
            changes = _AS_THE_MISFIT if self.is_split else _AS_AN_EVEN_MISFIT
            along["misfit_deviator"] = {each: share * self.misfit("deviator") for each, share in changes.items()}
        elif curve.path in COMPRESSION and is_strain(curve.control):
            along["misfit_compression"] = {"stiffness": -self.misfit(curve.path)}
        for each in DIRECTIONS:
            # The allowance is smaller for a fit with little scatter and few parameters, which extrapolates better.
            against_usual = math.sqrt(self._freedom * sd(each) / LEARNT[each]) if self.is_split else 1.0
            by_pressure = LEARNT[f"{each} by pressure"] * against_usual * self.distance(curve)
            along[f"untested_{each}"] = {each: math.hypot(by_pressure, by_path.get(each, 0.0))}

        shifts: Shifts = {}
        for term, amounts in along.items():
            for direction, amount in amounts.items():
                for name, change in self._directions.get(direction, {}).items() if amount else ():
                    shifts.setdefault(term, {})[name] = shifts.get(term, {}).get(name, 0.0) + amount * change
        return shifts

    def specimens(self, curve: Curve, draws: Mapping[str, Any], terms: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """The parameters of new specimens, from draws of the soil's mean parameters and of the terms."""
        shifts = self.of_parameters(curve)
        if not (moved := moved_by(self.soil, [shifts])):
            return dict(draws)
        names = tuple(name for name in draws if name in moved or name in self.soil.parameters.names)
        coordinates = Coordinates(ranges_of(self.soil.model), names, self.soil.parameters.fixed)
        steps = matrix_of(shifts, names, list(shifts)) @ np.array([terms[term] for term in shifts])
        found = moved_draws(coordinates, np.array([draws[name] for name in names], dtype=float), steps)
        return dict(draws) | dict(zip(names, found, strict=True))

    def sample(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """Draws of every term, in a Latin hypercube."""
        random, scores = keyed_generator(seed, _STREAM), ndtri(np.arange(0.5, count) / count)
        return {term: self.marginal(term).from_normal(random.permutation(scores)) for term in TERMS}

    def _interpolated(self, curve: Curve, figure: Callable[[FittedTest], float]) -> float | None:
        """A figure of the tests on this path, interpolated to this cell pressure on logarithmic scales."""
        known = sorted(
            (t.sigma3, figure(t)) for t in self.errors.tested if t.path == curve.path and t.sigma3 and figure(t)
        )
        if not known:
            return None
        cells, groups = np.unique(np.log(known)[:, 0], return_inverse=True)
        means = np.bincount(groups, np.log(known)[:, 1]) / np.bincount(groups)
        return math.exp(np.interp(math.log(curve.sigma3), cells, means))

    def _among_the_tests(self, curve: Curve, figure: Callable[[FittedTest], float]) -> float | None:
        """A figure of the tests on this path, at this pressure and void ratio. The tests nearest in both count most."""
        known = [t for t in self.errors.tested if t.path == curve.path and t.sigma3 and t.void_ratio and figure(t)]
        if not (known and curve.void_ratio > 0):
            return self._interpolated(curve, figure)
        gaps = [
            (math.log(t.sigma3 / curve.sigma3), (t.void_ratio - curve.void_ratio) / _LIKE_A_FACTOR_OF_E) for t in known
        ]
        weights = 1 / (np.sum(np.square(gaps), axis=1) + 1e-6)
        return math.exp(np.average(np.log(list(map(figure, known))), weights=weights))

    def reach(self, curve: Curve) -> float | None:
        """The axial strain up to which the curves were fitted, at this pressure."""
        return self._among_the_tests(curve, lambda test: test.strain)

    def strength(self, curve: Curve) -> float | None:
        ratio = self._among_the_tests(curve, lambda test: test.strength / test.sigma3)
        return ratio and ratio * curve.sigma3


def moved_by(soil: Soil, shifts: Sequence[Shifts]) -> tuple[str, ...]:
    """The parameters that any of the shifts moves."""
    names = {name for each in shifts for of_term in each.values() for name in of_term}
    return tuple(name for name in soil.parameters.means if name in names)


def matrix_of(shifts: Mapping[str, Mapping[str, float]], moved: Sequence[str], terms: Sequence[str]) -> np.ndarray:
    """The shifts as a matrix, with a row for each parameter and a column for each term."""
    table = [[shifts.get(term, {}).get(name, 0.0) for term in terms] for name in moved]
    return np.reshape(table, (len(moved), len(terms)))
