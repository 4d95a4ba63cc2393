"""A stage of a test, and its division into the legs that the driver follows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.core.errors import ModelError, suggestion
from models.core.quantities import is_strain
from models.paths.named import PATHS, QUANTITIES, Constraint, path_name
from models.solvers.driver.legs import Legs

_MOST_POINTS = 1000


@dataclass(frozen=True, init=False)
class Stage:
    """One stage of an `ElementTest`: a named path that is followed for some distance, or three constraints of your own.

    Examples are `Stage("undrained", by={"axial_strain": 0.05})`, `Stage("oedometer", to={"vertical_stress": 400})` and
    `Stage([Constraint(stress=(0, 0, 1)), Constraint(strain=(0, 1, 0)), Constraint(strain=(1, 0, 0), change=0.02)])`.

    Args:
        path: The name of a path, or a list of three `Constraint` objects.
        to: For a named path, one quantity and the value at which the stage ends, in kPa or as a fraction.
        by: In place of `to`, one quantity and its change over the stage.
        b: The ratio (sigma2 - sigma3)/(sigma1 - sigma3), from 0 to 1, for the cubical paths.
        points: The number of evenly spaced results that the stage gives.
        undrained: For your own constraints, whether the lateral total stress is held and pore pressure builds up.
    """

    constraints: tuple[Constraint, ...]
    last_is_target: bool
    undrained: bool
    points: int

    def __init__(
        self,
        path: str | Sequence[Constraint],
        *,
        to: Mapping[str, float] | None = None,
        by: Mapping[str, float] | None = None,
        b: float | None = None,
        points: int = 1,
        undrained: bool = False,
    ) -> None:
        if type(points) is not int or not 1 <= points <= _MOST_POINTS:
            raise ModelError(f"points is {points!r}. Give a whole number from 1 to {_MOST_POINTS}.")
        if isinstance(path, str):
            named = PATHS[path_name(path)]
            if undrained and not named.undrained:
                raise ModelError(
                    f"The path {path} is drained. For an undrained stage, name an undrained path, and leave out "
                    "`undrained`."
                )
            constraints, undrained = [*named.constraints(b), _driver(to, by)], named.undrained
        elif to or by or b is not None:
            raise ModelError("A stage with its own constraints takes no to, by or b. Give each constraint its change.")
        else:
            constraints = list(path)
        if len(constraints) != 3:
            raise ModelError(f"There are {len(constraints)} constraints. Give three: as many as there are axes.")
        checked = tuple(map(_checked, constraints))
        vars(self).update(constraints=checked, last_is_target=bool(to), undrained=undrained, points=points)


def _driver(to: Mapping[str, float] | None, by: Mapping[str, float] | None) -> Constraint:
    given = [entry for each in (to, by) for entry in (each or {}).items()]
    if len(given) != 1:
        raise ModelError("A named stage needs one quantity, in `to` or in `by`, such as by = { axial_strain = 0.05 }.")
    ((quantity, amount),) = given
    if quantity not in QUANTITIES:
        hint = suggestion(quantity, QUANTITIES)
        raise ModelError(f"Unknown quantity {quantity!r}.{hint} Use one of {', '.join(QUANTITIES)}.")
    constraint = _checked(QUANTITIES[quantity]._replace(change=amount))
    if is_strain(quantity) and abs(amount) >= 1:
        raise ModelError(f"{quantity} is {amount:g}. Give a fraction below 1: for {amount:g}%, {amount / 100:g}.")
    return constraint


def _checked(constraint: Any) -> Constraint:
    try:
        (a, b, c), (d, e, f) = ([float(weight) for weight in weights] for weights in constraint[:2])
        if all(map(math.isfinite, (a, b, c, d, e, f, change := float(constraint[2])))):
            return Constraint((a, b, c), (d, e, f), change)
    except (TypeError, ValueError, IndexError, KeyError):
        pass
    raise ModelError(
        f"{constraint!r} is not a constraint. Give three finite weights for the stresses, three for the strains, and "
        "a number for the change."
    )


def legs_of(stages: Sequence[Stage]) -> Legs:
    """A leg for each point of each stage."""
    legs = []
    for stage in stages:
        on_stress, on_strain, amount = (np.array(part, dtype=float) for part in zip(*stage.constraints, strict=True))
        is_target = np.array([False, False, stage.last_is_target])
        is_measured = np.array([each._replace(change=0.0) in QUANTITIES.values() for each in stage.constraints])
        is_measured &= on_strain.any(axis=1)
        for done in range(stage.points):
            share = 1 / np.where(is_target, stage.points - done, stage.points)
            legs.append((on_stress, on_strain, amount, is_target, share, is_measured, float(stage.undrained)))
    return Legs(*(np.array(part) for part in zip(*legs, strict=True)))
