"""From the cells under each heading to a channel, choosing among columns of the same quantity."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Channel, extent, first
from studies.lab.quantities import DISPENSABLE, FACTORS, LABELS
from studies.lab.tables.headings import CHOSEN, Heading
from studies.lab.tables.numbers import read_channel
from studies.lab.tables.state_words import CHANGES, state_label
from studies.sheets.notes import Notes, counted, quoted
from studies.sheets.numbers import is_number

_NO_READING = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535])
_GAUGES_APART = 2.0
"""In kPa."""
_DATE_OR_TIME = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d:\d\d")


def read_channels(
    body: pd.DataFrame, headings: dict[int, Heading], mark: str | None, notes: Notes
) -> dict[str, Channel]:
    rivals: dict[str, list[tuple[Heading, Channel]]] = defaultdict(list)
    for column, heading in headings.items():
        if heading.quantity in LABELS:
            if len(labels := _labels(body[column])):
                rivals[str(heading.quantity)].append((heading, Channel(heading.text, labels)))
            continue
        try:
            channel = _without_fill_values(read_channel(heading, body[column], mark, notes), notes)
        except InputError as fault:
            if heading.quantity not in DISPENSABLE or heading.rank == CHOSEN:
                raise
            notes.warn(f"The column {quoted(heading.text)} is not used: {fault}")
            continue
        if not np.isnan(channel.values).all():
            rivals[str(heading.quantity)].append((heading, channel))
        else:
            say = notes.warn if channel.unreadable else notes.infer
            say(f"{quoted(heading.text)} holds no numbers, so it is not used.")
    channels = {}
    for quantity, entries in rivals.items():
        if quantity in LABELS:
            channels[quantity] = _combined_labels(entries)
            continue
        entries.sort(key=_preference)
        channels[quantity] = entries[0][1]
        if len(entries) > 1:
            others = ", ".join(quoted(heading.text) for heading, _ in entries[1:])
            tied = _preference(entries[0]) == _preference(entries[1]) and entries[0][0].unit == entries[1][0].unit
            differ = not np.array_equal(entries[0][1].values, entries[1][1].values, equal_nan=True)
            (notes.warn if tied and differ else notes.infer)(
                f"{quantity} is taken from {quoted(entries[0][0].text)}, and not {others}. To choose another column, "
                "give --column."
            )
            if quantity == "pore_pressure" and entries[0][0].rank != CHOSEN:
                _compare_gauges(entries[0][1], entries[1][1], notes)
    return channels


def _without_fill_values(channel: Channel, notes: Notes) -> Channel:
    """A logger writes a value such as -9999 where a gauge gave nothing."""
    size = np.abs(channel.values)
    filler = np.isin(size, _NO_READING)
    filler &= (size > 3 * extent(size[~filler])) & (filler.mean() < 0.5 or channel.values[filler][0] < 0)
    if not filler.any():
        return channel
    notes.warn(
        f"{quoted(channel.heading)} has {channel.values[filler][0]:g} in {counted(int(filler.sum()), 'row')}, which is "
        "taken as the logger's mark for no reading."
    )
    return replace(channel, values=np.where(filler, np.nan, channel.values))


def _compare_gauges(used: Channel, other: Channel, notes: Notes) -> None:
    """Before loading the water is at rest, so two gauges of its pressure must agree."""
    one, two = (first(each.values) * FACTORS["stress"].get(str(each.unit), np.nan) for each in (used, other))
    if one and two and abs(one - two) > _GAUGES_APART:
        notes.warn(
            f"{quoted(used.heading)}, which is used, starts at {one:.4g} kPa and {quoted(other.heading)} at {two:.4g} "
            "kPa. One gauge has a zero offset, so sigma3 is uncertain by the difference. To choose the gauge, give "
            "--column pore_pressure=HEADING."
        )


def _preference(entry: tuple[Heading, Channel]) -> tuple[object, ...]:
    heading, channel = entry
    # Beside "e", a column "e0" only repeats the specimen's first void ratio.
    fixed = heading.quantity == "void_ratio" and bool((fact := state_label(heading.text)) and fact.phase)
    gaps = np.isnan(channel.values).mean() > 0.05
    return heading.rank != CHOSEN, not extent(channel.values), fixed, gaps, heading.rank


def _labels(cells: pd.Series) -> np.ndarray:
    """A label holds until the next one, as under a merged cell."""
    codes, distinct = pd.factorize(cells)
    texts = [f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip() for cell in distinct]
    labels = pd.Series(np.array([*(text or None for text in texts), None], object)[codes], dtype=object)
    return labels.ffill().bfill().to_numpy() if any(texts) else np.array([])


def _combined_labels(entries: list[tuple[Heading, Channel]]) -> Channel:
    """Joins columns such as sample and specimen into one name. A column that merely counts rows is ignored."""
    chosen = [channel for heading, channel in entries if heading.rank[0] == -2]
    useful = chosen or [each for _, each in entries if 1 < len(pd.unique(each.values)) <= len(each.values) / 2]
    combined, *others = useful or [entries[0][1]]
    for other in others:
        combined = Channel(f"{combined.heading} and {other.heading}", combined.values + "-" + other.values)
    return combined


def read_details(body: pd.DataFrame, headings: list[Heading], mark: str | None) -> dict[str, np.ndarray]:
    """Columns of text, which may name the tests, and those that repeat a specimen's size or density in every row."""
    details = {}
    for column, heading in enumerate(headings):
        if heading.quantity not in (None, "void_ratio", *CHANGES):
            continue
        cells, fact = body[column], state_label(heading.text)
        if fact and not fact.is_letter and (fact.phase or not heading.quantity):
            with suppress(InputError):  # such a column is then among those that are named as not used
                details[heading.text] = read_channel(heading, cells, mark, Notes()).values
        elif not heading.quantity and cells.dtype.kind == "O" and len(cells):
            name = cells.iloc[0] if heading.text or cells.notna().all() else None
            if isinstance(name, str) and name.strip() and not is_number(name) and not _DATE_OR_TIME.search(name):
                details[heading.text or f"column {column + 1}"] = _labels(cells)
    return details
