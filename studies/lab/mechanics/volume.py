"""Strain from void ratio, and the check of one against the other."""

from studies.lab.draft import extent, first, spread
from studies.lab.mechanics.scales import Columns
from studies.sheets.notes import Notes

_MOST_FIRST_STEP = 0.1


def reconcile_void_ratio(columns: Columns, strain: str, notes: Notes, stated: float | None = None) -> None:
    """`strain` names the column that measures the change of volume. `stated` is the void ratio before any load."""
    voids, words = columns.get("void_ratio"), strain.replace("_", " ")
    if voids is None or not spread(voids):
        return
    implied = (first(voids) - voids) / (1 + first(voids))
    if strain not in columns:
        start = stated if stated and 0 < (stated - first(voids)) / (1 + stated) < _MOST_FIRST_STEP else first(voids)
        columns[strain] = (start - voids) / (1 + start)
        notes.infer(f"The {words} follows from the void ratio, starting at {start:.4g}.")
        return
    gap = extent(columns[strain] - first(columns[strain]) - implied)
    if gap > 0.1 * extent(implied) + 0.003:  # a void ratio with two decimals is that coarse
        notes.warn(
            f"Columns disagree: the {words} worked out from the void ratio is up to {100 * gap:.2g} percentage points "
            "from the one given. The one given is used. Check their units."
        )
