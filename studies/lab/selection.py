"""Naming tests, and choosing among them by name."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from studies.common.errors import InputError

_SEPARATOR = ":"
EXACTLY = "="


def file_names(paths: Sequence[Path]) -> list[str]:
    """The stem of each, with its folder or its extension where stems alone would be the same."""
    names = []
    for path in paths:
        rivals = [other for other in paths if other.stem == path.stem and other != path]
        same_folder = any(other.parent == path.parent for other in rivals)
        names.append(path.name if same_folder else f"{path.resolve().parent.name}/{path.stem}" if rivals else path.stem)
    return names


def full_name(file: str, parts: Sequence[str]) -> str:
    name = _SEPARATOR.join(" ".join(part.split()) for part in (file, *parts))
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def made_unique(names: Sequence[str]) -> list[str]:
    """Names that repeat are numbered in order."""
    counts, taken, unique = Counter(names), set(names), []
    for name in names:
        number, numbered = 0, name
        while counts[name] > 1 and numbered in taken:
            number += 1
            numbered = f"{name}-{number}"
        taken.add(numbered)
        unique.append(numbered)
    return unique


def matching(names: Sequence[str], pattern: str, option: str) -> set[str]:
    """A pattern may fit a whole name, or any run of its parts, in any case. `=NAME` fits that one name alone."""
    if pattern.startswith(EXACTLY) and pattern[1:] in names:
        return {pattern[1:]}
    found, wanted = set(), pattern.strip().casefold()
    for name in names:
        parts = name.casefold().split(_SEPARATOR)
        runs = (_SEPARATOR.join(parts[start:end]) for end in range(len(parts) + 1) for start in range(end))
        if any(run == wanted or fnmatchcase(run, wanted) for run in runs):
            found.add(name)
    if not found and "," in pattern:
        return {name for each in pattern.split(",") if each.strip() for name in matching(names, each, option)}
    if not found:
        listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
        raise InputError(f"{option}: no test is called {pattern.strip()!r}. The tests are {listed}.")
    return found


def pattern_for(name: str, names: Sequence[str]) -> str:
    """The plainest pattern that fits this test and no other."""
    is_plain = not {",", EXACTLY} & set(name) and matching(names, name, "") == {name}
    return name if is_plain else EXACTLY + name


def selected(names: Sequence[str], tests: str | Sequence[str], exclude: str | Sequence[str]) -> set[str]:
    def named(patterns: str | Sequence[str], option: str) -> set[str]:
        several = [patterns] if isinstance(patterns, str) else patterns
        return {name for pattern in several for name in matching(names, pattern, option)}

    chosen = (named(tests, "--test") if tests else set(names)) - named(exclude, "--exclude")
    if not chosen:
        raise InputError("--test and --exclude leave no test. Name more tests with --test, or fewer with --exclude.")
    return chosen
