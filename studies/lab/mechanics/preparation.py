"""From a draft to a specimen: its columns in kPa and fractions, with the strains and the deviator worked out."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Channel, Draft, NoTestError, Stated, extent, first, spread
from studies.lab.mechanics import raw, stresses
from studies.lab.mechanics.ratios import settle_ratios
from studies.lab.mechanics.scales import in_standard_units, settle_units
from studies.lab.mechanics.signs import orient_stresses
from studies.lab.mechanics.specimen import Specimen
from studies.lab.options import ReadOptions
from studies.lab.quantities import FACTORS, LABELS, STRAINS, base
from studies.lab.state.facts import repeated_in_columns, specimen_facts
from studies.lab.tables.remarks import all_statements, hints_at_consolidation, stated_amounts, statements
from studies.lab.tables.titles import stated_kind
from studies.sheets.notes import quoted

_MOST_REMARKS = 300
_IDLE_STRAIN = 5e-5
_STAND_INS = {
    "axial_strain": ("displacement", "void_ratio"),
    "volumetric_strain": ("void_ratio", "volume_change"),
    "deviator": ("load",),
}


def with_units(draft: Draft, options: ReadOptions) -> tuple[Draft, list[InputError]]:
    """A copy whose every column has a known unit, and the faults of those that had to be left out."""
    draft = replace(draft, notes=draft.notes.copy())
    draft.channels = {
        key: each for key, each in draft.channels.items() if key in LABELS or not np.isnan(each.values).all()
    }
    if not draft.consolidates:
        _drop_idle_columns(draft, options)
    if len(draft.channels.keys() - LABELS) < 2:
        raise NoTestError("fewer than two of its columns hold numbers.")
    below, above = _remarks(draft)
    return draft, settle_units(draft, below + above, options)


def prepare(draft: Draft, name: str, options: ReadOptions) -> Specimen:
    draft, faults = with_units(draft, options)
    draft.channels = {key: each for key, each in draft.channels.items() if key not in LABELS}
    if not draft.compression_positive:
        understood = ", ".join(f"{quoted(each.heading)} as {key}" for key, each in draft.channels.items())
        draft.notes.inferences.insert(0, f"Columns: {understood}.")
    below, above = _remarks(draft)
    remarks, stated = below[::-1] + above, _stated(draft, below, above)
    titled = stated_kind([name.rpartition(":")[2]]) or stated_kind(remarks)
    specimen = Specimen(
        draft, options, in_standard_units(draft), remarks, stated, specimen_facts(stated, draft), titled, faults
    )
    columns, kind = specimen.columns, specimen.given_kind
    is_listed = "void_ratio" in draft.listed
    if unread := next((text for text in above if hints_at_consolidation(text, is_listed)), None):
        specimen.facts["consolidated_remark"] = Stated(np.nan, None, unread)
    raw.add_strains(specimen)
    if draft.earlier and draft.earlier.strain_carries_on:
        columns |= {each: columns[each] - first(columns[each]) for each in STRAINS if each in columns}
    stresses.convert_mohr_stresses(columns, draft.notes)
    settle_ratios(specimen)
    specimen.tension_seen = not draft.compression_positive and orient_stresses(columns, draft.notes)
    raw.add_load_stress(specimen)
    if kind not in ("drained", "undrained", "oedometer", "isotropic") and not _axial_stress_may_be_deviator(specimen):
        stresses.add_deviator(columns, draft.notes)
    return specimen


def _remarks(draft: Draft) -> tuple[list[str], list[str]]:
    below = [text for line, text in draft.remarks if line > draft.lines[-1]]
    above = [text for line, text in draft.remarks if line <= draft.lines[0]]
    return below[:_MOST_REMARKS], above[-_MOST_REMARKS:]


def _stated(draft: Draft, below: list[str], above: list[str]) -> dict[str, Stated]:
    """The amounts stated for the test. The text nearest above the readings is merged last, so it overrides the rest."""
    named = {name: each._replace(place="its name") for name, each in stated_amounts(draft.parts).items()}
    _warn_of_rival_void_ratios(draft)
    under = dict(reversed(list(statements(below))))
    return named | under | draft.listed | repeated_in_columns(draft) | stated_amounts(above)


def _warn_of_rival_void_ratios(draft: Draft) -> None:
    """Only the last passage of text above the readings counts, since an earlier one may be about another test."""
    above = sorted((each for each in draft.remarks if each[0] <= draft.lines[0]), key=lambda each: each[0])
    breaks = [number for number, (one, other) in enumerate(pairwise(above), 1) if other[0] - one[0] > 2]
    texts = [text for _, text in above[max(breaks, default=0) :]][-_MOST_REMARKS:]
    values = [each.value for name, each in all_statements(tuple(texts)) if name == "void_ratio"]
    if values and "void_ratio" not in draft.channels and np.ptp(values) > 0.005:
        listed = " and ".join(f"{value:g}" for value in list(dict.fromkeys(values))[-5:])
        draft.notes.warn(
            f"The title states void ratios of {listed}, and the last is taken. To use another, give --void-ratio."
        )


def _drop_idle_columns(draft: Draft, options: ReadOptions) -> None:
    """Drops columns that never change, since a template's unused column would hide the one that has the readings."""
    channels = draft.channels
    if draft.kind == "summary":
        return
    for name, channel in list(channels.items()):
        if channel.heading in draft.details and not spread(channel.values):
            del channels[name]  # it holds one value, which is read like a value in a title
        elif base(name) == "sigma3" and not extent(channel.values) and name not in options.columns:
            draft.notes.warn(f"{quoted(channels.pop(name).heading)} is zero throughout, so it is not used.")
    if "deviator" in channels and "deviator" not in options.columns and _is_load_step(channels):
        draft.notes.infer(
            f"{quoted(channels.pop('deviator').heading)} is the load increment of each step, so it is not read as a "
            "deviator."
        )
    sheared = any(extent(channels[name].values) for name in ("deviator", "load") if name in channels)
    for name, stand_ins in _STAND_INS.items():
        usable = [each for each in stand_ins if (name, each, sheared) != ("axial_strain", "void_ratio", True)]
        other = next((each for each in usable if each in channels and spread(channels[each].values)), None)
        if other and name in channels and _is_idle(channels[name]) and name not in options.columns:
            idle, used = quoted(channels.pop(name).heading), quoted(channels[other].heading)
            draft.notes.warn(f"{idle} never changes, so {used} is used.")


def _is_load_step(channels: dict[str, Channel]) -> bool:
    """An oedometer's table may call the change of stress from row to row "delta sigma", as others call q."""
    steps = channels["deviator"].values[1:]
    loads = [each.values for name, each in channels.items() if base(name) in ("sigma1", "stress")]
    return len(steps) > 2 and any((np.abs(np.diff(each) - steps) < 0.01 * np.abs(steps)).mean() > 0.7 for each in loads)


def _is_idle(channel: Channel) -> bool:
    """A gauge of strain that is not connected still gives a little noise."""
    noise = _IDLE_STRAIN / FACTORS["ratio"].get(str(channel.unit), np.inf)
    return spread(channel.values) <= noise


def _axial_stress_may_be_deviator(specimen: Specimen) -> bool:
    """Loggers often call the load over the area "axial stress". It then starts from zero under a constant sigma3."""
    axial, cell = specimen.columns.get("sigma1"), stresses.any_basis(specimen.columns, "sigma3")
    return (
        axial is not None and cell is not None and "axial_strain" in specimen.columns and axial[0] < np.nanmin(cell) / 2
    )
