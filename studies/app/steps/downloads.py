"""The files that are made when they are asked for: reports and tables of the question, and exports of its soil."""

from pathlib import Path
from typing import NamedTuple

from studies.analyses.export.translation import PROGRAMS
from studies.app.folder import Folder
from studies.app.forms import Form, choice, text
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import Arguments, command_line, given
from studies.app.steps.question import Question
from studies.app.steps.soils import KnownSoil
from studies.app.views.studies import saved_file
from studies.app.worker import Call, Outcome
from studies.common.errors import InputError

TARGETS = {name: program.title for name, program in PROGRAMS.items()} | {
    "opensees": "OpenSees (Python)",
    "opensees-tcl": "OpenSees (Tcl)",
    "csv": "A spreadsheet (CSV)",
}
_ENDINGS = {"plaxis": ".py", "flac": ".dat", "opensees": ".py", "opensees-tcl": ".tcl", "umat": ".inp", "csv": ".csv"}
_SETS = ("mean", "design-point", "samples")


class Made(NamedTuple):
    name: str
    arguments: Arguments
    is_printed: bool
    """Whether the command prints it, and does not write it."""

    @property
    def line(self) -> str:
        return command_line(self.arguments) + f" > {self.name}" * self.is_printed


class Downloads:
    def __init__(self, folder: Folder, news: News, question: Question) -> None:
        self._folder, self._question = folder, question
        self.lane = Lane(folder.path, news, self._finish)
        self.made: list[Made] = []
        self.latest: Made | None = None
        self.export = {"to": "", "sets": "mean", "samples": "100", "pref": ""}

    @property
    def usable_targets(self) -> list[str]:
        """Those that have the model of the question's soil."""
        model = self._soil().model.name
        return [name for name in TARGETS if name not in PROGRAMS or model in PROGRAMS[name].materials]

    def make_result(self, form: Form) -> None:
        self._soil()
        commands = self._question.commands()
        key, ending = choice(form, "what", [f"{key}.{end}" for key in commands for end in ("html", "csv")]).split(".")
        name = self._folder.new_name(f"{key}.{ending}" if ending == "csv" else f"{key}-report.html")
        asked = given(report=name) if ending == "html" else given(format="csv")
        self._make(Made(name, commands[key] + asked, is_printed=ending == "csv"))

    def change_export(self, form: Form) -> None:
        self.export = {"to": choice(form, "to", TARGETS), "sets": choice(form, "sets", _SETS)} | {
            name: text(form, name) if name in form else self.export[name] for name in ("samples", "pref")
        }

    def make_export(self, form: Form) -> None:
        self.change_export(form)
        soil, typed, to = self._soil(), self._question.fields, self.export["to"]
        name = self._folder.new_name(
            f"{Path(soil.source).stem[:30]}-{'parameters' if to == 'csv' else to}{_ENDINGS.get(to, '.txt')}"
        )
        sets = {"design-point": given(design_point="strength"), "samples": ("--samples", self.export["samples"])}
        options = given(
            pref=self.export["pref"],
            void_ratio=typed.void_ratio if soil.model.needs_void_ratio else "",
            cov=typed.cov,
            scope="" if typed.scope == "mean" else typed.scope,
            out=name,
        )
        arguments = ("export", soil.source, *soil.options, "--to", to, *sets.get(self.export["sets"], ()), *options)
        self._make(Made(name, arguments, is_printed=False))

    def _soil(self) -> KnownSoil:
        if not self._question.soil:
            raise InputError("No soil is chosen. Assess your tests in step 2, or choose a soil in step 3.")
        return self._question.soil

    def _make(self, wanted: Made) -> None:
        if self.lane.pending:
            raise InputError("Another file is still being made. Wait for it, or cancel it.")
        self.latest = wanted
        self.lane.outcomes.clear()
        self.lane.ask({"file": Call(saved_file, (wanted.arguments, wanted.name * wanted.is_printed))})

    def _finish(self, outcome: Outcome) -> None:
        if self.latest and not outcome.error:
            self.made.append(self.latest)
