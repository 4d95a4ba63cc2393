"""The points asked for on a named path."""

from typing import Any

from models.errors import ModelError
from models.paths.loading import Curves, curves_of
from models.paths.named import PATHS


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
            f"{name} is {lowest:g}, but {named.title} goes one way, and compression is positive. Give 0 or more, or "
            "use an extension or an unload-reload path."
        )
    return controls[name], curves
