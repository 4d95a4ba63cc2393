"""What the reproduction of one paper consists of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
from numpy.typing import ArrayLike


class Check(NamedTuple):
    """A printed figure beside ours, both in `unit`. `printed` is NaN where the paper gives none."""

    item: str
    quantity: str
    printed: float
    ours: float
    unit: str
    reason: str
    """Empty where the two agree."""


def check(item: str, quantity: str, printed: float, ours: float, within: float, reason: str, unit: str = "") -> Check:
    """`reason` is kept only if the two are further apart than `within`."""
    return Check(item, quantity, float(printed), float(ours), unit, "" if abs(ours - printed) <= within else reason)


def unprinted(item: str, quantity: str, ours: float, reason: str, unit: str = "") -> Check:
    return Check(item, quantity, float("nan"), float(ours), unit, reason)


class Series(NamedTuple):
    """Series of one label share an entry in the key."""

    label: str
    x: ArrayLike
    y: ArrayLike
    colour: int = 0
    style: str = "-"
    """A matplotlib format, such as `--` or `o`."""


class Plot(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]


class Matrix(NamedTuple):
    title: str
    correlation: pd.DataFrame


class Figure(NamedTuple):
    title: str
    caption: str
    panels: Sequence[Plot | Matrix]


@dataclass(frozen=True, eq=False)
class Chapter:
    title: str
    source: str
    verdict: Sequence[str]
    checks: Sequence[Check]
    figures: Sequence[Figure]
    workings: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Further tables, by title, that bear out the verdict."""


def span(values: ArrayLike, form: str) -> str:
    """Such as `0.15 to 0.58`."""
    series = pd.Series(values)
    return " to ".join(dict.fromkeys(form.format(value) for value in (series.min(), series.max())))
