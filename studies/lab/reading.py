"""From files and frames to laboratory tests."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Draft, NoTestError
from studies.lab.mechanics.interpretation import interpret
from studies.lab.options import ReadOptions
from studies.lab.pressures import GivenPressures
from studies.lab.record import LabTest
from studies.lab.selection import file_names, full_name, made_unique, selected
from studies.lab.sources import file_drafts, frame_drafts
from studies.lab.tables.blocks import names_heading, position
from studies.lab.tables.spelling import stress_unit_named

__all__ = ["read_tests"]

_Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class _Found(NamedTuple):
    name: str
    file: str
    draft: Draft


def read_tests(sources: _Source | Iterable[_Source], **options: Any) -> list[LabTest]:
    """Every test in one or several files or frames, in order. A frame is named by `frame.attrs["name"]`, if set.

    The options settle what a file leaves open: `columns`, `ignore_columns`, `sigma3` (kPa), `stress_unit`,
    `strain_unit`, `positive`, `volume_positive`, `kind`, `height`, `diameter`, `encoding` and `decimal`.
    `tests` and `exclude` choose by name or glob. Whatever stays ambiguous raises an InputError.
    """
    given = ReadOptions(**options)
    if given.stress_unit:
        given = replace(given, stress_unit=stress_unit_named(given.stress_unit))
    with np.errstate(all="ignore"):  # gaps and zero divisors become NaN, which every step allows for
        found = _find([sources] if isinstance(sources, str | os.PathLike | pd.DataFrame) else list(sources), given)
        names = [each.name for each in found]
        chosen, pressures = selected(names, given.tests, given.exclude), GivenPressures(given.sigma3, names)
        tests = _interpret([each for each in found if each.name in chosen], given, pressures)
    if caution := pressures.caution():
        tests = [replace(test, warnings=(*test.warnings, caution)) for test in tests]
    return tests


@contextmanager
def _at(place: str) -> Iterator[None]:
    """As `errors.at_place`, which would import JAX."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def _find(sources: list[_Source], options: ReadOptions) -> list[_Found]:
    if not sources:
        raise InputError("No file is given. Name one or more laboratory files.")
    stems = iter(file_names([Path(source) for source in sources if not isinstance(source, pd.DataFrame)]))
    found, seen = [], set()
    for source in sources:
        if isinstance(source, pd.DataFrame):
            stem, file = str(source.attrs.get("name", "frame")), ""
            with _at(stem):
                drafts = frame_drafts(source, options)
        else:
            stem, file = next(stems), os.fspath(source)
            if (real := os.path.realpath(file)) in seen:
                raise InputError(f"{file} is given twice, so its tests would count double. Name it once.")
            seen.add(real)
            with _at(file):
                drafts = file_drafts(Path(file), options)
        found += [_Found(full_name(stem, draft.parts), file, draft) for draft in drafts]
    for quantity, choice in options.columns.items():
        headings = (each.draft.channels[quantity].heading for each in found if quantity in each.draft.channels)
        if not any(position(choice) or names_heading(choice, heading) for heading in headings):
            raise InputError(
                f"--column {quantity}={choice}: no table has readings there. Check the heading or position."
            )
    names = made_unique([each.name for each in found])
    return [each._replace(name=name) for each, name in zip(found, names, strict=True)]


def _interpret(found: list[_Found], options: ReadOptions, pressures: GivenPressures) -> list[LabTest]:
    tests, skipped = [], []
    for name, file, draft in found:
        try:
            with _at(f"{file}, test {name}" if file and draft.parts else file or name):
                tests.append(replace(interpret(draft, name, options, pressures), file=file))
        except NoTestError as reason:
            skipped.append((file, reason))
    for file, why in skipped:
        if not file or all(test.file != file for test in tests):
            raise InputError(str(why))
        tests = [replace(t, warnings=(*t.warnings, f"Skipped {why}")) if t.file == file else t for t in tests]
    return tests
