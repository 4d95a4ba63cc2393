"""Signs that the tests are of more than one soil: their depths, or groups that behave differently."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from studies.lab.record import SHEARED, LabTest

# The readers of AGS and BRO files put the borehole and the depth into a test's name.
_PLACE = re.compile(r"(?P<hole>.*?)[:_ -](?P<depth>\d+\.\d+) ?m(?![a-zA-Z])")
_ANOTHER_SAMPLE = 0.5  # m
# Between the groups, in logarithms: a least gap, and a least scatter within them to set it against.
_LEAST_GAP, _LEAST_SCATTER = {"strength": 0.15, "stiffness": 0.9}, {"strength": 0.03, "stiffness": 0.15}
# The gap in such scatters. Chance alone parts a few tests more cleanly than many, and a pair must lie twice as far.
_CLEAN_GAP, _MORE_FOR_FEW = 3.5, 12
_MOST_GROUPS, _MOST_CUTS = 3, 12


class Layers(NamedTuple):
    sign: str
    """`depth`, `strength` or `stiffness`."""
    groups: dict[str, tuple[str, ...]]
    """The names of the tests, under a few words on each group."""
    options: tuple[str, ...]
    """For each group, the option that selects it."""

    @property
    def finding(self) -> str:
        if self.sign == "depth":
            return f"The tests come from {len(self.groups)} depths or boreholes, which may be different layers"
        return f"The tests fall into {len(self.groups)} groups of different {self.sign}, which may be different soils"

    def __str__(self) -> str:
        each = "; ".join(f"{option} ({label})" for label, option in zip(self.groups, self.options, strict=True))
        return f"{self.finding}. They are assessed here as one soil. To assess one group alone, add its option: {each}."


def layers_in(tests: Sequence[LabTest]) -> Layers | None:
    found = [("depth", _by_place(tests))]
    for kind in SHEARED:
        sheared = [test for test in tests if test.kind == kind and min(test.peak_deviator, test.sigma3) > 0]
        found += [(sign, _by_behaviour(sheared, sign)) for sign in _LEAST_GAP]
    names = [test.name for test in tests]
    for sign, groups in found:
        if groups:
            return Layers(sign, groups, tuple(_option(group, names) for group in groups.values()))
    return None


def _option(group: Sequence[str], names: Sequence[str]) -> str:
    """--test takes any part of a name, so the last will do where no other name has it."""
    parts = Counter(part.casefold() for name in names for part in set(name.split(":")))
    short = [last if parts[(last := name.rpartition(":")[2]).casefold()] == 1 else name for name in group]
    if any("," in name for name in short):
        return " ".join(f"--test {shlex.quote(name)}" for name in short)
    return f"--test {shlex.quote(','.join(short))}"


def _by_place(tests: Sequence[LabTest]) -> dict[str, tuple[str, ...]]:
    """The tests grouped by borehole and depth. Empty unless at least two groups could each be assessed."""
    places = sorted((at["hole"], float(at["depth"]), t.name) for t in tests if (at := _PLACE.match(t.name)))
    samples: list[list[tuple[str, float, str]]] = []
    for place in places:
        if not samples or place[0] != samples[-1][-1][0] or place[1] - samples[-1][-1][1] > _ANOTHER_SAMPLE:
            samples.append([])
        samples[-1].append(place)
    tables = {test.name for test in tests if test.kind == "summary"}
    if sum(len(sample) > 1 or sample[0][2] in tables for sample in samples) < 2:
        return {}
    holes = {hole for hole, _, _ in places}
    return {
        f"{f'{own[0][0]} ' * (len(holes) > 1)}at {own[0][1]:.1f} m": tuple(name for _, _, name in own)
        for own in samples
    }


def _figure(test: LabTest, sign: str) -> float:
    """The peak deviator, or the secant modulus at half of it."""
    if sign == "strength":
        return test.peak_deviator
    strain, deviator = (test.readings[name].to_numpy() for name in ("axial_strain", "deviator"))
    past = int(np.argmax(deviator >= test.peak_deviator / 2))
    before = slice(max(past - 1, 0), past + 1)
    return (
        test.peak_deviator / 2 / max(float(np.interp(test.peak_deviator / 2, deviator[before], strain[before])), 1e-6)
    )


def _by_behaviour(tests: Sequence[LabTest], sign: str) -> dict[str, tuple[str, ...]]:
    """Groups on parallel power laws of pressure. Their pressures must overlap, or one curve could join them."""
    if len(tests) < 4:
        return {}
    pressure, figure = np.log([[test.sigma3, _figure(test, sign)] for test in tests]).T
    best, cleanest = None, 1.0
    for labels in _partings(pressure, figure):
        members = np.equal.outer(labels, range(labels.max() + 1))
        spans = np.array([(pressure[own].min(), pressure[own].max()) for own in members.T])
        if spans[:, 0].max() > spans[:, 1].min() + 0.1:
            continue
        terms = np.column_stack([members, pressure - pressure.mean()])
        found = np.linalg.lstsq(terms, figure, rcond=1e-3)[0]
        freedom = max(len(tests) - terms.shape[1], 1)
        scatter = max(np.linalg.norm(figure - terms @ found) / np.sqrt(freedom), _LEAST_SCATTER[sign])
        gap, has_a_pair = np.diff(found[:-1]).min(), members.sum(axis=0).min() == 2
        clean = gap / scatter / (_CLEAN_GAP + _MORE_FOR_FEW / len(tests))
        if gap > _LEAST_GAP[sign] * (1 + has_a_pair) and clean > cleanest:
            best, cleanest = (members, found[:-1]), clean
    if best is None:
        return {}
    members, levels = best
    least, more = ("the weakest", "as strong") if sign == "strength" else ("the softest", "as stiff")
    labels_of = [least, *(f"{np.exp(level - levels[0]):.2g} times {more}" for level in levels[1:])]
    return {
        label: tuple(test.name for test, inside in zip(tests, own, strict=True) if inside)
        for label, own in zip(labels_of, members.T, strict=True)
    }


def _partings(pressure: np.ndarray, figure: np.ndarray) -> Iterator[np.ndarray]:
    """Each test's group, with two tests or more in each, by cuts at the widest gaps about lines of several slopes."""
    seen = set()
    for slope in np.linspace(0.2, 1.1, 10):
        levels = figure - slope * pressure
        ranks = np.argsort(np.argsort(levels))
        cuts = sorted(1 + np.argsort(-np.diff(np.sort(levels)))[:_MOST_CUTS])
        for chosen in (each for count in range(1, _MOST_GROUPS) for each in combinations(cuts, count)):
            labels = np.searchsorted(chosen, ranks, side="right")
            if min(b - a for a, b in pairwise([0, *chosen, len(ranks)])) > 1 and labels.tobytes() not in seen:
                seen.add(labels.tobytes())
                yield labels
