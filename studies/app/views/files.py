"""What is understood of the user's files."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from studies.analyses.inspect.page import page_of
from studies.analyses.inspect.tables import grouped_notes
from studies.app.worker import Tell
from studies.common.errors import InputError, warnings_held
from studies.lab.options import ReadOptions
from studies.lab.preview import Preview, preview
from studies.lab.reading import names_of_tests, read_tests
from studies.lab.record import LabTest
from studies.lab.selection import EXACTLY
from studies.report.images import Gallery
from studies.report.soil_section import parameter_table
from studies.report.table import Table
from studies.sheets.opening import file_content
from studies.soils.library import LARGEST_TABLE, load_soil, states_a_soil
from studies.terminal.lab_options import reading_options

TESTS, SOIL = "tests", "soil"
Pairs = tuple[tuple[str, str], ...]


class AskedFile(NamedTuple):
    name: str
    holds: str
    """`TESTS` or `SOIL`, or empty if the user has not said."""
    model: str
    options: Pairs
    """The name and the text of each option for reading it."""
    of_tests: tuple[tuple[str, str, str], ...]
    """An option, the name of a test, and the value that was typed for that test."""


class Row(NamedTuple):
    """A test, without its readings."""

    name: str
    kind: str
    """Empty if it could not be read."""
    sigma3: float | None = None
    void_ratio: float | None = None
    peak_deviator: float | None = None
    readings: int = 0


@dataclass(frozen=True)
class FileView:
    name: str
    holds: str
    raw: Preview | None = None
    error: str = ""
    rows: tuple[Row, ...] = ()
    warnings: tuple[str, ...] = ()
    inferences: tuple[str, ...] = ()
    model: str = ""
    parameters: Table | None = None


class FilesView(NamedTuple):
    files: dict[str, FileView]
    galleries: list[Gallery]
    not_drawn: int


def survey(asked: tuple[tuple[AskedFile, ...], frozenset[str]], tell: Tell) -> FilesView:
    """`asked` holds the files, and the names of the tests that are not to be used. No file's fault stops another."""
    (files, unticked), views, tests = asked, {}, list[LabTest]()
    for number, file in enumerate(files):
        tell(f"Reading: {number} of {len(files)} files done")
        views[file.name], found = _read(file)
        tests += [test for test in found if test.name not in unticked]
    tell("Drawing the curves")
    content = page_of(tests, "kPa").content if tests else {}
    return FilesView(views, content.get("galleries", []), content.get("not_drawn", 0))


@lru_cache(maxsize=256)  # a file never changes under its name
def _read(file: AskedFile) -> tuple[FileView, list[LabTest]]:
    if file.holds == SOIL:
        return _soil(file), []
    view, tests = _tests(file)
    is_small = Path(file.name).stat().st_size <= LARGEST_TABLE
    if (
        not (tests or file.holds or file.options)
        and view.raw
        and is_small
        and states_a_soil(file_content(Path(file.name)))
    ):
        return _soil(file), []
    return view, tests


def _tests(file: AskedFile) -> tuple[FileView, list[LabTest]]:
    typed: dict[str, list[str]] = {}
    for option, value in file.options:
        typed.setdefault(option, []).append(value)
    view = FileView(file.name, TESTS, _raw(file))
    try:
        names = names_of_tests(file.name, ReadOptions(by_file={file.name: reading_options(typed)}))
        view = replace(view, rows=tuple(Row(name, "") for name in names))
        for option, test, value in file.of_tests:
            if test in names:
                typed.setdefault(option, []).append(f"{EXACTLY}{test}={value}")
        tests = read_tests(file.name, **reading_options(typed))
    except InputError as error:
        return replace(view, error=str(error)), []
    read = {test.name: _row(test) for test in tests}
    warnings, inferences = (_notes(tests, grouped_notes(tests, which)) for which in ("warnings", "inferences"))
    rows = tuple(read.get(row.name, row) for row in view.rows)
    return replace(view, rows=rows, warnings=warnings, inferences=inferences), tests


def _raw(file: AskedFile) -> Preview | None:
    options = dict(file.options)
    try:
        return preview(Path(file.name), ReadOptions(encoding=options.get("encoding"), decimal=options.get("decimal")))
    except InputError:
        return None  # the reader gives the reason


def _row(test: LabTest) -> Row:
    sigma3, void_ratio, peak = (
        None if math.isnan(each) else each for each in (test.sigma3, test.void_ratio, test.peak_deviator)
    )
    return Row(test.name, test.kind, sigma3, void_ratio, peak, len(test.readings))


def _notes(tests: list[LabTest], grouped: dict[str, list[str]]) -> tuple[str, ...]:
    return tuple(text if len(tests) == 1 else f"{who}: {text}" for who, texts in grouped.items() for text in texts)


def _soil(file: AskedFile) -> FileView:
    try:
        with warnings_held():
            soil = load_soil(file.name, model=file.model or None)
    except InputError as error:
        return FileView(file.name, SOIL, _raw(file), error=str(error))
    return FileView(file.name, SOIL, warnings=soil.warnings, model=soil.model.name, parameters=parameter_table(soil))
