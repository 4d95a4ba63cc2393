"""The user's files, the corrections to how they are read, and the choice of tests."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import models
from studies.app.folder import Folder, safe_name
from studies.app.forms import Form, choice, text
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import Arguments
from studies.app.steps.columns import ENCODINGS, IGNORED, QUANTITIES, units_of
from studies.app.views.files import SOIL, TESTS, AskedFile, FilesView, FileView, Row, survey
from studies.app.worker import Call
from studies.common.errors import InputError
from studies.common.units import KPA_PER_UNIT
from studies.lab.options import CHOICES
from studies.lab.selection import pattern_for
from studies.sheets import limits
from studies.terminal.lab_options import flag_of

EXAMPLE = "synthetic-sand.csv"
_LISTED = {**CHOICES, "stress_unit": KPA_PER_UNIT, "encoding": ENCODINGS}
_TYPED = ("height", "diameter")
_OF_A_TEST = ("sigma3", "void_ratio")


@dataclass
class Upload:
    holds: str = ""
    model: str = ""
    options: dict[str, str] = field(default_factory=dict)
    columns: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The quantity and the unit that the user chose, by the column's place from 0. Empty means as read."""
    spelt_columns: tuple[str, ...] = ()
    """The same, as values of `--column`."""

    @property
    def reading_options(self) -> tuple[tuple[str, str], ...]:
        return (*(("columns", each) for each in self.spelt_columns), *self.options.items())


class Files:
    def __init__(self, folder: Folder, news: News, on_reading: Callable[[], None]) -> None:
        self._folder = folder
        self.lane = Lane(folder.path, news, lambda outcome: on_reading())
        self.uploads: dict[str, Upload] = {}
        self.ever_uploaded: list[str] = []
        """A removed file stays in the folder, since an earlier result may have come from it."""
        self.unticked: set[str] = set()
        self.typed: dict[tuple[str, str], str] = {}
        """By option and test: the cell pressures and void ratios that the user gave."""

    @property
    def view(self) -> FilesView:
        outcome = self.lane.outcomes.get("files")
        shown = outcome.value if outcome and outcome.value else FilesView({}, [], 0)
        return shown._replace(files={name: each for name, each in shown.files.items() if name in self.uploads})

    @property
    def rows(self) -> list[Row]:
        return [row for file in self.view.files.values() for row in file.rows]

    @property
    def chosen(self) -> list[Row]:
        return [row for row in self.rows if row.kind and row.name not in self.unticked]

    def add(self, received: Path, suggested_name: str) -> None:
        if len(self.uploads) >= limits.TESTS:
            received.unlink()
            raise InputError(f"The page holds at most {limits.TESTS} files. Remove some first.")
        stem, _ = safe_name(suggested_name)
        namesakes = (each for each in self.ever_uploaded if re.fullmatch(rf"{re.escape(stem)}(-\d+)?", Path(each).stem))
        name = self._folder.keep(received, suggested_name, namesakes)
        self.ever_uploaded += [name] * (name not in self.ever_uploaded)
        self.uploads.setdefault(name, Upload())
        self.read()

    def add_example(self) -> None:
        with (files("studies.app") / EXAMPLE).open("rb") as content:
            self.add(self._folder.receive(content), EXAMPLE)

    def remove(self, form: Form) -> None:
        name = choice(form, "file", self.uploads)
        names = {row.name for row in self.view.files.get(name, FileView(name, "")).rows}
        self.unticked -= names
        self.typed = {key: value for key, value in self.typed.items() if key[1] not in names}
        del self.uploads[name]
        self.read()

    def correct(self, form: Form) -> None:
        """From one file's form. With `all`, the same corrections go to every file whose columns are alike."""
        name, views = choice(form, "file", self.view.files), self.view.files
        raw = views[name].raw
        upload = Upload(
            holds=choice(form, "holds", ("", TESTS, SOIL)),
            model=choice(form, "model", ("", *models.registered_models())),
            options={option: choice(form, option, ("", *allowed)) for option, allowed in _LISTED.items()},
        )
        upload.options |= {option: text(form, option) for option in _TYPED}
        upload.options = {option: value for option, value in upload.options.items() if value}
        for place, column in enumerate(raw.columns if raw else ()):
            quantity = choice(form, f"quantity-{place}", ("", IGNORED, *QUANTITIES))
            meant, unit = quantity or column.quantity, form.get(f"unit-{place}", "")
            unit = unit if unit in units_of(meant) else ""  # the unit of the quantity chosen before is dropped
            if quantity or unit:
                upload.columns[place] = quantity, unit
                upload.spelt_columns += (f"{meant}={column.spelling}" + f"[{unit}]" * bool(unit),)
        upload.spelt_columns = tuple(dict.fromkeys(upload.spelt_columns))
        self.uploads[name] = upload
        self.uploads |= dict.fromkeys(self.alike(name) if "all" in form else (), upload)
        self.read()

    def alike(self, name: str) -> list[str]:
        """The files that have the same columns as this one, but not yet its corrections."""
        layouts = {file: view.raw.columns for file, view in self.view.files.items() if view.raw and view.holds == TESTS}
        same = (file for file, columns in layouts.items() if columns and columns == layouts.get(name))
        return [file for file in same if self.uploads[file] != self.uploads[name]]

    def choose_tests(self, form: Form) -> None:
        """Each test has fields of its own, so one that came after the form was drawn is left as it is."""
        listed = set(form.getlist("listed"))
        for name in (row.name for row in self.rows if row.name in listed):
            (self.unticked.discard if f"use:{name}" in form else self.unticked.add)(name)
            self.typed |= {(option, name): text(form, f"{option}:{name}") for option in _OF_A_TEST}
        self.typed = {key: value for key, value in self.typed.items() if value}
        self.read()

    def read(self) -> None:
        asked = tuple(
            AskedFile(name, each.holds, each.model, each.reading_options, self._typed_for(name))
            for name, each in self.uploads.items()
        )
        self.lane.ask({"files": Call(survey, (asked, frozenset(self.unticked)))} if asked else {})

    def _typed_for(self, file: str) -> tuple[tuple[str, str, str], ...]:
        start = " ".join(Path(file).stem.split())
        return tuple((option, test, value) for (option, test), value in self.typed.items() if test.startswith(start))

    def arguments(self) -> Arguments:
        """The files of the chosen tests, and the options with which a command reads them as the page does."""
        chosen = {row.name for row in self.chosen}
        used = [file for file in self.view.files.values() if chosen & {row.name for row in file.rows}]
        names = [row.name for file in used for row in file.rows]
        arguments = [file.name for file in used]
        for_all = len({self.uploads[file.name].reading_options for file in used}) == 1
        for file in used[:1] if for_all else used:
            for option, value in self.uploads[file.name].reading_options:
                arguments += [flag_of(option), value if for_all else f"{file.name}:{value}"]
        for (option, name), value in self.typed.items():
            arguments += [flag_of(option), f"{pattern_for(name, names)}={value}"] if name in names else []
        for name in names:
            arguments += ["--exclude", pattern_for(name, names)] if name in self.unticked else []
        return tuple(arguments)
