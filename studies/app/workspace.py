"""All the work of one running page. It lives in the server, so that a reload keeps it."""

import io
import secrets
import zipfile
from pathlib import Path

import models
from studies.app.folder import COMMANDS_FILE, RESULTS_FOLDER, Folder
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import command_line, given
from studies.app.steps.assessing import Assessing
from studies.app.steps.downloads import Downloads
from studies.app.steps.files import Files
from studies.app.steps.footing import Footing
from studies.app.steps.question import Question
from studies.app.steps.soils import KnownSoil, built_in


class Workspace:
    def __init__(self, path: Path) -> None:
        self.folder, self.news = Folder(path), News()
        self.run = secrets.token_hex(8)
        """By this, a page left open can tell that the server was started anew."""
        self.files = Files(self.folder, self.news, self.notice_uploaded_soils)
        self.assessing = Assessing(self.folder, self.news, self.files, self.take)
        self.question = Question(self.folder, self.news, self.soils)
        self.footing = Footing(self.folder, self.news, self.soils)
        self.downloads = Downloads(self.folder, self.news, self.question)
        self.refusals: dict[str, str] = {}
        """For a part of the page, why its last request was refused."""
        self._noticed: list[KnownSoil] = []
        self.files.lane.start_worker()

    @property
    def lanes(self) -> dict[str, Lane]:
        return {name: getattr(self, name).lane for name in ("files", "assessing", "question", "footing", "downloads")}

    def own_soils(self) -> dict[str, KnownSoil]:
        return {soil.source: soil for soil in (*(each.soil for each in self.assessing.done), *self._uploaded_soils())}

    def soils(self) -> dict[str, KnownSoil]:
        return self.own_soils() | built_in()

    def _uploaded_soils(self) -> list[KnownSoil]:
        return [
            KnownSoil(name, models.get_model(view.model), given(model=self.files.uploads[name].model))
            for name, view in self.files.view.files.items()
            if view.model
        ]

    def take(self, soil: KnownSoil) -> None:
        self.question.take(soil)
        self.footing.suggest(soil)

    def notice_uploaded_soils(self) -> None:
        """A table of statistics needs no assessment, so the question turns to it at once."""
        uploaded = self._uploaded_soils()
        if new := [soil for soil in uploaded if soil not in self._noticed]:
            self.take(new[-1])
        elif self.question.soil and self.question.soil.source not in self.soils():
            self.question.take(None)
        self._noticed = uploaded

    def results(self) -> dict[str, str]:
        """The files that can be downloaded, each with what it is."""
        found = {}
        for asked, _ in self.assessing.done:
            found[asked.report] = f"the report on {asked.name}"
            found[asked.soil_file] = f"the soil file of {asked.name}, which you can drop here another day"
        if self.footing.command:
            found |= {self.footing.report: "the report on the settlement", self.footing.ground_file: "the ground file"}
        return found | {each.name: f"from soiluq {each.arguments[0]}" for each in self.downloads.made}

    def commands(self) -> str:
        """What repeats the work in a terminal, in a folder with the same files."""
        answered = dict.fromkeys(each.call.arguments for each in self.question.lane.outcomes.values() if each.value)
        commands = [*(each.asked.arguments for each in self.assessing.done), *answered, self.footing.command]
        return "\n".join(
            [*(command_line(each) for each in commands if each), *(each.line for each in self.downloads.made)]
        )

    def archive(self) -> io.BytesIO:
        """The inputs and the commands, with the results set apart so that the commands can write theirs."""
        commands = (
            *(each.asked.reading for each in self.assessing.done),
            *(each.arguments for each in self.downloads.made),
        )
        needed = {*self.files.uploads, *self.footing.soils_used, *(name for each in commands for name in each)}
        inputs = [name for name in self.files.ever_uploaded if name in needed]
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(COMMANDS_FILE, f"{self.commands()}\n")
            for name in (*inputs, *self.results()):
                is_input = name in inputs or name == self.footing.ground_file
                archive.write(self.folder.path / name, name if is_input else f"{RESULTS_FOLDER}/{name}")
        content.seek(0)
        return content

    def close(self) -> None:
        with self.news.lock:
            for lane in self.lanes.values():
                lane.cancel()
                lane.stop_worker()
            self.news.end()
