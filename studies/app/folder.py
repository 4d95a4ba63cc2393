"""The folder in which the page's commands run. A request never gives a path: it can only suggest a file's name."""

import filecmp
import re
import shutil
import tempfile
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import IO

from studies.common.errors import InputError
from studies.soils.library import builtin_soils

_UNSAFE = re.compile(r'[<>:"|?*]')
_WINDOWS_DEVICES = ("con", "prn", "aux", "nul", *(f"{port}{number}" for port in ("com", "lpt") for number in range(10)))
_LONGEST_STEM, _LONGEST_ENDING = 50, 10
COMMANDS_FILE, RESULTS_FOLDER = "commands.txt", "results"


def safe_name(suggested: str) -> tuple[str, str]:
    """A stem and an ending that every system allows, and that no command takes for an option."""
    name = re.split(r"[/\\]", suggested)[-1]
    name = "".join(letter if letter.isprintable() else "_" for letter in _UNSAFE.sub("_", name)).rstrip(". ")
    stem, ending = Path(name).stem, Path(name).suffix
    if len(ending) > _LONGEST_ENDING:
        stem, ending = name.replace(".", "_"), ""
    stem = stem.lstrip("-~=. ")[:_LONGEST_STEM].rstrip(". ") or "file"
    return (f"_{stem}" if stem.partition(".")[0].lower() in _WINDOWS_DEVICES else stem), ending


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._stems = {Path(COMMANDS_FILE).stem, RESULTS_FOLDER, *builtin_soils()}

    def new_name(self, suggested: str) -> str:
        """No two files share a stem, since a test is named after the stem of its file."""
        stem, ending = safe_name(suggested)
        numbered = (stem + f"-{number}" * (number > 1) for number in count(1))
        free = next(each for each in numbered if each.casefold() not in self._stems)
        self._stems.add(free.casefold())
        return free + ending

    def receive(self, content: IO[bytes]) -> Path:
        """Writes it under a passing name, for `keep`."""
        try:
            with tempfile.NamedTemporaryFile(dir=self.path, prefix=".", delete=False) as file:
                shutil.copyfileobj(content, file)
        except OSError as error:
            raise InputError(
                f"Cannot keep a copy of the file: {error.strerror}. Free some space on the disk."
            ) from None
        return Path(file.name)

    def keep(self, received: Path, suggested: str, earlier: Iterable[str]) -> str:
        """Returns its name. A file that is the same as an earlier one is not kept twice, and none is overwritten."""
        for name in earlier:
            if filecmp.cmp(received, self.path / name, shallow=False):
                received.unlink()
                return name
        name = self.new_name(suggested)
        received.rename(self.path / name)
        return name
