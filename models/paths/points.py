"""Checking the cell pressures and the points that a test is asked for."""

from typing import Any

import numpy as np

from models.core.errors import ModelError
from models.paths.loading import Curves
from models.paths.named import PATHS

_GREATEST_VOID_RATIO = 25  # that of a very loose peat


def points_on(path: str, given: dict[str, Any], count: int) -> tuple[str, Curves]:
    """The quantity that drives the path, and its values on each of `count` curves."""
    named = PATHS[path]
    by_stress = "deviator" if named.outputs[1] == "deviator" else "stress"
    controls = {by_stress: named.outputs[1], "strain": named.outputs[0]}
    if len(given) != 1 or not given.keys() <= controls.keys():
        raise ModelError(
            f"Give the points of the path {path} either as {' or as '.join(controls)}, and in one way only."
        )
    ((name, points),) = given.items()
    curves = curves_of(name, points, count)
    lowest, highest = min(map(min, curves)), max(map(max, curves))
    if name == "stress" and lowest <= 0:
        raise ModelError(f"stress is {lowest:g}. Give an effective stress above zero.")
    if lowest < 0 and (named.direction > 0 or (named.direction < 0 < highest)):
        raise ModelError(
            f"{name} is {lowest:g}, but {named.title} goes one way only, and compression is positive. Give 0 or more, "
            "or use an extension or an unload-reload path."
        )
    return controls[name], curves


def cell_pressures(sigma3: Any) -> tuple[float, ...]:
    cells = _numbers("sigma3", sigma3)
    if min(cells) <= 0:
        raise ModelError(f"sigma3 is {min(cells):g}. Give an effective cell pressure above zero.")
    return cells


def _numbers(name: str, given: Any) -> tuple[float, ...]:
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ModelError(f"{name} is {given!r}. Give a finite number or a list of them.")
    return tuple(values.tolist())


def curves_of(name: str, given: Any, count: int) -> Curves:
    """From one list for all the cell pressures, or one for each."""
    given = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not any(np.iterable(entry) for entry in given):
        given = [given] * count
    if len(given) != count:
        raise ModelError(
            f"{name} has {len(given)} lists for {count} cell pressures. Give one list for all, or one for each."
        )
    curves = tuple(_numbers(name, curve) for curve in given)
    if name == "strain" and abs(highest := max((at for curve in curves for at in curve), key=abs)) >= 1:
        raise ModelError(f"strain is {highest:g}. Give a fraction below 1: for {highest:g}%, {highest / 100:g}.")
    return curves


def specimens_of(void_ratio: Any, count: int) -> dict[str, Any]:
    """A test's `void_ratio` and `void_ratio_scatter`, from one value, one for each curve, or a distribution."""
    if void_ratio is None:
        return {"void_ratio": None, "void_ratio_scatter": None}
    scatters = hasattr(void_ratio, "from_normal")
    values = _numbers("void_ratio", void_ratio.mean if scatters else void_ratio)
    if len(values) not in (1, count):
        raise ModelError(f"There are {len(values)} void ratios for {count} cell pressures. Give one, or one for each.")
    for value in values:
        if not 0 < value < _GREATEST_VOID_RATIO:
            raise ModelError(
                f"The void ratio is {value:g}. Give the volume of the voids over that of the solids, such as 0.7, "
                "and not a percentage."
            )
    scatter = void_ratio if scatters and void_ratio.sd > 0 else None
    return {"void_ratio": values * (count // len(values)), "void_ratio_scatter": scatter}
