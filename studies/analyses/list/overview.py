"""What plain `soiluq list` prints: a line for each model and each built-in soil."""

from collections.abc import Mapping, Sequence

from models import SoilModel
from studies.soils.soil import Soil
from studies.terminal.text import say

_MORE = {
    "soiluq list MODEL": "the model's parameters, with their meanings, units and ranges",
    "soiluq list SOIL": "the built-in soil as a soil file, to copy and edit",
    "soiluq list paths": "the tests that a model can simulate, for --path",
}


def print_overview(known: Mapping[str, type[SoilModel]], soils: Sequence[Soil]) -> None:
    sections: dict[str, dict[str, str]] = {}
    for name, model in known.items():
        sections.setdefault(_purpose(model), {})[name] = model.title
    sections["Built-in soils: published parameters, to use in place of a soil file"] = {
        soil.name: f"{soil.description}. Model: {soil.model.name}" for soil in soils
    }
    sections["To see more"] = _MORE
    width = max(len(name) for lines in sections.values() for name in lines)
    for index, (heading, lines) in enumerate(sections.items()):
        if index:
            print()
        say(heading)
        for name, text in lines.items():
            say(text, label=f"  {name:{width}}  ")


def _purpose(model: type[SoilModel]) -> str:
    if model.can_follow("undrained"):
        if model.follows_void_ratio:
            return "Models for any element test, with one parameter set for all densities"
        if model.is_for_clay:
            return "Models for any element test on soft clay"
        return "Models for any element test (drained, undrained, oedometer and others)"
    if model.can_follow("drained"):
        return "Models for the drained triaxial test only"
    if model.can_follow("peaks"):
        return "Models for the peak strength only, with no stress-strain curve"
    return "Models for K0 under cycles of vertical stress" if model.can_follow("k0") else "Other models"
