"""Telling apart the tests in a long table."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from studies.common.errors import InputError
from studies.lab.draft import Draft, extent, first, spread
from studies.lab.tables.spelling import plain
from studies.lab.tables.vocabulary import AT_FAILURE
from studies.sheets import limits
from studies.sheets.notes import quoted

_CELL = ("sigma3_effective", "sigma3", "sigma3_total")


def split_tests(table: Draft) -> list[Draft]:
    if _lists_failures(table):
        return [replace(table, kind="summary")]
    # A record with stages is split later, once its units and the specimen's size are known.
    drafts = [each for draft in _by_label(table) for each in ([draft] if has_stages(draft) else _split(draft, False))]
    _require_few(len(drafts))
    return drafts


def split_repeats(draft: Draft) -> list[Draft]:
    """Tests that follow one another with no label."""
    return _split(draft, True)


def is_zeroed_after_consolidation(draft: Draft) -> bool:
    return any(_restarts(draft).values())


def _split(draft: Draft, after_consolidation: bool) -> list[Draft]:
    return [each for part in _by_cell_pressure(draft) for each in _by_restart(part, after_consolidation)]


def has_stages(draft: Draft) -> bool:
    stage = draft.channels.get("stage")
    return stage is not None and 1 < len(pd.unique(stage.values)) <= len(draft.lines) / 3


def joined(earlier: Draft, later: Draft) -> Draft | None:
    """One table, if the later only carries on under a repeated heading, as on a new page."""
    before, after = _strain(earlier), _strain(later)
    headings = [[(name, each.heading) for name, each in draft.channels.items()] for draft in (earlier, later)]
    if before is None or after is None or headings[0] != headings[1] or earlier.parts or later.parts:
        return None
    if not abs(first(after)) >= 0.9 * abs(first(before[::-1])) > 0:
        return None
    channels = {
        name: replace(each, values=np.concatenate([each.values, later.channels[name].values]))
        for name, each in earlier.channels.items()
    }
    notes = earlier.notes.copy()
    notes.infer("The heading is repeated and the strain carries on, so the readings under it are the same test.")
    notes.inferences += later.notes.inferences
    notes.warnings += later.notes.warnings
    extents = {name: max(size, later.table_extents[name]) for name, size in earlier.table_extents.items()}
    lines = np.concatenate([earlier.lines, later.lines])
    shared = earlier.details.keys() & later.details.keys()
    details = {name: np.concatenate([earlier.details[name], later.details[name]]) for name in shared}
    whole = replace(earlier, channels=channels, lines=lines, notes=notes, details=details, table_extents=extents)
    return replace(whole, remarks=earlier.remarks + later.remarks)


def _require_few(count: int) -> None:
    if count > limits.TESTS:
        raise InputError(f"the table holds {count} tests, and the limit is {limits.TESTS}. Split the file.")


def _values(draft: Draft, *quantities: str) -> np.ndarray | None:
    return next((draft.channels[name].values for name in quantities if name in draft.channels), None)


def _strain(draft: Draft) -> np.ndarray | None:
    channel = draft.channels.get("axial_strain") or draft.channels.get("displacement")
    if channel is None or not len(draft.lines):
        return None
    if channel.form == "displacement_increment":
        return np.nancumsum(channel.values)
    return extent(channel.values) - channel.values if channel.form == "specimen_height" else channel.values


def _deviator(draft: Draft) -> np.ndarray | None:
    if (given := _values(draft, "deviator", "load")) is not None:
        return given
    for basis in ("_effective", "", "_total"):
        if {f"sigma1{basis}", f"sigma3{basis}"} <= draft.channels.keys():
            return draft.channels[f"sigma1{basis}"].values - draft.channels[f"sigma3{basis}"].values
    return None


def _lists_failures(draft: Draft) -> bool:
    strain, cell = _strain(draft), _values(draft, *_CELL)
    if cell is None:
        return False
    if strain is None:
        compressed = {"volumetric_strain", "volume_change"} & draft.channels.keys()
        return "friction_angle" in draft.channels or ("deviator" in draft.channels and not compressed)
    if "deviator" not in draft.channels:
        return False
    if AT_FAILURE.search(plain(draft.channels["deviator"].heading)):
        return True
    # No row is near the start of a test, and the pressure differs from row to row.
    return bool(np.nanmin(np.abs(strain)) > 0.1 * extent(strain) and len(pd.unique(cell)) > max(len(cell) / 3, 1))


def _groups(labels: np.ndarray) -> dict[object, np.ndarray]:
    return pd.Series(labels).groupby(labels, sort=False).indices


def in_order(labels: np.ndarray) -> list[tuple[object, np.ndarray]]:
    return sorted(_groups(labels).items(), key=lambda group: group[1][0])


def _by_label(draft: Draft) -> list[Draft]:
    if (label := draft.channels.get("test")) is None:
        return [draft]
    count = len(pd.unique(label.values))
    if count <= 1 or count > len(draft.lines) / 2:
        return [draft]
    _require_few(count)
    draft.notes.infer(f"The table is split into {count} tests by {quoted(label.heading)}.")
    return [draft.rows(rows, str(name)) for name, rows in in_order(label.values)]


def _by_cell_pressure(draft: Draft) -> list[Draft]:
    """Splits a table by its cell pressure, if that column holds a few well-separated values, in any order of rows."""
    name, deviator = next((name for name in _CELL if name in draft.channels), None), _deviator(draft)
    if name is None or deviator is None or (strain := _strain(draft)) is None or not extent(deviator):
        return [draft]
    cell = pd.Series(draft.channels[name].values).ffill().bfill().to_numpy()
    levels, counts = np.unique(np.abs(cell), return_counts=True)
    if len(levels) < 2 or counts.min() < 3 or (np.diff(levels) < 0.04 * levels[1:]).any():
        return [draft]
    groups = in_order(cell)
    # A coarse gauge also gives few values, but the deviator then hardly moves within each.
    if any(spread(deviator[rows]) < 0.3 * extent(deviator[rows]) or not extent(deviator[rows]) for _, rows in groups):
        return [draft]
    draft.notes.infer(f"The table is split into {len(levels)} tests by {quoted(draft.channels[name].heading)}.")
    if any(abs(first(strain[rows])) > 0.25 * extent(strain[rows]) for _, rows in groups):
        draft.notes.warn("The strain carries on from one cell pressure to the next, as in a multistage test.")
    names = _piece_names(draft, [rows for _, rows in groups])
    names = names or [f"{level:g}{draft.channels[name].unit or ''}" for level, _ in groups]
    return [draft.rows(rows, name) for name, (_, rows) in zip(names, groups, strict=True)]


def _restarts(draft: Draft) -> dict[int, bool]:
    """The rows where the strain drops to nothing in one step, and whether the cell pressure had just been raised.

    Unloading leaves plastic strain behind, so it never does that.
    """
    if (strain := _strain(draft)) is None:
        return {}
    size = np.abs(pd.Series(strain).ffill().bfill().to_numpy())
    drops = np.flatnonzero((size[:-1] > 0.1 * extent(size)) & (size[1:] < 0.15 * size[:-1])) + 1
    # A single stray zero is followed by the strain it interrupted.
    starts = [int(row) for row in drops if 2 < row < len(size) - 2 and size[row + 1] < 0.7 * size[row - 1]]
    if (cell := _values(draft, *_CELL)) is None or _deviator(draft) is None:
        return dict.fromkeys(starts, False)
    return {
        row: bool(cell[before] < 0.95 * cell[row - 1] and abs(cell[row] - cell[row - 1]) < 0.03 * cell[row])
        for before, row in pairwise([0, *starts])
    }


def _by_restart(draft: Draft, after_consolidation: bool) -> list[Draft]:
    starts = [row for row, raised in _restarts(draft).items() if after_consolidation or not raised]
    if not starts:
        return [draft]
    _require_few(len(starts) + 1)
    draft.notes.infer(f"The table is split into {len(starts) + 1} tests where the strain starts again.")
    pieces = np.split(np.arange(len(draft.lines)), starts)
    names = _piece_names(draft, pieces) or [str(number) for number in range(1, len(pieces) + 1)]
    drafts = [draft.rows(rows, name) for name, rows in zip(names, pieces, strict=True)]
    if _values(draft, *_CELL, "mean_stress", "mean_stress_effective") is None:
        # A pressure in a title belongs to the test under it, and not to those further down.
        for each, start in zip(drafts[1:], starts, strict=True):
            each.remarks = [remark for remark in each.remarks if draft.lines[start - 1] < remark[0] < each.lines[-1]]
    return drafts


def _piece_names(draft: Draft, pieces: list[np.ndarray]) -> list[str]:
    """A name for each piece, from any column of text that has a different single value in each. Empty if none has."""
    candidates = []
    for heading, values in sorted(draft.details.items()):
        names = [str(values[rows[0]]) for rows in pieces]
        steady = values.dtype == object and all((values[rows] == values[rows[0]]).all() for rows in pieces)
        if steady and len(set(names)) == len(names):
            candidates.append((heading, names))
    if not candidates:
        return []
    heading, names = max(candidates, key=lambda each: any(map(str.isdigit, each[1][0])))
    draft.notes.infer(f"The tests are named by {quoted(heading)}.")
    return names
