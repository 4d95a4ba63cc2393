"""Assessing the chosen tests. Each assessment adds a soil, so that several layers can be assessed in turn."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import models
from studies.app.folder import Folder
from studies.app.forms import Form, text
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import Arguments, given
from studies.app.steps.files import Files
from studies.app.steps.soils import KnownSoil
from studies.app.views.files import Row
from studies.app.views.studies import Recommendation, assessment
from studies.app.worker import Call, Outcome
from studies.common.errors import InputError, require_choice


class Asked(NamedTuple):
    name: str
    reading: Arguments
    arguments: Arguments
    soil_file: str
    report: str
    typical_test: Row | None


class Assessed(NamedTuple):
    asked: Asked
    found: Recommendation

    @property
    def soil(self) -> KnownSoil:
        model = models.get_model(self.found.model)
        return KnownSoil(self.asked.soil_file, model, typical_test=self.asked.typical_test)


class Assessing:
    def __init__(self, folder: Folder, news: News, files: Files, on_soil: Callable[[KnownSoil], None]) -> None:
        self._folder, self._news, self._files, self._on_soil = folder, news, files, on_soil
        self.lane = Lane(folder.path, news, self._finish)
        self.name = ""
        self.models: list[str] = []
        self.done: list[Assessed] = []
        self._unfinished: Asked | None = None

    @property
    def is_outdated(self) -> bool:
        """Whether the tests have changed since the last assessment."""
        return bool(self.done) and self.done[-1].asked.reading != self._files.arguments()

    def change(self, form: Form) -> None:
        for model in form.getlist("model"):
            require_choice("model", model, list(models.registered_models()))
        self.name, self.models = text(form, "name"), form.getlist("model")

    def start(self, form: Form) -> None:
        self.change(form)
        self._news.wait_until(lambda: not self._files.lane.pending)  # a correction may have come with the same click
        if self.lane.pending:
            return
        if not (reading := self._files.arguments()):
            raise InputError("There is no test to assess. Add a laboratory file in step 1, and tick at least one test.")
        name, earlier = self.name or Path(reading[0]).stem, self._unfinished
        if earlier and earlier.name == name:  # its files are of no use, and need not use up their names
            soil_file, report = earlier.soil_file, earlier.report
            for each in (soil_file, report):
                (self._folder.path / each).unlink(missing_ok=True)
        else:
            stem = name.replace("/", "_").replace("\\", "_")[:35]
            soil_file, report = (self._folder.new_name(f"{stem}-{end}") for end in ("soil.toml", "report.html"))
        arguments = ("assess", *reading, *given(models=",".join(self.models), name=name, out=soil_file, report=report))
        self._unfinished = Asked(name, reading, arguments, soil_file, report, _typical(self._files.chosen))
        self.lane.outcomes.clear()
        self.lane.ask({"assessment": Call(assessment, arguments)})

    def _finish(self, outcome: Outcome) -> None:
        self.lane.stop_worker()  # it holds every model that it tried, a gigabyte or so
        if self._unfinished and not outcome.error:
            self.done.append(Assessed(self._unfinished, outcome.value))
            self._unfinished = None
            self._on_soil(self.done[-1].soil)


def _typical(tests: list[Row]) -> Row | None:
    """The shear test at the middle cell pressure, or else the first test."""
    sheared = sorted((row for row in tests if row.sigma3 and row.peak_deviator), key=lambda row: row.sigma3 or 0)
    return sheared[len(sheared) // 2] if sheared else next(iter(tests), None)
