"""From a logger's record to its shear tests, and to its consolidation as a test of its own."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Draft, Earlier, Stated, extent, first, spread
from studies.lab.mechanics.preparation import prepare, with_units
from studies.lab.mechanics.scales import Columns
from studies.lab.options import ReadOptions
from studies.lab.quantities import base
from studies.lab.staging import roles
from studies.lab.staging.compression import compression_curve
from studies.lab.staging.cuts import unmarked_stages
from studies.lab.staging.roles import Stage
from studies.lab.staging.trace import VOLUME_NOISE, Trace
from studies.lab.tables.splitting import has_stages, in_order, is_zeroed_after_consolidation, split_repeats
from studies.sheets.notes import counted, quoted

_KINDS = {roles.ISOTROPIC: "isotropic", roles.K0: "k0"}
_MOST_NAMED = 12


def split_stages(draft: Draft, name: str, options: ReadOptions) -> list[Draft]:
    """The shear tests come first. Where there is one, it keeps the record's name."""
    stages = _stages(draft, name, options)
    roles.assign_roles(stages)
    if stages and not has_stages(draft) and stages[-1].role != roles.SHEAR:
        stages = []  # cuts that the file does not mark are trusted only where they lead up to a shear
    shear = roles.shear_tests(stages, any(base(each) == "sigma3" for each in draft.channels))
    spare = [each for each in stages if not any(each in test for test in shear)]
    if not shear and all(each.role != roles.SATURATION for each in stages):
        was_kept_whole = has_stages(draft) or (not draft.compression_positive and is_zeroed_after_consolidation(draft))
        return split_repeats(draft) if was_kept_whole and draft.kind != "summary" else [draft]
    record = _with_one_void_ratio_as_stated(with_units(draft, options)[0])
    drafts, kept = [], []
    for test in shear:
        parts = [f"stage-{test[0].name}"] if len(shear) > 1 else []
        piece = record.rows(np.unique(np.concatenate([each.trace.rows for each in test])), *parts)
        drafts += split_repeats(replace(piece, earlier=_earlier(stages, test[0], options)))
    for role, run in groupby((each for each in stages if each.role != roles.REST), key=lambda each: each.role):
        series = [each for each in run if each in spare]
        parts = [f"stage-{each.name}" for each in series[:1] if shear]
        if role in _KINDS and series and (curve := compression_curve(record, [each.trace for each in series], *parts)):
            earlier = _earlier(stages, series[0], options)
            drafts.append(replace(curve, kind=_KINDS[role], consolidates=bool(shear), earlier=earlier))
            kept += series
    for each in drafts:
        each.notes.infer(_account(draft, stages, [stage for stage in spare if stage not in kept]))
    return drafts or [draft]


def _stages(draft: Draft, name: str, options: ReadOptions) -> list[Stage]:
    if draft.kind or draft.compression_positive or options.kind not in (None, "drained", "undrained"):
        return []
    try:
        columns = prepare(draft, name, replace(options, kind=None)).columns
    except InputError:
        return []  # it is raised again when the whole record is read, with the name of the test
    if "axial_strain" not in columns or not _has_deviator(columns):
        return []
    if has_stages(draft):
        return [Stage(label, Trace.of(columns, rows)) for label, rows in _runs(draft.channels["stage"].values)]
    pieces = unmarked_stages(Trace.of(columns, np.arange(len(draft.lines))))
    return [Stage(str(number), Trace.of(columns, rows)) for number, rows in enumerate(pieces, 1)]


def _has_deviator(columns: Columns) -> bool:
    confined = any(base(name) == "sigma3" for name in columns)
    return bool({"deviator", "nominal_deviator"} & columns.keys()) or ("sigma1" in columns and confined)


def _runs(labels: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """A label that comes again is a new stage, unless the rows are shuffled."""
    runs = np.split(np.arange(len(labels)), np.flatnonzero(labels[1:] != labels[:-1]) + 1)
    return [
        (str(labels[rows[0]]), rows)
        for rows in (runs if len(runs) <= len(labels) / 3 else [rows for _, rows in in_order(labels)])
    ]


def _with_one_void_ratio_as_stated(record: Draft) -> Draft:
    """A void ratio that stays the same through consolidation is only the first one, written in every row."""
    voids = record.channels.get("void_ratio")
    if voids is None or spread(voids.values):
        return record
    stated = Stated(first(voids.values), None, voids.heading, f"column {quoted(voids.heading)}")
    channels = {name: each for name, each in record.channels.items() if each is not voids}
    return replace(record, channels=channels, listed={"void_ratio": stated} | record.listed)


def _earlier(stages: list[Stage], stage: Stage, options: ReadOptions) -> Earlier | None:
    before = stages[: stages.index(stage)]
    sheared = any(each.role == roles.SHEAR for each in before)
    # Tests that each start from nothing are of separate specimens, which the stage column only numbers.
    if not before or (sheared and before[-1].role == roles.SHEAR and roles.restarts(before[-1].trace, stage.trace)):
        return None
    said = {"contraction": 1, "dilation": -1}.get(options.volume_positive or "")
    sign = said or roles.volume_sign(stages)
    volume = axial = 0.0
    for each, following in pairwise([*before, stage]):
        if each.role != roles.SATURATION:
            volume += _travel(each.trace.volume, following.trace.volume if following.role != roles.SATURATION else None)
            axial += _travel(each.trace.axial, None)
    lost = volume * sign if sign and abs(volume) > VOLUME_NOISE else None
    last = before[-1].trace
    carries_on = stage.role != roles.SHEAR or not roles.restarts(last, stage.trace)
    return Earlier(lost, abs(axial), sign, sheared, carries_on)


def _travel(values: np.ndarray, following: np.ndarray | None) -> float:
    """A gauge's change over a stage, up to the first reading of the next stage unless it was zeroed there."""
    step = 0.0 if following is None or not following[0] else following[0] - values[-1]
    usual = max(extent(np.diff(values)), 0.0 if following is None else extent(np.diff(following)))
    is_reset = following is not None and abs(following[0]) < 0.5 * abs(values[-1])
    return float(values[-1] - values[0] + (step if abs(step) <= 2 * usual and not is_reset else 0.0))


def _account(draft: Draft, stages: list[Stage], skipped: list[Stage]) -> str:
    named = _listed([f"{quoted(each.name)} ({each.role})" for each in stages])
    if has_stages(draft):
        found = f"The {len(stages)} stages in {quoted(draft.channels['stage'].heading)} are {named}."
    else:
        lines = _listed([str(draft.lines[each.trace.rows[0]]) for each in stages])
        found = (
            f"The file does not mark its stages. Judging by the stresses and strains, stages begin on lines {lines}: "
            f"{named}."
        )
    if not skipped:
        return found
    rows = counted(sum(len(each.trace.rows) for each in skipped), "row")
    names = _listed([quoted(each.name) for each in skipped])
    return f"{found} Skipped {rows} of other stages, which give no curve of shear or compression: {names}."


def _listed(texts: list[str]) -> str:
    return ", ".join(texts[:_MOST_NAMED]) + (", ..." if len(texts) > _MOST_NAMED else "")
