"""The curve of compression that one or several stages of consolidation give."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from studies.lab.draft import Draft, extent, first, spread
from studies.lab.quantities import STRAINS
from studies.lab.staging.trace import Trace

_FEWEST_POINTS = 4
_GAUGES = (*STRAINS, "displacement", "volume_change")


def compression_curve(record: Draft, traces: list[Trace], *parts: str) -> Draft | None:
    """The rows in which the specimen is at rest under its stress, or None if they are too few for a curve."""
    rows, places = np.unique(np.concatenate([each.rows for each in traces]), return_index=True)
    applied = np.concatenate([each.total - each.back for each in traces])[places]
    cell = np.concatenate([each.cell for each in traces])[places]
    if spread(applied) < 0.2 * extent(cell):
        return None
    steps, points = np.abs(np.diff(applied)), np.arange(len(rows))
    jumps = np.flatnonzero(steps > 0.1 * cell[:-1])
    # After a sudden step the water takes time to leave, so only the last reading before the next step counts.
    if len(jumps) and steps[jumps].sum() > 0.8 * spread(applied) and len(rows) > 2 * (len(jumps) + 1):
        before_first_step = [0] if cell[0] < 0.9 * cell[jumps[0]] else []
        points = np.unique([*before_first_step, *jumps, len(rows) - 1])
    by_volume = any(each.volume_moves for each in traces)
    strain = _joined([each.volume if by_volume else each.axial for each in traces])[places]
    if len(np.unique(strain[points])) < _FEWEST_POINTS:
        return None
    curve = record.rows(rows[points], *parts)
    for name in curve.channels.keys() & _GAUGES:
        values = _joined([record.channels[name].values[each.rows] for each in traces])
        curve.channels[name] = replace(curve.channels[name], values=values[places][points])
    return curve


def _joined(stages: list[np.ndarray]) -> np.ndarray:
    """Joins the stages' readings into one series. A gauge that was zeroed at a stage carries on from its last value."""
    ends = [(first(before[::-1]), first(after)) for before, after in pairwise(stages)]
    offsets = np.cumsum([0.0, *(last if abs(start) < 0.1 * abs(last) else 0.0 for last, start in ends)])
    return np.concatenate([values + offset for values, offset in zip(stages, offsets, strict=True)])
