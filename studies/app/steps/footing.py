"""The layers and the footing of a settlement, which become a ground file for `settle`."""

from collections.abc import Callable, Mapping
from typing import Any

import tomli_w

from studies.analyses.settle.ground import SHAPES
from studies.analyses.settle.ground_file import FORMAT
from studies.app.folder import Folder
from studies.app.forms import Form, choice, text
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import Arguments, given
from studies.app.steps.soils import KnownSoil
from studies.app.views.studies import settlement
from studies.app.worker import Call
from studies.common.errors import InputError
from studies.common.files import write_atomically

# The ground's properties start empty, so that none is used that the user did not give.
_FIRST = {"shape": "rectangle", "width": "2", "length": "2", "depth": "", "rigid": "", "pressure": "50, 100"}
_FIRST |= {"limit": "25", "water_table": "", "surcharge": "", "cov": "", "model_factor": ""}
LAYER_FIELDS = {
    "thickness": "Thickness (m)",
    "unit_weight": "Unit weight (kN/m³)",
    "k0": "K0",
    "ocr": "OCR",
    "void_ratio": "Void ratio",
    "scale_of_fluctuation": "Scale of fluctuation (m)",
}


class Footing:
    def __init__(self, folder: Folder, news: News, soils: Callable[[], Mapping[str, KnownSoil]]) -> None:
        self._folder, self._soils = folder, soils
        self.lane = Lane(folder.path, news)
        self.fields = dict(_FIRST)
        self.layers = {1: dict[str, str]()}
        """By a number that stays with the layer when one above it is removed."""
        self.ground_file, self.report = folder.new_name("ground.toml"), folder.new_name("settlement.html")
        self.soils_used: list[str] = []
        self._calculated: tuple[str, Arguments] | None = None

    @property
    def command(self) -> Arguments | None:
        """That of the result on show."""
        outcome = self.lane.outcomes.get("settlement")
        return outcome.call.arguments if outcome and outcome.value else None

    @property
    def is_outdated(self) -> bool:
        return self._calculated != (self._ground_text(), self._arguments())

    def change(self, form: Form) -> None:
        choice(form, "shape", SHAPES)
        self.fields |= {name: text(form, name) for name in _FIRST if name in form} | {"rigid": text(form, "rigid")}
        for number in self.layers:
            if f"soil-{number}" in form:
                self.layers[number] = {name: text(form, f"{name}-{number}") for name in LAYER_FIELDS}
                self.layers[number]["soil"] = choice(form, f"soil-{number}", ("", *self._soils()))
        if "add" in form:
            self.layers[max(self.layers) + 1] = {}
        if len(self.layers) > 1:
            self.layers = {number: each for number, each in self.layers.items() if str(number) != form.get("remove")}

    def suggest(self, soil: KnownSoil) -> None:
        for layer in self.layers.values():
            layer["soil"] = layer.get("soil") or soil.source

    def start(self, form: Form) -> None:
        self.change(form)
        for place, layer in enumerate(self.layers.values(), 1):
            if layer.get("soil") not in self._soils():
                raise InputError(f"Layer {place} has no soil. Choose one from its list.")
        self.lane.cancel()  # a calculation under way may still be reading the ground file
        self.lane.outcomes.clear()
        self._calculated = self._ground_text(), self._arguments()
        self.soils_used = [layer["soil"] for layer in self.layers.values()]
        write_atomically(self._folder.path / self.ground_file, self._calculated[0])
        self.lane.ask({"settlement": Call(settlement, self._calculated[1])})

    def _arguments(self) -> Arguments:
        typed = self.fields
        limit = typed["limit"] and f"settlement>{typed['limit'].removesuffix('mm').strip()}mm"
        pressure = ",".join(each.strip() for each in typed["pressure"].split(","))
        return (
            "settle",
            self.ground_file,
            *given(pressure=pressure, limit=limit, cov=typed["cov"], report=self.report),
        )

    def _ground_text(self) -> str:
        typed = self.fields
        sizes = {"wide": (), "rectangle": ("width", "length")}.get(typed["shape"], ("width",))
        load: dict[str, Any] = {"shape": typed["shape"], **_numbers(typed, (*sizes, "depth"))}
        if typed["rigid"] and sizes:
            load["rigid"] = True
        layers = [
            {"soil": each.get("soil", ""), **_numbers(each, tuple(LAYER_FIELDS))} for each in self.layers.values()
        ]
        ground: dict[str, Any] = {"format": FORMAT, **_numbers(typed, ("water_table", "surcharge"))}
        ground |= {name: {"mean": 1.0, "sd": sd} for name, sd in _numbers(typed, ("model_factor",)).items()}
        return tomli_w.dumps(ground | {"load": load, "layer": layers})


def _numbers(typed: Mapping[str, str], names: tuple[str, ...]) -> dict[str, float | str]:
    """What is not a number stays text, for the reader of the ground file to refuse in its own words."""

    def number(value: str) -> float | str:
        try:
            return float(value)
        except ValueError:
            return value

    return {name: number(typed[name]) for name in names if typed.get(name)}
