"""Working out which stress a column holds, from the fact that the total cell pressure is constant during shear."""

import re

import numpy as np

from studies.lab.draft import extent, first, middle, spread
from studies.lab.mechanics.signs import travel
from studies.lab.mechanics.specimen import Specimen
from studies.lab.mechanics.stresses import BASES, less_back_pressure, pore_pressure_change
from studies.lab.quantities import NORMAL_STRESSES, base
from studies.sheets.notes import quoted

_SHARES = {"sigma3": 0.0, "mean_stress": 1 / 3, "centre_stress": 1 / 2, "sigma1": 1.0}
"""How much of the deviator each stress has on top of the cell pressure."""
_MEANINGS = {
    "mean_stress": ("q/3", "the mean stress p"),
    "centre_stress": ("q/2", "s = (sigma1 + sigma3)/2"),
    "sigma1": ("q", "sigma1"),
}
_RESCALED = {1.0: "", 2.0: ", with q as half the deviator", 0.5: ", with t as the whole deviator"}
_SAYS_MIT = re.compile(r"\bMIT\b|Lambe|[1a]'? ?[-+] ?\w*[3r]'? ?\) ?/ ?2")
_FEWEST_ROWS = 4
# A cell pressure is steady below the first of these shares of the deviator's range, and drifting above the second.
_STEADY, _DRIFTING = 0.02, 0.08


def correct_swapped_headings(specimen: Specimen) -> None:
    """Exchanges two columns of stress whose headings are swapped. It runs before the signs are decided."""
    columns, channels = specimen.columns, specimen.draft.channels
    if specimen.draft.compression_positive or len(specimen.draft.lines) < _FEWEST_ROWS:
        return
    for basis in BASES:
        one, three, mean = (name + basis for name in ("sigma1", "sigma3", "mean_stress"))
        if {one, three} <= columns.keys() and "deviator" not in channels and not specimen.tension_seen:
            shortens = travel(columns["axial_strain"]) > 0 and specimen.options.positive != "tension"
            rises = travel(columns[three] - columns[one]) > 0 and travel(columns[three]) > 0
            if shortens and rises and _drift(specimen, columns[one]) < _STEADY * spread(columns[three] - columns[one]):
                _swap(
                    specimen,
                    one,
                    three,
                    "as headed, the specimen would shorten while the axial stress stays constant and the radial "
                    "stress rises",
                )
        elif _normal_stresses(specimen) == [mean] and "deviator" in channels and "deviator" in columns:
            p, q = columns[mean], columns["deviator"]
            steady = _drift(specimen, q - p / 3) < _STEADY * spread(p) and first(q - p / 3) > 0
            if steady and first(p - q / 3) <= 0:
                _swap(specimen, mean, "deviator", "only then is the cell pressure constant and above zero")


def correct_lone_stress(specimen: Specimen) -> None:
    """Reinterprets the only column of normal stress if, as headed, it would make the cell pressure drift in shear."""
    columns, names = specimen.columns, _normal_stresses(specimen)
    channels, deviator, notes = specimen.draft.channels, columns["deviator"], specimen.notes
    if len(names) != 1 or len(specimen.draft.lines) < _FEWEST_ROWS or specimen.draft.compression_positive:
        return
    name = names[0] if names[0] in channels else "centre_stress"  # which has been turned into sigma3
    if name not in channels:
        return
    heading, size = quoted(channels[name].heading), spread(deviator)
    as_headed = columns[names[0]] - _SHARES[base(names[0])] * deviator
    drift = _drift(specimen, as_headed)
    if drift < max(_DRIFTING * size, 0.03 * extent(less_back_pressure(columns, as_headed))):
        return
    values = as_headed + _SHARES[base(name)] * deviator
    cells = {each: values - _SHARES[each[0]] * each[1] * deviator for each in _rivals(specimen, base(name))}
    meaning, factor = min(cells, key=lambda each: _drift(specimen, cells[each]))
    cell, change = cells[meaning, factor], pore_pressure_change(columns)
    if _drift(specimen, cell) < _STEADY * size and first(cell) > 0.02 * size and name not in specimen.options.columns:
        del columns[names[0]]
        columns |= {name.replace(base(name), "sigma3"): cell, "deviator": factor * deviator}
        notes.warn(_relabelled(heading, name, meaning, factor, drift))
    elif (
        change is not None
        and _range(as_headed - change) < _STEADY * size
        and "pore_pressure" not in specimen.options.columns
    ):
        columns.pop("pore_pressure", None)
        columns["excess_pore_pressure"] = 0.0 - change
        columns[base(names[0]) + "_effective"] = columns.pop(names[0])
        notes.warn("The sign of the pore pressure is reversed, since only then is the total cell pressure constant.")
    elif change is not None and spread(change) > _DRIFTING * size and drift > 0.15 * extent(as_headed):
        notes.warn(
            f"If {heading} is {name}, as its heading suggests, the total cell pressure would drift by {drift:.3g} kPa "
            "during shear. If the cell pressure was in fact constant, say what the column holds, for example with "
            "--column sigma1_effective=HEADING."
        )


