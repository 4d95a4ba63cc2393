"""Finding where the stages begin in a record that does not number them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from studies.lab.draft import extent, spread
from studies.lab.staging.trace import Trace

_FEWEST_ROWS = 3
_LEAST_VOLUME = 0.002
_ZEROED = 0.05
_LEAST_BACK_PRESSURE = 20.0
"""In kPa."""


def unmarked_stages(record: Trace) -> list[np.ndarray]:
    """The rows of each stage, or nothing for a record of shear alone."""
    cuts, pieces = _cuts(record), []
    zeroed = _before_zeroing(record) if cuts else []
    for start, end in pairwise([0, *cuts, len(record.rows) - 1] if cuts else []):
        # The row that ends one stage also begins the next, unless the gauges are set to zero after it.
        is_reset = start > 0 and (start in zeroed or abs(record.axial[start + 1]) < _ZEROED * abs(record.axial[start]))
        pieces.append(np.arange(start + is_reset, end + 1))
    return pieces


def _cuts(record: Trace) -> list[int]:
    if len(record.rows) < 2 * _FEWEST_ROWS:
        return []
    record = record if extent(record.water) else _with_implied_water(record)
    loading = _start_of_loading(record)
    if loading is None:
        return []
    cuts = [_end_of_saturation(record, loading), loading] if _is_consolidated_by(record, loading) else []
    cuts.append(_closing_of_drains(record, loading))
    for row in _before_zeroing(record) if any(cuts) or _is_held(record) else ():
        cuts = [*(each for each in cuts if abs(each - row) >= _FEWEST_ROWS), row]
    return sorted({row for row in cuts if 0 < row <= len(record.rows) - _FEWEST_ROWS})


def _before_zeroing(record: Trace) -> list[int]:
    """The last row before the gauges are set to zero, and stay near it."""
    rows = np.zeros(len(record.rows) - 2, bool)
    for size in map(np.abs, (record.axial, record.volume)):
        before = size[:-2]
        rows |= (
            (before > _LEAST_VOLUME) & (size[1:-1] < _ZEROED * before) & (size[2:] < 0.7 * before) & _is_sudden(size)
        )
    return np.flatnonzero(rows).tolist()


def _is_sudden(size: np.ndarray) -> np.ndarray:
    """Whether each step is far larger than the one before. That tells a zeroed gauge from dilation through zero."""
    steps = np.abs(np.diff(size, prepend=size[0]))
    return steps[1:-1] > 3 * steps[:-2]


def _is_held(record: Trace) -> bool:
    """Whether a deviator stays on while the gauges are set to zero, as after anisotropic consolidation."""
    return any(
        abs(record.deviator[row + 1] - record.deviator[row]) < 0.2 * abs(record.deviator[row])
        and abs(record.axial[row + 1]) < _ZEROED * abs(record.axial[row])
        for row in _before_zeroing(record)
    )


def _with_implied_water(record: Trace) -> Trace:
    """Adds the pore pressure that is implied, once the volume stops changing, by the effective cell pressure."""
    if spread(record.volume) < _LEAST_VOLUME:
        return record
    row = _last_change_of_volume(record, 0)
    if spread(record.cell[row:]) < 0.15 * record.cell[row] or spread(record.axial[row:]) < 0.5 * spread(record.axial):
        return record
    return replace(record, water=np.where(record.rows > row, record.cell[row] - record.cell, 0.0))


def _last_change_of_volume(record: Trace, start: int) -> int:
    volume, axial = record.volume, record.axial
    row = start + int(np.flatnonzero(np.abs(volume[start:] - volume[-1]) > 0.02 * spread(volume[start:]))[-1]) + 1
    while row + 1 < len(volume) and abs(volume[row + 1] - volume[row]) >= 0.25 * abs(axial[row + 1] - axial[row]):
        row += 1
    return row


def _start_of_loading(record: Trace) -> int | None:
    """Where the deviator begins to move, in the stretch of constant cell pressure that has the largest strain."""
    anchor = int(np.abs(record.axial - record.axial[0]).argmax())
    peak = int(np.abs(record.deviator).argmax())
    if record.total[peak] < record.total[anchor] or spread(record.total[peak : anchor + 1]) < 0.1 * record.cell[peak]:
        anchor = max(anchor, peak)
    steady = _end_of_ramp(record.total[: anchor + 1], 0.03 * extent(record.cell) + 1)
    moved = np.abs(record.deviator[steady : anchor + 1] - record.deviator[steady])
    if moved.max() <= 0.2 * extent(record.deviator) or (steady and not (record.volume_moves or extent(record.water))):
        return None
    row = int((moved > 0.05 * moved.max()).argmax())
    # Back down the curve to its foot, looking far enough to pass over the noise of a dense record.
    reach, foot = min(1 + len(moved) // 50, 20), 0.002 * moved.max()
    while row and moved[row] > foot and (before := moved[max(row - reach, 0) : row][::-1]).min() < moved[row]:
        row -= 1 + int((before < moved[row]).argmax())
    return steady + row


def _end_of_ramp(pressure: np.ndarray, band: float) -> int:
    """The first row of steady pressure. A slow ramp goes on for some rows inside the band of its last value."""
    away = np.flatnonzero(np.abs(pressure - pressure[-1]) > band)
    if not len(away):
        return 0
    row = int(away[-1]) + 1
    start = max(row - 10, 0)
    rate = (pressure[row] - pressure[start]) / (row - start)
    reach = int(min(band / abs(rate), len(pressure))) if rate else 0
    if not reach or row + 2 * reach >= len(pressure):
        return row
    rows = np.arange(max(row - 2 * reach, 0), min(row + 3 * reach, len(pressure)))
    corners = np.unique(np.linspace(row, row + 2 * reach, 40).astype(int))
    return int(max(corners, key=lambda corner: abs(np.corrcoef(np.minimum(rows, corner), pressure[rows])[0, 1])))


def _is_consolidated_by(record: Trace, row: int) -> bool:
    """Whether the rows up to `row` show consolidation, and not merely a ram that has yet to touch the specimen."""
    if row < _FEWEST_ROWS - 1:
        return False
    cell, volume, axial = (spread(values[: row + 1]) for values in (record.cell, record.volume, record.axial))
    pressed = record.cell[:row].min() < 0.7 * record.cell[row] and cell > 0
    return pressed or volume > max(_LEAST_VOLUME, 1.5 * axial)


def _end_of_saturation(record: Trace, loading: int) -> int:
    rise = record.water[: loading + 1] - record.water[0]
    if rise[-1] > _LEAST_BACK_PRESSURE:
        return int((rise >= 0.99 * rise[-1]).argmax())
    # With no pore pressure to show it, saturation is the water taken in before any is pressed out.
    pressed = int((record.cell - record.cell[0] > 0.2 * (record.cell[loading] - record.cell[0])).argmax())
    taken = (record.volume[0] - record.volume[: pressed + 1]) * np.sign(record.volume[loading] - record.volume[pressed])
    return int(taken.argmax()) if taken.max() > _LEAST_VOLUME else 0


def _closing_of_drains(record: Trace, loading: int) -> int:
    """Where the volume stops changing and the pore pressure starts to, as after anisotropic consolidation."""
    volume = record.volume[loading:]
    if spread(volume) < _LEAST_VOLUME or not extent(record.cell):
        return 0
    row = _last_change_of_volume(record, loading)
    before, after = spread(record.cell[loading : row + 1]), spread(record.cell[row:])
    if after < 0.15 * record.cell[row] or before > 0.15 * after or row - loading < _FEWEST_ROWS - 1:
        return 0
    return row
