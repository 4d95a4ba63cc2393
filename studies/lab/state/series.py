"""Void ratios that depend on more than one test: on a consolidation recorded apart, or on a list from the user."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from studies.common.errors import InputError
from studies.lab.record import SHEARED, LabTest
from studies.lab.selection import matching
from studies.lab.state.consolidation import Shrinkage
from studies.lab.state.facts import POSSIBLE
from studies.lab.state.void_ratio import Start, consolidated
from studies.sheets.notes import Notes, counted

GivenVoidRatios = float | Sequence[float] | Mapping[str, float] | None
_SAME_PRESSURE = 0.1


@dataclass
class Reading:
    """A test whose void ratio is not yet final."""

    test: LabTest
    start: Start
    consolidates: bool = False


def settle_within_file(readings: list[Reading]) -> None:
    for before, after in pairwise(readings):
        if after.test.kind in SHEARED and not after.start.is_settled and not before.consolidates:
            _carry_over(before, after)
    doubtful = [each for each in readings if each.test.kind in SHEARED and not each.start.is_settled]
    counts = Counter(each.start.value for each in doubtful if not math.isnan(each.start.value))
    for each in doubtful:
        if (count := counts[each.start.value]) > 1 and not each.start.notes.warnings:
            each.start.notes.warn(
                f"One void ratio, {each.start.value:.3f}, is stated for {count} tests, so it may be a nominal value "
                "from before consolidation. To give each test its own value, use --void-ratio."
            )


def _carry_over(before: Reading, after: Reading) -> None:
    """Takes a shear test's consolidation from the compression test just before it.

    That test must end at the same cell pressure, and its void ratio must allow it to be the same specimen.
    """
    columns = {"isotropic": ["mean_stress", "volumetric_strain"], "k0": ["horizontal_stress", "axial_strain"]}
    if not set(wanted := columns.get(before.test.kind, [""])) <= set(before.test.readings):
        return
    pressure, strain = before.test.readings[wanted].iloc[-1]
    values = [each.start.value for each in (after, before) if not math.isnan(each.start.value)]
    if values and np.ptp(values) < 0.003 and abs(pressure / after.test.sigma3 - 1) < _SAME_PRESSURE and 0 < strain < 1:
        source = after.start.source or before.start.source
        evidence = f"{before.test.name}, which ends at its cell pressure and is taken as its consolidation"
        after.start = consolidated(values[0], source, Shrinkage(1 - strain, evidence), Notes())


def apply_given(readings: list[Reading], given: GivenVoidRatios, names: Sequence[str]) -> None:
    """`names` are those of all tests, also of the ones that were not chosen."""
    if given is None:
        return
    low, high = POSSIBLE["void_ratio"]
    values = np.ravel(list(given.values()) if isinstance(given, Mapping) else given).astype(float).tolist()
    for value in (value for value in values if not low <= value <= high):
        raise InputError(f"--void-ratio: {value:g} is not between {low:g} and {high:g}. Give a ratio, such as 0.75.")
    if isinstance(given, Mapping):
        pairs = [(each, float(given[key])) for key in given for each in _named(readings, key, names)]
    else:
        pairs = _in_order([each for each in readings if not each.consolidates and each.test.kind != "summary"], values)
    for each, value in pairs:
        notes = Notes()
        if not math.isnan(each.start.value):
            notes.infer(f"--void-ratio replaces {each.start.value:.3f}, from {each.start.source}.")
        if not isinstance(given, Mapping) and len(values) == 1 < len(pairs):
            notes.warn(f"One --void-ratio is used for {len(pairs)} tests.")
        each.start = Start(value, "the option --void-ratio", notes)


def _named(readings: list[Reading], key: str, names: Sequence[str]) -> list[Reading]:
    """A consolidation stage shares its test's name but not its void ratio, so it must be named by itself."""
    matched = matching(names, key, "--void-ratio")
    found = [each for each in readings if each.test.name in matched and each.test.kind != "summary"]
    return [each for each in found if not each.consolidates] or found


def _in_order(readings: list[Reading], values: list[float]) -> list[tuple[Reading, float]]:
    without = [each for each in readings if math.isnan(each.start.value)]
    if not readings:
        raise InputError("--void-ratio is for tests with curves, and only failure points are read. Remove the option.")
    if len(values) == 1:
        return [(each, values[0]) for each in without or readings]
    for takers in (readings, without, [each for each in readings if each.test.kind in SHEARED]):
        if len(takers) == len(values):
            return list(zip(takers, values, strict=True))
    raise InputError(
        f"--void-ratio has {len(values)} values for {counted(len(readings), 'test')}: "
        f"{', '.join(each.test.name for each in readings[:40])}. Give one for each in that order, or NAME=VALUE."
    )