def _rivals(specimen: Specimen, headed: str) -> list[tuple[str, float]]:
    """What the column may hold instead, each with the factor that the deviator then needs."""
    rivals = [(meaning, 1.0) for meaning in _MEANINGS]
    if "deviator" not in specimen.draft.channels and "half_deviator" in specimen.draft.channels:
        return [*rivals, (headed, 0.5)] if headed in ("mean_stress", "centre_stress") else rivals
    if headed != "mean_stress":
        return rivals
    # s - t is the same column as sigma1 - q, so only the file's own words tell them apart.
    if any(map(_SAYS_MIT.search, specimen.remarks)):
        rivals[-1] = ("centre_stress", 2.0)
    return [*rivals, (headed, 2.0)]


def _relabelled(heading: str, name: str, meaning: str, factor: float, drift: float) -> str:
    less, words = _MEANINGS[meaning]
    rival = (
        " The readings fit equally well if the column is s = (sigma1 + sigma3)/2 and q is t = (sigma1 - sigma3)/2, "
        "which doubles the deviator. In that case give --column centre_stress=HEADING --column half_deviator=HEADING."
    )
    return (
        f"{heading} is read as {words}{_RESCALED[factor]}, because subtracting {less} from it then gives a constant "
        f"cell pressure. If it were read as {name}, the cell pressure would drift by {drift:.3g} kPa. To keep it as "
        f"headed, give --column {name}=HEADING." + rival * (meaning == "sigma1")
    )


def _normal_stresses(specimen: Specimen) -> list[str]:
    return [name for name in NORMAL_STRESSES if name in specimen.columns]


def _swap(specimen: Specimen, one: str, other: str, reason: str) -> None:
    columns, channels = specimen.columns, specimen.draft.channels
    if {one, other} <= channels.keys() and not {one, other} & specimen.options.columns.keys():
        columns[one], columns[other] = columns[other], columns[one]
        if "deviator" not in channels:  # it is worked out anew
            columns.pop("deviator", None)
        specimen.notes.warn(
            f"{quoted(channels[one].heading)} and {quoted(channels[other].heading)} are read as each other, because "
            f"their headings seem to be swapped: {reason}. To keep them as headed, give --column {one}=HEADING."
        )


def _drift(specimen: Specimen, cell: np.ndarray) -> float:
    """The range of the total cell pressure, whether the values given are total or effective."""
    change = pore_pressure_change(specimen.columns)
    return min(_range(cell), _range(cell + change)) if change is not None else _range(cell)


def _range(values: np.ndarray) -> float:
    """The range of the values, ignoring a stray reading in a long record."""
    if np.isnan(middle(values)):
        return np.inf
    return float(np.ptp(np.nanquantile(values, [0.005, 0.995]))) if len(values) > 100 else spread(values)
