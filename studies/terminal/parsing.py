"""From the text of options to numbers."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from functools import partial

from studies.common.errors import InputError
from studies.common.units import to_kpa

_MOST_SAMPLES = 10**10
_MOST_POINTS = 2000


def _number(option: str, text: str, example: str) -> Decimal:
    try:
        value = Decimal(text)
        if math.isfinite(value):
            return value
    except (InvalidOperation, ValueError):
        pass
    raise InputError(f"{option}: {text.strip()!r} is not a number. Write it like {option} {example}.")


def numbers(option: str, text: str, example: str) -> list[float]:
    return [float(_number(option, each, example)) for each in text.split(",")]


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def cell_pressures(texts: list[str], unit: str) -> list[float]:
    values = numbers("--sigma3", ",".join(texts), "100,200")
    if min(values) <= 0:
        raise InputError(f"--sigma3: {min(values):g} {unit} is not above zero. Give an effective cell pressure.")
    return to_kpa(values, unit)


def points(kind: str, texts: list[str], unit: str, curves: int, signed: bool) -> list[list[float]]:
    """For --deviator, --strain or --stress."""
    option = f"--{kind}"

    def stress(text: str) -> float:
        value = float(_number(option, text, "150,250"))
        if value < 0 and not signed:
            raise InputError(f"{option}: {value:g} {unit} is negative. Compression is positive: give 0 or more.")
        return to_kpa(value, unit)

    read = partial(strain, option, "0.01,0.05 or 1%,5%", signed=signed) if kind == "strain" else stress
    return _lists(option, texts, read, curves)


def _fraction(option: str, example: str, text: str) -> float:
    number = _number(option, text.strip().removesuffix("%"), example)
    return float(number / 100 if text.strip().endswith("%") else number)


def strain(option: str, example: str, text: str, signed: bool = False) -> float:
    text, value = text.strip(), _fraction(option, example, text)
    if not 0 <= (abs(value) if signed else value) < 1:
        hint = f"For {text} percent, write {text}%." if 1 <= abs(value) < 100 and "%" not in text else "Correct it."
        raise InputError(f"{option}: {text} is not between 0 and 1 (100%), with compression positive. {hint}")
    return value


def stated_cov(text: str | None) -> float | dict[str, float] | None:
    def cov(typed: str) -> float:
        value = _fraction("--cov", "0.1 or eta1=0.05,Kur=20%", typed)
        if value <= 0 or (value > 1 and "%" not in typed):
            raise InputError(
                f"--cov: {typed} is not a fraction above 0 and up to 1. For ten percent, write 0.1 or 10%."
            )
        return value

    if text is None or "=" not in text:
        return None if text is None else cov(text)
    return {name.strip(): cov(typed) for name, _, typed in (entry.partition("=") for entry in text.split(","))}


def _lists(option: str, texts: list[str], read: Callable[[str], float], curves: int) -> list[list[float]]:
    lists = [[read(text) for text in group.split(",")] for group in ",".join(texts).split(";")]
    if len(lists) not in (1, curves):
        raise InputError(
            f"{option} has {len(lists)} lists for {curves} cell pressures. Separate values with commas, and use "
            "semicolons only between one pressure's list and the next."
        )
    lists = lists * (curves // len(lists))
    if (count := sum(map(len, lists))) > _MOST_POINTS:
        raise InputError(
            f"{option} asks for {count} points, and the limit is {_MOST_POINTS}. Split them over several runs."
        )
    return lists


def sample_count(text: str) -> int:
    value = _number("--samples", text, "100000 or 1e5")
    if not 2 <= value <= _MOST_SAMPLES or value != int(value):
        raise InputError(f"--samples: {text} is not a whole number from 2 to {_MOST_SAMPLES:.0e}. Try 100000.")
    return int(value)


def held_pairs(texts: list[str]) -> list[tuple[str, str]]:
    pairs = []
    for text in (entry for group in texts for entry in group.split(",")):
        first, _, second = (part.strip() for part in text.partition(":"))
        if not (first and second):
            raise InputError(f"--hold: {text!r} is not a pair. Write it like --hold eta1:m,Kur:n.")
        pairs.append((first, second))
    return pairs


def named_groups(texts: list[str]) -> dict[str, list[str]]:
    groups = {}
    for text in texts:
        name, _, members = (part.strip() for part in text.partition("="))
        if not (name and members) or name in groups:
            raise InputError(
                f"--group: {text!r} is not a new name and its parameters. Give each group a name of its own, like "
                "--group strength=eta1,m."
            )
        groups[name] = [member.strip() for member in members.split(",")]
    return groups


def fixed_values(texts: list[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for text in (entry for group in texts for entry in group.split(",")):
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"--fix: {text!r} is not name=value. Write it like --fix nu=0.2,n=0.5.")
        if name in values:
            raise InputError(f"--fix gives {name} twice. Keep one.")
        values[name] = float(_number("--fix", value, "nu=0.2"))
    return values


def middle_ranges(texts: list[str]) -> dict[str, tuple[float, float]]:
    ranges, example = {}, "1%:6%, or TEST=1%:6%"
    for text in texts:
        test, _, span = text.rpartition("=")
        start, _, end = span.partition(":")
        ranges[test or "*"] = (strain("--middle", example, start), strain("--middle", example, end))
    return ranges


def void_ratios(texts: Sequence[str]) -> list[float]:
    try:
        return [float(text) for text in ",".join(texts).split(",")]
    except ValueError:
        raise InputError(
            f"--void-ratio: {','.join(texts)!r} is not a list of numbers. Write it like 0.71,0.68."
        ) from None
