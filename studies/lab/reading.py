"""From files and frames to laboratory tests."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.code_pages import drafts_in_any_code_page
from studies.lab.draft import Draft, NoTestError
from studies.lab.mechanics.interpretation import interpret
from studies.lab.options import ReadOptions
from studies.lab.pressures import GivenPressures
from studies.lab.quantities import FORMS
from studies.lab.record import LabTest
from studies.lab.selection import file_names, full_name, made_unique, selected
from studies.lab.sources import frame_drafts
from studies.lab.staging.splitting import split_stages
from studies.lab.state.series import Reading, apply_given, settle_within_file
from studies.lab.state.void_ratio import with_start
from studies.lab.tables.blocks import names_heading, position
from studies.lab.tables.covers import with_listed_facts

__all__ = ["read_tests"]

_Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class _Found(NamedTuple):
    name: str
    file: str
    draft: Draft


def read_tests(sources: _Source | Iterable[_Source], **options: Any) -> list[LabTest]:
    """Read every laboratory test in one or several files or pandas frames, in order.

    The options settle what a file leaves open. Whatever stays ambiguous raises an InputError, and is never guessed.

    Args:
        sources: A path or a data frame, or several. A file may be a text table, a workbook, AGS or BRO XML. A frame's
            tests are named after `frame.attrs["name"]`, if that is set.
        **options: What the files do not state themselves. `columns` maps a quantity to its heading, or to its position
            from 1, and `ignore_columns` lists columns to skip. `sigma3` (effective, kPa) and `void_ratio` each take
            one value, a list in order, or a mapping by test name. `stress_unit` and `strain_unit` serve columns that
            state no unit. `positive` and `volume_positive` give the file's signs, and `kind` the kind of test.
            `height` and `diameter` are the specimen's, in mm. `encoding` and `decimal` say how text is read.
            `by_file={path: {...}}` gives options for one file alone. `tests` and `exclude` choose tests by name.

    Returns:
        A `LabTest` for each test, in the order of the sources.
    """
    given = ReadOptions(**options)
    with np.errstate(all="ignore"):  # gaps and zero divisors become NaN, which every step allows for
        found = _find([sources] if isinstance(sources, str | os.PathLike | pd.DataFrame) else list(sources), given)
        names = [each.name for source in found for each in source]
        chosen, pressures = selected(names, given.tests, given.exclude), GivenPressures(given.sigma3, names)
        readings = [each for source in found for each in _interpret(source, chosen, given, pressures)]
    apply_given(readings, given.void_ratio, names)
    tests = [with_start(each.test, each.start) for each in readings]
    if caution := pressures.caution():
        tests = [replace(test, warnings=(*test.warnings, caution)) for test in tests]
    return tests


def names_of_tests(file: str, options: ReadOptions) -> list[str]:
    """The name of each test that is found in a file, even if its readings cannot yet be understood."""
    with np.errstate(all="ignore"):
        return [each.name for each in _find([file], options)[0]]


@contextmanager
def _at(place: str) -> Iterator[None]:
    """As `errors.at_place`, which would import JAX."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def _find(sources: list[_Source], options: ReadOptions) -> list[list[_Found]]:
    """The tests of each source."""
    if not sources:
        raise InputError("No file is given. Name one or more laboratory files.")
    stems = iter(file_names([Path(source) for source in sources if not isinstance(source, pd.DataFrame)]))
    found, every, seen = [], [], set()
    paths = {os.path.realpath(source) for source in sources if not isinstance(source, pd.DataFrame)}
    for path in (path for path in options.by_file if os.path.realpath(path) not in paths):
        raise InputError(f"by_file has options for {os.fspath(path)}, which is not among the files. Add or remove it.")
    for source in sources:
        file = "" if isinstance(source, pd.DataFrame) else os.fspath(source)
        own = options.for_file(file)
        if isinstance(source, pd.DataFrame):
            stem = str(source.attrs.get("name", "frame"))
            with _at(stem):
                drafts = frame_drafts(source, own)
        else:
            stem = next(stems)
            if (real := os.path.realpath(file)) in seen:
                raise InputError(f"{file} is given twice, so its tests would count double. Name it once.")
            seen.add(real)
            with _at(file):
                drafts = drafts_in_any_code_page(Path(file), own)
        records = with_listed_facts(drafts, stem)
        with _at(file or stem):
            _require_columns(options.own(file).get("columns", {}), records)
            drafts = [each for draft in records for each in split_stages(draft, full_name(stem, draft.parts), own)]
        found.append([_Found(full_name(stem, draft.parts), file, draft) for draft in drafts])
        every += records
    _require_columns(options.columns, every)
    names = iter(made_unique([each.name for source in found for each in source]))
    return [[each._replace(name=next(names)) for each in source] for source in found]


def _require_columns(columns: Mapping[str, str | int], drafts: list[Draft]) -> None:
    for quantity, choice in columns.items():
        kept_as = FORMS.get(quantity, quantity)
        headings = (each.channels[kept_as].heading for each in drafts if kept_as in each.channels)
        if not any(position(choice) or names_heading(choice, heading) for heading in headings):
            raise InputError(
                f"--column {quantity}={choice}: no column of readings has that heading or position. Check it."
            )


def _interpret(found: list[_Found], chosen: set[str], options: ReadOptions, pressures: GivenPressures) -> list[Reading]:
    """The chosen tests of one file or frame. One that cannot be read is named in a warning, unless none can."""
    every, faults = [], []
    # The others are read too, since a test's void ratio may depend on the one before it.
    for name, file, draft in found if any(each.name in chosen for each in found) else ():
        try:
            with _at(f"{file}, test {name}" if file and (draft.parts or len(found) > 1) else file or name):
                given = pressures if name in chosen else GivenPressures(None, ())
                every.append(interpret(draft, name, file, options.for_file(file), given))
        except InputError as fault:
            faults += [fault] if name in chosen else []
    settle_within_file(every)
    readings = [each for each in every if each.test.name in chosen]
    if faults and not readings:
        raise InputError(str(min(faults, key=lambda fault: isinstance(fault, NoTestError))))
    for each in readings:
        each.test = replace(each.test, warnings=(*each.test.warnings, *(f"Skipped {fault}" for fault in faults)))
    return readings
